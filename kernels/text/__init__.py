"""Bytes to cells, and keys to numbers."""
