"""Lay the shared columns out for queries. They may come from a file, so all are checked."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, record
from ..base.jit import kernel
from ..tables.extent import WIDTHS, Extent, infinity, width_for
from ..tables.rules import Rule, enforce
from .split import PairColumns

_PAIR = record(
    position=Index,  # NONE if the source does not reach the vertex
    size=Index,
    distance=Index,
    pivot=Index,  # a vertex
    near=Index,
    entry=Index,
)


class SharedTables(NamedTuple):
    vertices: Records  # by source and vertex
    near: Array
    first_near: Array  # by source
    forest: Records
    infinite: Scalar  # the near excess that stands for it


def measure(columns: PairColumns) -> Extent:
    return Extent(len(columns.near), 0, width_for(0, columns.near))


def _cell(extents: Sequence[Extent]) -> DTypeLike:
    return WIDTHS[any(extent.width for extent in extents)].cost


def bytes_needed(extent: Extent, n: int) -> int:
    return n * _PAIR.itemsize + extent.cells * np.dtype(_cell([extent])).itemsize


def allocate(extents: Sequence[Extent], n: int, forest: Records) -> SharedTables:
    cell = _cell(extents)
    first_near = np.cumsum([0, *(extent.cells for extent in extents)])
    near, infinite = np.empty(first_near[-1], cell), infinity(cell)
    return SharedTables(np.zeros((len(extents), n), _PAIR), near, first_near, forest, infinite)


def fill(tables: SharedTables, source: int, columns: PairColumns) -> None:
    """Enter a source of the extent that was allocated, or raise ValueError."""
    if len(columns.near) >= NONE:
        raise MemoryError("one source needs more than 2**32 near cells")
    tables.near[tables.first_near[source] : tables.first_near[source + 1]] = columns.near
    enforce(*_fill(tables, source, PairColumns(*map(frozen, columns))))


def below(tables: SharedTables, source: int, vertex: int) -> Array:
    """Return the subtree of a vertex."""
    pairs = tables.vertices[source]
    return np.flatnonzero(pairs["position"] - pairs["position"][vertex] < pairs["size"][vertex])


def export(tables: SharedTables, source: int) -> PairColumns:
    """Undo `fill`."""
    position = tables.vertices[source]["position"]
    vertex = np.argsort(position)[: np.count_nonzero(position != NONE)].astype(Index)
    pairs = tables.vertices[source].take(vertex)
    near = tables.near[tables.first_near[source] : tables.first_near[source + 1]]
    near = np.where(near == tables.infinite, NONE, near)
    pivot = position[pairs["pivot"]]
    return PairColumns(vertex, pairs["size"], pairs["distance"], pivot, pairs["entry"], near)


@kernel
def _fill(tables: SharedTables, source: int, columns: PairColumns) -> tuple[Rule, int]:
    vertices, near = tables.vertices[source], np.int64(0)
    for pair in vertices:
        pair.position = NONE
    for u in range(len(columns.vertex)):
        vertex, distance, pivot = columns.vertex[u], columns.distance[u], columns.pivot[u]
        if vertex >= len(vertices) or vertices[vertex].position != NONE:
            return Rule.VERTEX, u
        if columns.entry[u] >= len(tables.forest):
            return Rule.ENTRY, u
        if pivot > u or (columns.distance[pivot] >= distance if u else distance != 0):
            return Rule.PIVOT, u
        pair = vertices[vertex]
        pair.position, pair.size, pair.distance = u, columns.size[u], distance
        pair.pivot, pair.near, pair.entry = columns.vertex[pivot], near, columns.entry[u]
        near += np.int64(distance - columns.distance[pivot])
    if not len(columns.vertex):
        return Rule.ROOT, 0
    return Rule.KEPT if near == len(columns.near) else Rule.NEAR, len(columns.vertex) - 1
