"""Lay the shared columns out for queries. They may come from a file, so all are checked."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, Index, Scalar, frozen, record
from ..jit import kernel
from .forest import Forest
from .split import PairColumns

_PAIR = record(
    position=Index,  # NONE if the source does not reach the vertex
    size=Index,
    distance=Index,
    pivot=Index,  # a vertex
    near=Index,
    entry=Index,
)
_NODE = record(span=Index, excess=Index, head=Index, parent=Index)


class SharedTables(NamedTuple):
    vertices: Array  # by source and vertex
    near: Array
    first_near: Array  # by source
    forest: Array
    infinite: Scalar  # the near excess that stands for it


def allocate(sources: Sequence[PairColumns], forest: Forest, n: int) -> SharedTables:
    """Make room for some sources, or raise ValueError."""
    span, _, head, parent = forest
    node = np.arange(len(span))
    if not len(span) or span[0] or np.any(head > node) or np.any(parent[1:] >= node[1:]):
        raise ValueError("the forest of entries is inconsistent")
    nodes = np.empty(len(span), _NODE)
    for name, column in zip(Forest._fields, forest, strict=True):
        nodes[name] = column
    greatest = max(
        (int((columns.near + Index(1)).max(initial=0)) for columns in sources), default=0
    )
    cell = np.uint16 if greatest < 2**16 else Index  # NONE wrapped to 0 above
    first_near = np.cumsum([0, *(len(columns.near) for columns in sources)])
    near, infinite = np.empty(first_near[-1], cell), cell(np.iinfo(cell).max)
    return SharedTables(np.zeros((len(sources), n), _PAIR), near, first_near, nodes, infinite)


def fill(tables: SharedTables, source: int, columns: PairColumns) -> None:
    """Enter one source, or raise ValueError."""
    if len(columns.near) >= NONE:
        raise MemoryError("one source needs more than 2**32 near cells")
    tables.near[tables.first_near[source] : tables.first_near[source + 1]] = columns.near
    bad = _fill(tables, source, PairColumns(*map(frozen, columns)))
    if bad >= 0:
        raise ValueError(f"a tree is inconsistent at position {bad}")


@kernel
def _fill(tables: SharedTables, source: int, columns: PairColumns) -> int:
    """Return -1, or the first position that breaks a rule of the format."""
    vertices, near = tables.vertices[source], 0
    for pair in vertices:
        pair.position = NONE
    for u in range(len(columns.vertex)):
        vertex, distance, pivot = columns.vertex[u], columns.distance[u], columns.pivot[u]
        if vertex >= len(vertices) or vertices[vertex].position != NONE or pivot > u:
            return u
        if columns.entry[u] >= len(tables.forest):
            return u
        if columns.distance[pivot] >= distance if u else distance != 0:
            return u
        pair = vertices[vertex]
        pair.position, pair.size, pair.distance = u, columns.size[u], distance
        pair.pivot, pair.near, pair.entry = columns.vertex[pivot], near, columns.entry[u]
        near += np.int64(distance - columns.distance[pivot])
    return -1 if near == len(columns.near) and len(columns.vertex) else 0
