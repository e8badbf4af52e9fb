"""Tables in files: queries, sources and coordinates on the way in, and results on the way out."""

from .coordinates import read_coordinates
from .queries import QueryBatch, read_queries
from .sources import read_sources, split_list
from .vertices import parse_labels
from .writer import TableWriter

__all__ = [
    "QueryBatch",
    "TableWriter",
    "parse_labels",
    "read_coordinates",
    "read_queries",
    "read_sources",
    "split_list",
]
