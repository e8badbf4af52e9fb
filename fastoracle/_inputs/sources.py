"""Former names, until their callers have moved."""

from typing import Any

from .._labels import Labels
from .._tabular import roles
from .lists import load_vertices, named_in
from .vertices import split_list

__all__ = ["read_sources", "split_list"]


def read_sources(path: Any, labels: Labels, *, encoding: str | None = None) -> Any:
    return named_in(load_vertices(path, labels, "sources", encoding), labels, roles.LISTED_VERTEX)
