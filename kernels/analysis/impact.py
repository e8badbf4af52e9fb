"""For every critical edge of one source, what its failure does to all targets together.

A vertex has its parent's excesses except on a few ranges of ranks, and its whole subtree inherits
each difference. So the tree is walked in preorder, each difference is added to a range of the
current chain, and an edge's totals are read off when the walk leaves it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers.csr import Csr
from ..separate.index import SeparateTables
from ..separate.query import excess_at, search_row
from ..tables.queries import find_edge

_FIELDS = {"detoured": np.int64, "disconnected": np.int64, "total_increase": np.float64}
_SUMS = record(**_FIELDS)
IMPACT = record(**_FIELDS, max_increase=np.float64)
_EDGE = record(**_FIELDS, max_increase=np.float64, tail=Index, head=Index)


class _Chain(NamedTuple):
    vertex: Array  # by depth
    sums: Records  # by rank: what is added to this rank and to all before it
    greatest: Array  # a segment tree over ranks: the greatest increase in all of a node's range


def source_impact(tables: SeparateTables, source: int) -> Array:
    """Return the critical edges of a source, each with its impact."""
    vertices = tables.vertices[source]
    reached = int(vertices[tables.vertex_at[source, 0]]["size"])
    ranks = 1 << (int(vertices["rank"].max()) + 1).bit_length()
    chain = _Chain(indices(reached), np.zeros(ranks, _SUMS), np.zeros(2 * ranks))
    edges = np.empty(reached, _EDGE)
    return edges[: _walk(tables, source, chain, edges)]


@kernel
def _walk(tables: SeparateTables, source: int, chain: _Chain, edges: Records) -> int:
    vertices, vertex_at = tables.vertices[source], tables.vertex_at[source]
    chain.vertex[0] = vertex_at[0]
    depth = count = 0
    for u in range(1, len(edges) + 1):
        prefetch(vertices, vertex_at[min(u + 16, len(edges) - 1)])
        above = vertices[chain.vertex[depth]]
        while depth and above.position + above.size <= u:
            if tables.per_vertex:
                _leave(chain, above.rank, edges[count])
            if above.parent != NONE:
                _leave(chain, above.rank - tables.per_vertex, edges[count])
                edges[count].tail, edges[count].head = above.parent, chain.vertex[depth]
                count += 1
            depth -= 1
            above = vertices[chain.vertex[depth]]
        if u < len(edges):
            depth += 1
            chain.vertex[depth] = vertex_at[u]
            _enter(tables, source, chain, above, vertices[vertex_at[u]])
    return count


@step
def _enter(tables: SeparateTables, source: int, chain: _Chain, above: Scalar, at: Scalar) -> None:
    """Add the differences between a vertex and its parent."""
    inherited = Index(max(np.int64(above.rank) - tables.per_vertex, 0))
    rank, stop = Index(1), Index(at.rank - tables.per_vertex + 1)
    while rank <= inherited:
        new, until = search_row(tables, source, at.row, at.length, rank)
        old, old_until = search_row(tables, source, above.row, above.length, rank)
        until = min(until, old_until, Index(inherited + 1))
        if new != old or at.terminal != above.terminal:
            new, new_until = excess_at(tables, source, at, rank)
            old, old_until = excess_at(tables, source, above, rank)
            until = min(until, new_until, old_until)
            if new != old:
                _change(chain, rank, until, old, new, at.size)
        rank = until
    while rank < stop:
        new, _ = excess_at(tables, source, at, rank)
        _change(chain, rank, Index(rank + 1), 0.0, new, at.size)
        rank = Index(rank + 1)


@step
def _change(
    chain: _Chain, first: Scalar, stop: Scalar, old: Scalar, new: Scalar, targets: Scalar
) -> None:
    detoured = (np.int64(0 < new < np.inf) - np.int64(0 < old < np.inf)) * targets
    disconnected = (np.int64(new == np.inf) - np.int64(old == np.inf)) * targets
    total = ((new if new < np.inf else 0.0) - (old if old < np.inf else 0.0)) * targets
    for rank, sign in (stop - 1, 1), (first - 1, -1):
        chain.sums[rank].detoured += sign * detoured
        chain.sums[rank].disconnected += sign * disconnected
        chain.sums[rank].total_increase += sign * total
    # Excesses only fall on the way down, so the greatest is where one first becomes finite.
    if new < np.inf and (old == 0 or old == np.inf):
        left, right = len(chain.sums) + first, len(chain.sums) + stop
        while left < right:
            if left & 1:
                chain.greatest[left] = max(chain.greatest[left], new)
            if right & 1:
                chain.greatest[right - 1] = max(chain.greatest[right - 1], new)
            left, right = (left + 1) >> 1, right >> 1


@step
def _leave(chain: _Chain, rank: Scalar, edge: Scalar) -> None:
    """Move the last rank of the chain into `edge`."""
    last, before, greatest = chain.sums[rank], chain.sums[rank - 1], chain.greatest
    edge.detoured, edge.disconnected = last.detoured, last.disconnected
    edge.total_increase = last.total_increase
    before.detoured += last.detoured
    before.disconnected += last.disconnected
    before.total_increase += last.total_increase
    last.detoured = last.disconnected = last.total_increase = 0
    node = leaf = len(chain.sums) + np.int64(rank)
    while node & 1:  # no later rank is in use, so only nodes that end here hold anything
        node >>= 1
    while node < leaf:
        greatest[2 * node] = max(greatest[2 * node], greatest[node])
        greatest[2 * node + 1] = max(greatest[2 * node + 1], greatest[node])
        greatest[node], node = 0.0, 2 * node + 1
    edge.max_increase, greatest[leaf] = greatest[leaf], 0.0


@kernel
def add_impact(graph: Csr, symmetric: bool, edges: Records, totals: Records) -> None:
    """Add one source to `totals`, which is by arc."""
    for edge in edges:
        arc = find_edge(graph, symmetric, edge.tail, edge.head)
        if arc != NONE:
            total = totals[arc]
            total.detoured += edge.detoured
            total.disconnected += edge.disconnected
            total.total_increase += edge.total_increase if edge.detoured else 0.0
            total.max_increase = max(total.max_increase, edge.max_increase)
