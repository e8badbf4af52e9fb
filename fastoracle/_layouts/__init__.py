"""The two layouts of tables, behind one interface."""

from .base import Builder, Columns, Layout
from .separate import Outgrown, Separate, SeparateBuilder
from .shared import Shared, SharedBuilder

__all__ = [
    "Builder",
    "Columns",
    "Layout",
    "Outgrown",
    "Separate",
    "SeparateBuilder",
    "Shared",
    "SharedBuilder",
]
