"""The oracle as users see it, and the way to it from a store."""

from .loading import load, open_unread
from .oracle import Oracle, inner_solver

__all__ = ["Oracle", "inner_solver", "load", "open_unread"]
