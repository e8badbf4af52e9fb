"""Shortest routes, read off the tables of any layout."""
