"""Lay the columns of some sources out for queries: one record per source and vertex.

The columns may come from a file, and queries check no bounds, so every column is checked here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, indices, record
from ..base.jit import kernel
from ..base.machine import choose, prefetch
from ..base.workspace import aligned
from ..tables.extent import SHORT_MAX, Extent, Short, fits_short
from .profiles import SourceColumns


def _vertex(distance: DTypeLike, rank: DTypeLike) -> np.dtype[np.void]:
    return record(
        position=Index,  # NONE if the source does not reach the vertex
        size=Index,
        parent=Index,  # the vertex across the critical edge, or NONE
        terminal=Index,  # or NONE
        row=Index,
        length=rank,
        first_rank=rank,  # of the row, so that most queries need not load it
        rank=rank,
        distance=distance,
    )


# With short cells a vertex takes half a cache line, and an interval 4 bytes.
_SHORT = _vertex(Index, Short), record(first_rank=Short, excess=Short)
_WIDE = _vertex(np.float64, Index), np.dtype([("first_rank", Index), ("excess", np.float64)])
_TERMINAL = record(row=Index, length=Index, next=Index, level=Index)


class SeparateTables(NamedTuple):
    vertices: Records  # by source and vertex
    vertex_at: Array  # by source and position
    terminals: Records
    intervals: Records
    # Where each source starts in the two arrays above. Its own numbers count from there.
    first_terminal: Array
    first_interval: Array
    infinite: Scalar  # the excess that stands for it
    symmetric: bool
    per_vertex: Scalar  # 1 if vertices are ranked too, else 0


def measure(columns: SourceColumns) -> Extent:
    short = fits_short(frozen(columns.excess), frozen(columns.rank))
    return Extent(len(columns.excess), int(np.count_nonzero(columns.level)), short)


def bytes_needed(extent: Extent, n: int) -> int:
    vertex, interval = _SHORT if extent.short else _WIDE
    fixed = n * (vertex.itemsize + Index().itemsize)
    return fixed + extent.cells * interval.itemsize + extent.terminals * _TERMINAL.itemsize


def allocate(
    extents: Sequence[Extent], n: int, symmetric: bool, per_vertex: bool
) -> SeparateTables:
    short = all(extent.short for extent in extents)
    vertex, interval = _SHORT if short else _WIDE
    first_terminal = np.cumsum([0, *(extent.terminals for extent in extents)])
    first_interval = np.cumsum([0, *(extent.cells for extent in extents)])
    return SeparateTables(
        aligned(np.zeros, len(extents) * n, vertex).reshape(-1, n),
        np.zeros((len(extents), n), Index),
        np.empty(first_terminal[-1], _TERMINAL),
        np.zeros(first_interval[-1] + 1, interval),  # a search may read the start of an empty row
        first_terminal,
        first_interval,
        Short(SHORT_MAX) if short else np.inf,
        symmetric,
        Index(per_vertex),
    )


def fill(tables: SeparateTables, source: int, columns: SourceColumns) -> None:
    """Enter a source of the extent that was allocated, or raise ValueError."""
    if tables.infinite == np.inf and columns.excess.dtype == Index:
        excess = np.where(columns.excess == NONE, np.inf, columns.excess)
        columns = columns._replace(distance=columns.distance.astype(np.float64), excess=excess)
    reached = len(columns.vertex)
    if not 0 < reached <= tables.vertices.shape[1]:
        raise ValueError(f"a tree has {reached} vertices")
    bad = _fill(tables, source, SourceColumns(*map(frozen, columns)), indices(reached))
    if bad >= 0:
        raise ValueError(f"a tree is inconsistent at position {bad}")


def below(tables: SeparateTables, source: int, vertex: int) -> Array:
    """Return the subtree of a vertex."""
    entry = tables.vertices[source, vertex]
    return np.asarray(tables.vertex_at[source, entry["position"] :][: entry["size"]])


def export(tables: SeparateTables, source: int, cost: DTypeLike) -> SourceColumns:
    """Undo `fill`."""
    vertex = below(tables, source, tables.vertex_at[source, 0])
    entries = tables.vertices[source].take(vertex)
    intervals = tables.intervals[tables.first_interval[source] : tables.first_interval[source + 1]]
    infinite = NONE if cost == Index else np.inf
    columns = SourceColumns(
        vertex=vertex,
        size=entries["size"],
        distance=entries["distance"].astype(cost),
        rank=entries["rank"].astype(Index),
        critical=entries["parent"] != NONE,
        level=np.zeros(len(vertex), np.uint8),
        row_length=indices(len(vertex), 0),
        first_rank=intervals["first_rank"].astype(Index),
        excess=np.where(
            intervals["excess"] == tables.infinite, infinite, intervals["excess"]
        ).astype(cost),
    )
    terminals = tables.terminals[tables.first_terminal[source] :]
    _find_owners(entries, terminals, columns.level, columns.row_length)
    return columns


@kernel
def _find_owners(entries: Records, terminals: Records, level: Array, row_length: Array) -> None:
    """A terminal or a row belongs to the first vertex in preorder that names it."""
    n_terminals = row = 0
    for u in range(len(entries)):
        if entries[u].terminal == n_terminals:
            level[u], row_length[u] = terminals[n_terminals].level, terminals[n_terminals].length
            n_terminals += 1
        elif entries[u].row == row:
            row_length[u] = entries[u].length
        row += row_length[u]


@kernel
def _fill(tables: SeparateTables, source: int, columns: SourceColumns, chain: Array) -> int:
    """Return -1, or the first position that breaks a rule of the format."""
    vertices, reached = tables.vertices[source], len(columns.vertex)
    terminals = tables.terminals[tables.first_terminal[source] :]
    intervals = tables.intervals[tables.first_interval[source] :]
    for i in range(len(columns.excess)):
        intervals[i].first_rank, intervals[i].excess = columns.first_rank[i], columns.excess[i]
    if columns.size[0] != reached or columns.rank[0] or columns.level[0] or columns.row_length[0]:
        return 0
    depth = n_terminals = row = 0
    for u in range(reached):
        prefetch(vertices, columns.vertex[min(u + 16, reached - 1)])
        vertex, size, length = columns.vertex[u], columns.size[u], columns.row_length[u]
        if vertex >= len(vertices) or vertices[vertex].size or size == 0:
            return u
        if row + length > len(columns.excess) or length > columns.rank[u] + 1:
            return u
        entry, tables.vertex_at[source, u] = vertices[vertex], vertex
        entry.position, entry.size, entry.parent, entry.terminal = u, size, NONE, NONE
        entry.distance, entry.rank = columns.distance[u], columns.rank[u]
        if u:
            while chain[depth] + columns.size[chain[depth]] <= u:
                depth -= 1
            above = vertices[columns.vertex[chain[depth]]]
            if u + size > above.position + above.size:
                return u
            if columns.rank[u] != above.rank + columns.critical[u] + tables.per_vertex:
                return u
            entry.parent = choose(columns.critical[u], columns.vertex[chain[depth]], NONE)
            entry.terminal, entry.row = above.terminal, above.row
            entry.length, entry.first_rank = above.length, above.first_rank
            depth += 1
        chain[depth] = u
        if columns.level[u]:
            higher = entry.terminal
            while higher != NONE and terminals[higher].level <= columns.level[u]:
                higher = terminals[higher].next
            terminal = terminals[n_terminals]
            terminal.row, terminal.length = row, length
            terminal.next, terminal.level = higher, columns.level[u]
            entry.terminal, entry.length = n_terminals, 0
            n_terminals += 1
        elif length:
            entry.row, entry.length, entry.first_rank = row, length, columns.first_rank[row]
        row += length
    if reached < len(vertices):
        for entry in vertices:
            if not entry.size:
                entry.position = entry.parent = entry.terminal = NONE
    return -1 if row == len(columns.excess) else reached - 1
