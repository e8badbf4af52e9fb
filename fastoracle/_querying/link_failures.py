"""Failed links, answered from what the tables know of failed edges.

Without a link, the hop between its ends gets longer by the gap to its next twin. So a route either
avoids that edge, or stays as it is and pays the gap. A two-way link of a directed graph is two
such hops. No shortest route needs both, so the greater of their answers is the link's.
"""

from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, indices
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._graphs.inner import InnerGraph
from .._layouts.solver import Failure, Solver

LINK = VERTEX + 1  # a kind of failure that never reaches a kernel; the link is both `u` and `v`


def hops(graph: InnerGraph, link: int) -> list[tuple[int, int, float]]:
    """Return the ends and the gap of each hop that gets longer without a link."""
    links, gaps = graph.links, graph.multigraph.gaps
    u, v, gap = links.tail.item(link), links.head.item(link), gaps.item(link, 0)
    found = [(u, v, gap)] if gap else []
    if graph.directed and (gap := gaps.item(link, 1)):
        found.append((v, u, gap))
    return found


def link_distance(solver: Any, ordinal: int, target: int, link: int) -> float:
    """Answer one query."""
    answer, longest = solver.answer_one, -1.0
    for u, v, gap in hops(solver.graph, link):
        after = answer(ordinal, target, EDGE, u, v)
        if gap < after:
            after = min(after, answer(ordinal, target, NOTHING, 0, 0) + gap)
        if after > longest:
            longest = after
    return longest if longest >= 0 else answer(ordinal, target, NOTHING, 0, 0)


def answer(solver: Solver, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
    """Do what `Solver.answer` does, for a failure of any kind."""
    if failure.kind != LINK:
        return solver.answer(ordinals, targets, failure, out)
    graph = solver.graph
    tails, heads = graph.links.tail.take(failure.u), graph.links.head.take(failure.u)
    gaps = graph.multigraph.gaps.take(failure.u, axis=0)
    _answer_hops(solver, ordinals, targets, Failure(EDGE, tails, heads), gaps[:, 0], out)
    if graph.directed and len(at := np.flatnonzero(gaps[:, 1] > 0)):
        back, after = Failure(EDGE, heads[at], tails[at]), np.empty(len(at))
        _answer_hops(solver, ordinals[at], targets[at], back, gaps[at, 1], after)
        out[at] = np.maximum(out[at], after)
    return -1


def distances(solver: Solver, ordinal: int, targets: Array, failure: Failure) -> Array:
    """Return the distances of many targets under one valid failure of any kind."""
    ordinals, u, v = (indices(len(targets), number) for number in (ordinal, *failure[1:]))
    out = np.empty(len(targets))
    answer(solver, ordinals, targets, Failure(failure.kind, u, v), out)
    return out


def _answer_hops(
    solver: Solver, ordinals: Array, targets: Array, edges: Failure, gaps: Array, out: Array
) -> None:
    # Where there is no gap there may be no edge, and a self-loop stands for no failure.
    solver.answer(ordinals, targets, edges._replace(v=np.where(gaps > 0, edges.v, edges.u)), out)
    if len(at := np.flatnonzero((gaps > 0) & (gaps < out))):
        before = solver.distances(ordinals[at], targets[at], Failure())
        out[at] = np.minimum(out[at], before + gaps[at])
