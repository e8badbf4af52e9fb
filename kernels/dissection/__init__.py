"""Nested dissection, which orders the vertices for the hub labels and for the overlay."""
