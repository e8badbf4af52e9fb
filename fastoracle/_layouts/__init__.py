"""The two layouts of tables, behind one interface."""

from .base import Builder, Columns, Layout
from .separate import Separate
from .shared import Shared, SharedBuilder

__all__ = ["Builder", "Columns", "Layout", "Separate", "Shared", "SharedBuilder"]
