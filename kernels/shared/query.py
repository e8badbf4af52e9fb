"""Answer queries from shared tables by the method of Gupta and Singh (2018).

A query climbs from pivot to pivot until the failure is near. Each step takes the best entry that
avoids the pivot, by a binary search on heavy paths.
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers.csr import Csr
from ..tables.queries import EDGE, Queries, is_below, is_edge
from .index import SharedTables

_AHEAD = 8


@kernel
def answer(tables: SharedTables, graph: Csr, queries: Queries, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    failure, source, target, u, v = queries
    for i in range(len(out)):
        far, close = min(i + 2 * _AHEAD, len(out) - 1), min(i + _AHEAD, len(out) - 1)
        for column in target, u, v:
            prefetch(tables.vertices[source[far]], column[far])
        pair = tables.vertices[source[close], target[close]]
        prefetch(tables.vertices[source[close]], pair.pivot)
        prefetch(tables.forest, pair.entry)
        depth = _failed_depth(tables, source[i], target[i], failure, u[i], v[i])
        if not depth and failure == EDGE and not is_edge(graph, u[i], v[i]):
            return i
        out[i] = _distance_at(tables, source[i], target[i], depth)
    return -1


@step
def distance(
    tables: SharedTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    """Answer one query."""
    return _distance_at(tables, source, t, _failed_depth(tables, source, t, failure, u, v))


@step
def _failed_depth(
    tables: SharedTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    """Return the depth of the failed edge's lower end, or 0 if it is not on the path to t."""
    target, one, other = (
        tables.vertices[source, t],
        tables.vertices[source, u],
        tables.vertices[source, v],
    )
    depth = max(one.distance, other.distance)
    adjacent = (depth == min(one.distance, other.distance) + 1) & (depth <= target.distance)
    on_path = (failure == EDGE) & adjacent & is_below(target, one) & is_below(target, other)
    return Index(depth * on_path)


@step
def _distance_at(tables: SharedTables, source: Scalar, t: Scalar, depth: Scalar) -> Scalar:
    vertices = tables.vertices[source]
    if not depth:
        return np.float64(vertices[t].distance) if vertices[t].position != NONE else np.inf
    here, pivot, excess = vertices[t], vertices[vertices[t].pivot], NONE
    while depth <= pivot.distance:
        excess = min(excess, _best_entry(tables.forest, here.entry, here.distance - depth))
        here, pivot = pivot, vertices[pivot.pivot]
    near = tables.near[tables.first_near[source] + here.near + (depth - 1 - pivot.distance)]
    excess = excess if near == tables.infinite else min(excess, Index(near))
    return np.inf if excess == NONE else np.float64(vertices[t].distance) + excess


@step
def _best_entry(forest: Records, node: Scalar, below: Scalar) -> Scalar:
    """Return the excess of the last entry from `node` on whose span is more than `below`."""
    excess = NONE
    while forest[node].span > below:
        head = forest[node].head
        if forest[head].span <= below:
            while head + 1 < node:
                middle = Index((head + node) >> 1)
                head, node = (head, middle) if forest[middle].span > below else (middle, node)
            return forest[node].excess
        excess, node = forest[head].excess, forest[head].parent
    return excess
