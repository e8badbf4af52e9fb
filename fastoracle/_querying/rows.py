"""Rows and columns of a distance matrix: where one search costs less than the look-ups."""

import math
import operator
from functools import partial

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, Records, frozen
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.reuse import Pool, per_object
from .._graphs.inner import InnerGraph
from .._layouts.answerer import Answerer, Failure, Trips
from .batch import Batch
from .broadcast import Shape

FEWEST = 1 << 12  # queries; fewer are not worth compiling a search for
_HEAP_WORK = 5  # Dijkstra's algorithm, in breadth-first searches


def shortest_run(solver: Answerer) -> float:
    """Return how many queries must share an end and a failure to repay a search."""
    graph = solver.graph
    if not (solver.query_cost and solver.has_rows):
        return math.inf
    work = (2 * graph.n_vertices + len(graph.csr.head) / 4) * (_HEAP_WORK if graph.weighted else 1)
    return max(work / solver.query_cost, 2)


def row_axes(batch: Batch) -> Shape:
    """Return the axes along which only the target varies, or only the source if that is more."""
    shape = batch.shape

    def axes_without(*fixed: Shape) -> Shape:
        padded = [(1,) * (len(shape) - len(held)) + held for held in fixed]
        return tuple(
            axis for axis, sizes in enumerate(zip(*padded, strict=True)) if max(sizes) == 1
        )

    failed = [operand.held for operand in batch.failed]
    choices = (axes_without(end.held, *failed) for end in (batch.source, batch.target))
    return max(choices, key=lambda axes: math.prod(shape[axis] for axis in axes))


def search_runs(solver: Answerer, trips: Trips, out: Array) -> Array | None:
    """Answer the long runs among some queries. Return the other rows, or None if that is all."""
    if len(out) < FEWEST or len(out) < (least := shortest_run(solver)):
        return None
    for backward, shared in enumerate((trips.ordinals, trips.targets)):
        starts, stops = _runs(shared, trips.failure, least)
        if not len(starts):
            continue
        heads = trips.take(starts)
        if heads.failure.kind == EDGE and solver.first_non_edge(*heads.failure[1:]) >= 0:
            return None  # for the look-ups to report
        ends = heads.targets if backward else solver.sources[heads.ordinals]
        others = solver.sources[trips.ordinals] if backward else trips.targets
        if solver.row is None:
            graph = solver.changed_graph
            runs = _described(graph, starts, stops, ends, heads.failure)
            _searchers(graph)[backward].run(operator.call, runs, frozen(others), out)
        else:
            kind, u, v = heads.failure
            for start, stop, end, x, y in np.broadcast(starts, stops, ends, u, v):
                failure = Failure() if x == NONE else Failure(kind, int(x), int(y))
                out[start:stop] = solver.row(int(end), bool(backward), failure)[others[start:stop]]
        return _between(starts, stops, len(out))
    return None


def _runs(shared: Array, failure: Failure, least: float) -> tuple[Array, Array]:
    repeats = shared[1:] == shared[:-1]
    if failure.kind != NOTHING:
        repeats &= (failure.u[1:] == failure.u[:-1]) & (failure.v[1:] == failure.v[:-1])
    if np.count_nonzero(repeats) + 1 < least:
        return shared[:0], shared[:0]
    bounds = np.concatenate([[0], np.flatnonzero(~repeats) + 1, [len(shared)]])
    long = np.flatnonzero(np.diff(bounds) >= least)
    return bounds[long], bounds[long + 1]


def _between(starts: Array, stops: Array, size: int) -> Array:
    firsts, lengths = np.append(0, stops), np.append(starts, size) - np.append(0, stops)
    return np.asarray(
        np.repeat(firsts - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
    )


def _described(
    graph: InnerGraph, starts: Array, stops: Array, ends: Array, failure: Failure
) -> Records:
    from fastoracle_kernels.routes.rows import RUN

    runs, (kind, u, v) = np.zeros(len(starts), RUN), failure
    runs["start"], runs["stop"], runs["end"] = starts, stops, ends
    if kind == NOTHING:
        return runs
    at = np.flatnonzero(u != v if kind == EDGE else u != NONE)
    if kind in (EDGE, VERTEX):
        fields = u[at], v[at], np.nan if kind == EDGE else np.inf, 0
    else:
        fields = graph.links.tail[u[at]], graph.links.head[u[at]], *graph.multigraph.gaps[u[at]].T
    for name, values in zip(("u", "v", "gap", "gap_back"), fields, strict=True):
        runs[name][at] = values
    return runs


@per_object
def _searchers(graph: InnerGraph) -> list[Pool[partial[None]]]:
    """Return each thread's memory for searching forward and backward, bound to the kernel."""
    from fastoracle_kernels.closures.barriers import CHANGED_PAIR
    from fastoracle_kernels.closures.front import new_front
    from fastoracle_kernels.routes.rows import search_runs as kernel

    csr, networks = graph.csr, (graph.network, graph.reversed_network)

    def make(backward: bool) -> partial[None]:
        front, marks = new_front(networks[backward], backward), np.zeros(len(csr.first), np.uint8)
        return partial(kernel, csr, front, marks, np.zeros(2, CHANGED_PAIR), np.empty(1, Index))

    return [Pool(partial(make, backward)) for backward in (False, True)]
