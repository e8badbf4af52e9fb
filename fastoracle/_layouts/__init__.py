"""The layouts of tables, behind one interface."""

from .base import Builder, Columns, Layout, Made
from .hubs import HubBuilder, Hubs
from .overlay import Overlay
from .separate import Outgrown, Separate, SeparateBuilder
from .shared import Shared, SharedBuilder

__all__ = [
    "Builder",
    "Columns",
    "HubBuilder",
    "Hubs",
    "Layout",
    "Made",
    "Outgrown",
    "Overlay",
    "Separate",
    "SeparateBuilder",
    "Shared",
    "SharedBuilder",
]
