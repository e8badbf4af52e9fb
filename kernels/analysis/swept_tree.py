"""A source's tree with its detours, as the analyses read them.

They come from a detour sweep. Where an oracle has tables for the source, they are recovered from
its profiles instead, in a fraction of that time.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..base.workspace import empty
from ..replacement.sweep import DETOUR
from ..replacement.tree import SWEEP_STATE, Tree
from ..separate.columns import HEADER
from ..separate.index import SeparateTables
from ..separate.lookups import interval_at, read_header

# A vertex on the chain: where its subtree ends, and its record in the tables.
_ANCESTOR = record(position=Index, end=Index, profile=Index, stage=Index)


class SweptTree(NamedTuple):
    """All but `detours` are by position, as in a `Tree`."""

    vertex: Array
    parent: Array
    size: Array
    rank: Array
    at: Records  # of which only `last`, `inherited` and `newest` are read
    detours: Records  # those from tables have only `start`, `excess` and `older`

    @classmethod
    def of(cls, tree: Tree, detours: Records) -> "SweptTree":
        return cls(tree.vertex, tree.paths.parent, tree.paths.size, tree.rank, tree.at, detours)


class _Scratch(NamedTuple):
    chain: Records  # by depth
    edges: Array  # by rank in the tables: the critical edges up to there


def recovered(tables: SeparateTables, source: int, root: int, cost: type) -> SweptTree:
    """Undo the merging of detours into profiles. Only edges are ranked in the result."""
    vertices = tables.vertices[slice(*tables.first_vertex[source : source + 2])]
    cells = tables.profiles[tables.first_cell[source] : tables.first_cell[source + 1] + 1]
    n, kind = int(vertices[root]["size"]), np.dtype(cost)
    at, detours = empty(n, SWEEP_STATE[kind]), empty(len(cells), DETOUR[kind])
    swept = SweptTree(indices(n + 1), indices(n), indices(n), indices(n), at, detours)
    _recover(tables, vertices, cells, _Scratch(empty(n, _ANCESTOR), indices(2 * n)), swept)
    return swept._replace(vertex=swept.vertex[:n])


@kernel
def _recover(
    tables: SeparateTables, vertices: Records, cells: Records, scratch: _Scratch, swept: SweptTree
) -> None:
    (vertex, parent, size, rank, at, detours), (chain, edges) = swept, scratch
    n = Index(len(parent))
    for x in range(len(vertices)):
        vertex[choose(vertices[x].size != 0, vertices[x].position, n)] = x
    root = chain[0]
    root.position, root.end, root.profile, root.stage = 0, n, 0, 0
    parent[0], size[0], rank[0], edges[0] = 0, n, 0, 0
    at[0].last, at[0].inherited, at[0].newest = 0, 0, NONE
    depth = count = 0
    for position in range(1, len(parent)):
        prefetch(vertices, vertex[min(position + 16, len(parent))])
        u = Index(position)
        while chain[depth].end <= u:
            depth -= 1
        above, here, entry, spot = chain[depth], chain[depth + 1], vertices[vertex[u]], at[u]
        here.position, here.end, depth = u, u + entry.size, depth + 1
        here.profile, here.stage = entry.profile, entry.stage
        parent[u], size[u] = above.position, entry.size
        spot.inherited, spot.newest = rank[above.position], NONE
        spot.last = rank[u] = spot.inherited + (entry.stage == above.stage + 1)
        edges[entry.rank] = edges[Index(entry.rank - tables.per_vertex)] = spot.last
        if entry.profile != above.profile:
            count = _own_detours(tables, cells, entry, above.profile, edges, spot, detours, count)


@step
def _own_detours(
    tables: SeparateTables,
    cells: Records,
    entry: Scalar,
    inherited: Scalar,
    edges: Array,
    spot: Scalar,
    detours: Records,
    count: int,
) -> int:
    """A detour starts where a profile first falls below those that were merged into it.

    Loading does not check the order of intervals, so nothing here relies on it for safety.
    """
    _, top = read_header(cells, entry.profile, Index(0))
    least, latest, start = np.inf, NONE, Index(0)
    for i in range(cells[entry.profile].first_rank):
        cell = Index(entry.profile + HEADER + i)
        excess, stop = cells[cell].excess, _end_of(cells, entry.profile, cell)
        if excess == tables.infinite or not 0 <= excess < least:
            continue
        rank = _first_worse(cells, inherited, top, Index(cells[cell].first_rank), stop, excess)
        if not 0 < rank < min(stop, entry.rank + 1) or not start <= edges[rank - 1] < spot.last:
            continue
        if latest == NONE:
            latest = spot.newest = Index(count)
        elif edges[rank - 1] > start:  # or else only a vertex lay between the two
            detours[latest].older = latest = Index(count)
        detour, start, least = detours[latest], edges[rank - 1], excess
        detour.start, detour.excess, detour.older, count = start, excess, NONE, int(latest + 1)
    return count


@step
def _first_worse(
    cells: Records, first: Scalar, top: Scalar, rank: Scalar, stop: Scalar, excess: Scalar
) -> Scalar:
    """Return the first rank at which all profiles from `first` up to `top` exceed an excess."""
    profile = first
    while profile and profile != top and rank < stop:
        covers, following = read_header(cells, profile, rank)
        if covers:
            cell = interval_at(cells, profile, rank)
            if cells[cell].excess <= excess:
                rank, following = max(_end_of(cells, profile, cell), Index(rank + 1)), first
        profile = following
    return rank


@step
def _end_of(cells: Records, profile: Scalar, cell: Scalar) -> Scalar:
    is_last = Index(cell + 1) == Index(profile + HEADER + cells[profile].first_rank)
    return Index(cells[choose(is_last, Index(profile + 1), Index(cell + 1))].first_rank)
