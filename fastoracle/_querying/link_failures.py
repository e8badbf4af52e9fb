"""Failed links, answered from what the tables know of failed edges.

Without a link, the step between its ends gets longer by the *gap* to the next parallel link. So a
route either avoids that edge, or stays as it is and pays the gap. A two-way link of a directed
graph is two arcs. No shortest route needs both, so the greater of their answers is the link's.
"""

from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._graphs.inner import InnerGraph
from .._layouts.answerer import LINK, Answerer, Failure, Trips


def arcs_of(graph: InnerGraph, link: int) -> list[tuple[int, int, float]]:
    """Return the ends and the gap of each step that gets longer without a link."""
    links, gaps = graph.links, graph.multigraph.gaps
    u, v, gap = links.tail.item(link), links.head.item(link), gaps.item(link, 0)
    found = [(u, v, gap)] if gap else []
    if graph.directed and (gap := gaps.item(link, 1)):
        found.append((v, u, gap))
    return found


def link_distance(solver: Any, ordinal: int, target: int, link: int) -> float:
    """Answer one query."""
    answer, longest = solver.answer_one, -1.0
    if solver.takes_links:
        return float(answer(ordinal, target, LINK, link, link))
    for u, v, gap in arcs_of(solver.graph, link):
        after = answer(ordinal, target, EDGE, u, v)
        if gap < after:
            after = min(after, answer(ordinal, target, NOTHING, 0, 0) + gap)
        if after > longest:
            longest = after
    return longest if longest >= 0 else answer(ordinal, target, NOTHING, 0, 0)


def rows_without_failure(failure: Failure) -> Array | None:
    """Tell which rows name no vertex or link, if there are any."""
    has_some = failure.kind in (VERTEX, LINK) and failure.u.max(initial=0) == NONE
    return failure.u == NONE if has_some else None


def answer(solver: Answerer, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
    """Do what `Answerer.answer` does, for a failure of any kind."""
    trips = Trips(ordinals, targets, failure)
    if (intact := rows_without_failure(failure)) is not None:
        out[intact] = answered(solver, trips.intact().take(intact))
        out[~intact] = answered(solver, trips.take(~intact))
        return -1
    if failure.kind != LINK or solver.takes_links:
        return solver.answer(*trips, out)
    graph = solver.graph
    tails, heads = graph.links.tail.take(failure.u), graph.links.head.take(failure.u)
    gaps = graph.multigraph.gaps.take(failure.u, axis=0)
    _answer_arcs(solver, trips, tails, heads, gaps[:, 0], out)
    if graph.directed and len(at := np.flatnonzero(gaps[:, 1] > 0)):
        after = np.empty(len(at))
        _answer_arcs(solver, trips.take(at), heads[at], tails[at], gaps[at, 1], after)
        out[at] = np.maximum(out[at], after)
    return -1


def answered(solver: Answerer, trips: Trips) -> Array:
    """Return the distances of valid queries."""
    out = np.empty(len(trips.targets))
    if len(out):
        answer(solver, *trips, out)
    return out


def distances(solver: Answerer, ordinal: int, targets: Array, failure: Failure) -> Array:
    """Return the distances of many targets under one valid failure of any kind."""
    ordinals, u, v = (indices(len(targets), number) for number in (ordinal, *failure[1:]))
    return answered(solver, Trips(ordinals, targets, Failure(failure.kind, u, v)))


def _answer_arcs(
    solver: Answerer, trips: Trips, tails: Array, heads: Array, gaps: Array, out: Array
) -> None:
    # Where there is no gap there may be no edge, and a self-loop stands for no failure.
    edges = Failure(EDGE, tails, np.where(gaps > 0, heads, tails))
    solver.answer(trips.ordinals, trips.targets, edges, out)
    if len(at := np.flatnonzero((gaps > 0) & (gaps < out))):
        out[at] = np.minimum(out[at], answered(solver, trips.intact().take(at)) + gaps[at])
