"""The user's names for vertices, and the numbers 0 to n - 1 that stand for them inside."""

from .columns import Column, Place, as_column, flat_column, item, row_of
from .encode import encode, in_given_order, labels_from_arrow
from .kinds import Labels, RangeLabels

__all__ = [
    "Column",
    "Labels",
    "Place",
    "RangeLabels",
    "as_column",
    "encode",
    "flat_column",
    "in_given_order",
    "item",
    "labels_from_arrow",
    "row_of",
]
