"""Answers that are searched for, under any change: on the overlay, or on the plain graph."""
