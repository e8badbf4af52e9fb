"""A former name, until its caller has moved."""

from ..zones import node_files

__all__ = ["node_files"]
