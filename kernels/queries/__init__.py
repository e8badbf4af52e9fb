"""Queries on the tables of whichever layout."""
