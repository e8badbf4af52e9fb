"""Answer queries from separate tables: the intact distance, plus the excess that a lookup finds."""

import numpy as np

from ..base.arrays import Array, Index, Scalar
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..containers.csr import Csr
from ..tables.queries import EDGE, Queries, is_edge
from .index import SeparateTables
from .lookups import (
    Lookups,
    below_failure,
    excess_at,
    no_lookups,
    plan_lookup,
    rank_for,
    run_lookups,
)

_BLOCK = 128


def answer(tables: SeparateTables, graph: Csr, queries: Queries, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    return _answer(tables, graph, queries, no_lookups(_BLOCK), np.empty(_BLOCK, Index), out)


@kernel
def _answer(
    tables: SeparateTables,
    graph: Csr,
    queries: Queries,
    lookups: Lookups,
    unproven: Array,  # queries whose pair is no critical edge, and so may be no edge at all
    out: Array,
) -> int:
    failure, sources, targets, u, v = queries
    for start in range(0, len(out), _BLOCK):
        size, n_lookups, n_unproven = min(_BLOCK, len(out) - start), 0, 0
        for i in range(size):
            query, ahead = Index(start + i), Index(min(start + i + _BLOCK // 2, len(out) - 1))
            first = np.uint64(tables.first_vertex[sources[ahead]])
            prefetch(tables.vertices, first + targets[ahead])
            prefetch(tables.vertices, first + u[ahead])
            prefetch(tables.vertices, first + v[ahead])
            if len(tables.distances):
                prefetch(tables.distances, first + targets[ahead])
            source, t = sources[query], targets[query]
            first = np.uint64(tables.first_vertex[source])
            out[query], target = _intact(tables, first + t), tables.vertices[first + t]
            affected = below_failure(tables, first, failure, u[query], v[query], tables.symmetric)
            rank, proven = rank_for(target, affected), (failure != EDGE) | (affected.size != 0)
            n_lookups = plan_lookup(
                tables, source, target.profile, rank, Index(i), lookups, n_lookups
            )
            unproven[n_unproven] = query
            n_unproven += not proven
            if not proven:
                prefetch(graph.first, u[query])
        for query in unproven[:n_unproven]:
            prefetch(graph.head, graph.first[u[query]])
        run_lookups(tables, lookups, n_lookups)
        for i in range(size):
            out[Index(start + i)] += lookups.excess[i]
        for query in unproven[:n_unproven]:
            if not is_edge(graph, u[query], v[query]):
                return int(query)
    return -1


@step
def _intact(tables: SeparateTables, at: Scalar) -> Scalar:
    entry = tables.vertices[at]
    known = (
        np.float64(entry.stage) if tables.stage_is_distance else np.float64(tables.distances[at])
    )
    return choose(entry.size != 0, known, np.inf)


@step
def distance(
    tables: SeparateTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    """Answer one query."""
    first = np.uint64(tables.first_vertex[source])
    affected = below_failure(tables, first, failure, Index(u), Index(v), tables.symmetric)
    at = first + Index(t)
    target = tables.vertices[at]
    return _intact(tables, at) + excess_at(
        tables, source, target.profile, rank_for(target, affected)
    )
