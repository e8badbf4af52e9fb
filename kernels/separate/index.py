"""Lay the columns of some sources out for queries: a record for each source and vertex.

Records hold preorder intervals, which tell ancestors in constant time (Dietz 1982). A record leads
to a profile, whose header leads on to that of the nearest terminal, and so on:

    cell 0: (intervals, next >> 16)    cell 1: (first rank beyond them, next & 0xFFFF)    intervals

The columns may come from a file, and queries check no bounds, so every column is checked here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, indices, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..base.workspace import empty
from ..containers.csr import Csr
from ..tables.extent import ANY_COST, WIDTHS, Extent, Width, copy_costs, infinity
from ..tables.pages import zeros
from ..tables.rules import Rule, enforce
from .columns import HEADER, SourceColumns, converted

# A vertex that the source does not reach is all zeros. `stage` is a depth that rises by 1 across a
# critical edge and by more elsewhere. So an ancestor whose stage is 1 less is across such an edge.
_VERTEX = {
    rank: record(position=Index, size=Index, profile=Index, rank=rank, stage=rank)
    for rank, _ in WIDTHS
}
_INTERVAL = {w: np.dtype([("first_rank", w.rank), ("excess", w.cost)]) for w in WIDTHS}
_TERMINAL = np.dtype([("position", Index), ("level", np.uint8)])
# What `_fill` remembers of each ancestor of a vertex. `terminal` is the depth of one, or 0.
_ANCESTOR = record(
    end=Index, profile=Index, rank=Index, stage=Index, terminal=Index, level=Index, higher=Index
)

_SHORT = 8  # copying so many intervals takes less time than a loop whose end is mispredicted


class Traits(NamedTuple):
    symmetric: bool  # an edge fails in both directions
    per_vertex: bool  # vertices are ranked too
    # Where each edge counts 1 and none is parallel, a distance serves as the stage.
    stage_is_distance: bool
    keeps_distances: bool  # in an array of their own
    is_tiny: bool = False  # so cells hold floats, whatever the weights


class SeparateTables(NamedTuple):
    vertices: Records
    distances: Array  # beside `vertices`, or empty
    profiles: Records  # each source starts with an empty one
    terminals: Records  # only to undo `fill`
    # Where each source starts in the arrays above. Its own numbers count from there.
    first_vertex: Array
    first_cell: Array
    first_terminal: Array
    infinite: Scalar  # the cost that stands for it
    symmetric: bool
    per_vertex: Scalar  # 1 or 0
    stage_is_distance: bool


def width_in_memory(extents: Sequence[Extent], traits: Traits) -> Width:
    return WIDTHS[max(ANY_COST * traits.is_tiny, *(extent.width for extent in extents))]


def bytes_needed(extent: Extent, n: int, traits: Traits) -> int:
    width = width_in_memory([extent], traits)
    fixed = _VERTEX[width.rank].itemsize + traits.keeps_distances * np.dtype(width.cost).itemsize
    cells = extent.cells * _INTERVAL[width].itemsize
    return n * fixed + cells + extent.terminals * _TERMINAL.itemsize


def allocate(extents: Sequence[Extent], sizes: Sequence[int], traits: Traits) -> SeparateTables:
    """`sizes` counts the vertices of each source."""
    width = width_in_memory(extents, traits)
    cells, terminals, _ = zip(*extents, strict=True)
    firsts = [np.cumsum([0, *counts], dtype=np.int64) for counts in (sizes, cells, terminals)]
    n, n_cells, n_terminals = (int(first[-1]) for first in firsts)
    return SeparateTables(
        zeros(n, _VERTEX[width.rank]),
        np.zeros(n * traits.keeps_distances, width.cost),
        zeros(n_cells + 1, _INTERVAL[width]),  # a search may read the start of an empty profile
        np.empty(n_terminals, _TERMINAL),
        firsts[0],
        firsts[1],
        firsts[2],
        infinity(width.cost),
        traits.symmetric,
        Index(traits.per_vertex),
        traits.stage_is_distance,
    )


def width_of(tables: SeparateTables) -> Width:
    return Width(*(tables.profiles.dtype[field].type for field in range(2)))


def fill(tables: SeparateTables, source: int, columns: SourceColumns) -> None:
    """Enter a source of the extent that was allocated, or raise ValueError."""
    columns = SourceColumns(*map(frozen, converted(columns, width_of(tables))))
    n = len(columns.vertex)
    enforce(*_fill(tables, source, columns, empty(n, _ANCESTOR), indices(n + 1, 0)))


@kernel
def _fill(
    tables: SeparateTables, source: int, columns: SourceColumns, ancestors: Records, ending: Array
) -> tuple[Rule, int]:
    """`ending` counts the subtrees that end at each position, which spares a loop to leave them."""
    first, reached = tables.first_vertex[source], len(columns.vertex)
    vertices = tables.vertices[first : tables.first_vertex[source + 1]]
    profiles = tables.profiles[tables.first_cell[source] : tables.first_cell[source + 1]]
    terminals = tables.terminals[tables.first_terminal[source] :]
    if not reached or columns.size[0] != reached or columns.critical[0]:
        return Rule.ROOT, 0
    if columns.rank[0] or columns.level[0] or columns.row_length[0] or columns.distance[0]:
        return Rule.ROOT, 0
    root = ancestors[0]
    root.end, root.profile, root.rank, root.stage, root.terminal = reached, 0, 0, 0, 0
    depth, n_terminals, interval, cell = Index(0), 0, 0, HEADER
    for position in range(reached):
        prefetch(vertices, columns.vertex[Index(min(position + 16, reached - 1))])
        u = Index(position)
        vertex, size, critical = columns.vertex[u], columns.size[u], columns.critical[u]
        if vertex >= len(vertices) or vertices[vertex].size:
            return Rule.VERTEX, position
        depth = Index(depth - ending[u])
        above, depth = ancestors[depth], Index(depth + (u > 0))
        here, level, length = ancestors[depth], columns.level[u], int(columns.row_length[u])
        if u:
            if size == 0 or u + size > above.end:
                return Rule.NESTING, position
            ending[u + size] += 1
            if columns.rank[u] != above.rank + critical + tables.per_vertex:
                return Rule.RANK, position
            here.end, here.rank, here.stage = u + size, columns.rank[u], above.stage + 2 - critical
            here.profile, here.terminal = above.profile, above.terminal
            if tables.stage_is_distance:
                here.stage = columns.distance[u]
                if here.stage <= above.stage or (here.stage == above.stage + 1) != critical:
                    return Rule.DISTANCE, position
        if level or length:
            if interval + length > len(columns.excess):
                return Rule.INTERVALS, position
            if length and columns.excess[interval + length - 1] != tables.infinite:
                return Rule.LAST_INTERVAL, position
            higher = above.terminal
            if level:
                while higher and ancestors[higher].level <= level:
                    higher = ancestors[higher].higher
                here.terminal, here.level, here.higher = depth, level, higher
                terminals[n_terminals].position, terminals[n_terminals].level = u, level
                n_terminals += 1
            here.profile = cell
            cell += _put_profile(
                profiles[cell:], columns, interval, length, ancestors[higher].profile
            )
            interval += length
        entry = vertices[vertex]
        entry.position, entry.size, entry.profile = u, size, here.profile
        entry.rank, entry.stage = here.rank, here.stage
        if len(tables.distances):
            tables.distances[first + vertex] = columns.distance[u]
    return Rule.KEPT if interval == len(columns.excess) else Rule.INTERVALS, reached - 1


@step
def _put_profile(
    cells: Records, columns: SourceColumns, start: int, length: int, following: Scalar
) -> int:
    count = max(length - 1, 0)
    cells[0].first_rank, cells[0].excess = count, following >> 16
    cells[1].first_rank = columns.first_rank[start + count] if length else 0
    cells[1].excess = following & 0xFFFF
    if count <= _SHORT <= min(len(cells) - HEADER, len(columns.excess) - start):
        _copy_intervals(cells, columns, start, _SHORT)  # the next profile overwrites the surplus
    else:
        _copy_intervals(cells, columns, start, count)
    return HEADER + count


@step
def _copy_intervals(cells: Records, columns: SourceColumns, start: int, count: int) -> None:
    for i in range(count):
        cell, at = cells[np.uint64(HEADER + i)], np.uint64(start + i)
        cell.first_rank, cell.excess = columns.first_rank[at], columns.excess[at]


def export(tables: SeparateTables, source: int) -> SourceColumns:
    """Undo `fill`. Unless the tables know distances, that column holds stages."""
    first, stop = tables.first_vertex[source : source + 2]
    vertices, (rank, cost) = tables.vertices[first:stop], width_of(tables)
    reached = np.flatnonzero(vertices["size"])
    vertex = indices(len(reached))
    vertex[vertices["position"][reached]] = reached
    entries, level = vertices.take(vertex), np.zeros(len(vertex), np.uint8)
    terminals = tables.terminals[slice(*tables.first_terminal[source : source + 2])]
    level[terminals["position"]] = terminals["level"]
    profiles = tables.profiles[slice(*tables.first_cell[source : source + 2])]
    distance = np.empty(len(vertex), cost)
    copy_costs(
        distance, tables.distances[first:][vertex] if len(tables.distances) else entries["stage"]
    )
    columns = SourceColumns(
        vertex,
        entries["size"].copy(),
        distance,
        entries["rank"].copy(),
        np.zeros(len(vertex), bool),
        level,
        np.zeros(len(vertex), rank),
        np.empty(len(profiles), rank),
        np.empty(len(profiles), cost),
    )
    used = _export(entries, profiles, tables.infinite, indices(len(vertex)), columns)
    return columns._replace(first_rank=columns.first_rank[:used], excess=columns.excess[:used])


@kernel
def _export(
    entries: Records, profiles: Records, infinite: Scalar, ancestors: Array, columns: SourceColumns
) -> int:
    """A profile belongs to the first vertex in preorder that names it."""
    depth, used, cell = 0, 0, HEADER
    ancestors[0] = 0
    for u in range(1, len(entries)):
        while ancestors[depth] + entries[ancestors[depth]].size <= u:
            depth -= 1
        columns.critical[u] = entries[u].stage == entries[ancestors[depth]].stage + 1
        depth += 1
        ancestors[depth] = u
        if entries[u].profile == cell:
            count, beyond = int(profiles[cell].first_rank), profiles[cell + 1].first_rank
            for interval in profiles[cell + HEADER :][:count]:
                columns.first_rank[used] = interval.first_rank
                columns.excess[used] = interval.excess
                used += 1
            if count or beyond:
                columns.first_rank[used], columns.excess[used] = beyond, infinite
                columns.row_length[u], used = count + 1, used + 1
            cell += HEADER + count
    return used


def below(tables: SeparateTables, graph: Csr, source: int, vertex: int) -> Array:
    """Return the subtree of a vertex, in preorder."""
    vertices = tables.vertices[slice(*tables.first_vertex[source : source + 2])]
    size = int(vertices[vertex]["size"])
    found = indices(size + 1, NONE)
    if size:
        _below(vertices, graph, Index(vertex), indices(size), found)
    return found[:size]


@kernel
def _below(vertices: Records, graph: Csr, top: Scalar, queue: Array, found: Array) -> None:
    """Search the graph for a small subtree, and all records for a large one."""
    start, size = vertices[top].position, Index(len(queue))
    found[0] = queue[0] = top
    done, count = 0, 1
    while done < count and 16 * size < len(vertices):
        for arc in range(graph.first[queue[done]], graph.first[queue[done] + 1]):
            x = graph.head[arc]
            at = Index(vertices[x].position - start)
            if at < size and vertices[x].size and found[at] == NONE:
                found[at] = queue[count] = x
                count += 1
        done += 1
    if count < size:
        for x in range(len(vertices)):
            at = Index(vertices[x].position - start)
            found[min(at, size) if vertices[x].size else size] = x
