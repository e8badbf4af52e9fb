"""Searches for when many things are closed at once."""
