"""Rows and columns of a distance matrix: *runs* of queries that share an end and a failure.

A run may be answered by one search from that end, or from hub tables by one sweep over the labels.
"""

import math
import operator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, Records, frozen
from fastoracle_kernels.hubs.index import HubTables
from fastoracle_kernels.routes.labels import new_labels
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.reuse import Pool, per_object
from .._graphs.inner import InnerGraph
from .._layouts.answerer import Answerer, Failure, Trips
from .batch import Batch
from .broadcast import Shape

FEWEST = 1 << 12  # queries; fewer are not worth compiling a search for
_HEAP_WORK = 5  # Dijkstra's algorithm, in breadth-first searches
_WORTH_A_SWEEP = 8  # queries


class _Runs(NamedTuple):
    starts: Array
    stops: Array
    ends: Array  # the vertex that each shares
    failure: Failure
    backward: bool  # whether that is the target


def shortest_run(solver: Answerer) -> float:
    """Return how many queries must share an end and a failure to be answered together."""
    return min(_worth_a_search(solver), _WORTH_A_SWEEP if _has_labels(solver) else math.inf)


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


def answer_runs(solver: Answerer, trips: Trips, out: Array) -> Array | None:
    """Answer the long runs among some queries. Return the other rows, or None if that is all."""
    if len(out) < FEWEST or len(out) < shortest_run(solver):
        return None
    search = _worth_a_search(solver)
    methods: list[tuple[Any, bool, float]] = [(_search, False, search), (_search, True, search)]
    if _has_labels(solver):  # a sweep beats Dijkstra's algorithm, but not a breadth-first search
        methods.insert(not solver.graph.weighted, (_sweep, False, _WORTH_A_SWEEP))
    for method, backward, least in methods:
        starts, stops = _runs(trips.targets if backward else trips.ordinals, trips.failure, least)
        if len(starts):
            heads = trips.take(starts)
            if heads.failure.kind == EDGE and solver.first_non_edge(*heads.failure[1:]) >= 0:
                return None  # for the look-ups to report
            ends = heads.targets if backward else solver.sources[heads.ordinals]
            others = solver.sources[trips.ordinals] if backward else trips.targets
            out[:] = np.nan
            method(solver, _Runs(starts, stops, ends, heads.failure, backward), frozen(others), out)
            return np.flatnonzero(np.isnan(out))
    return None


def _has_labels(solver: Answerer) -> bool:
    return isinstance(getattr(solver, "tables", None), HubTables)


def _worth_a_search(solver: Answerer) -> float:
    graph = solver.graph
    if not (solver.query_cost and solver.has_rows):
        return math.inf
    work = (2 * graph.n_vertices + len(graph.csr.head) / 4) * (_HEAP_WORK if graph.weighted else 1)
    return max(work / solver.query_cost, 2)


def _search(solver: Answerer, runs: _Runs, others: Array, out: Array) -> None:
    if solver.row is None:
        graph = solver.changed_graph
        _searchers(graph)[runs.backward].run(operator.call, _described(graph, runs), others, out)
        return
    kind, u, v = runs.failure
    for start, stop, end, x, y in np.broadcast(runs.starts, runs.stops, runs.ends, u, v):
        failure = Failure() if x == NONE else Failure(kind, int(x), int(y))
        out[start:stop] = solver.row(int(end), runs.backward, failure)[others[start:stop]]


def _sweep(solver: Any, runs: _Runs, targets: Array, out: Array) -> None:
    from fastoracle_kernels.routes.sweep import sweep_runs

    graph, tables = solver.graph, solver.tables
    sweep_runs(tables, graph.csr, new_labels(tables, 2), _described(graph, runs), targets, out)


def _runs(shared: Array, failure: Failure, least: float) -> tuple[Array, Array]:
    repeats = shared[1:] == shared[:-1]
    if failure.kind != NOTHING:
        repeats &= (failure.u[1:] == failure.u[:-1]) & (failure.v[1:] == failure.v[:-1])
    if np.count_nonzero(repeats) + 1 < least:
        return shared[:0], shared[:0]
    bounds = np.concatenate([[0], np.flatnonzero(~repeats) + 1, [len(shared)]])
    long = np.flatnonzero(np.diff(bounds) >= least)
    return bounds[long], bounds[long + 1]


def _described(graph: InnerGraph, given: _Runs) -> Records:
    from fastoracle_kernels.routes.rows import RUN

    runs, (kind, u, v) = np.zeros(len(given.starts), RUN), given.failure
    runs["start"], runs["stop"], runs["end"] = given[:3]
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
    from fastoracle_kernels.closures.changed_pairs import CHANGED_PAIR
    from fastoracle_kernels.closures.front import new_front
    from fastoracle_kernels.routes.rows import search_runs as kernel

    csr, networks = graph.csr, (graph.network, graph.reversed_network)

    def make(backward: bool) -> partial[None]:
        front, marks = new_front(networks[backward], backward), np.zeros(len(csr.first), np.uint8)
        return partial(kernel, csr, front, marks, np.zeros(2, CHANGED_PAIR), np.empty(1, Index))

    return [Pool(partial(make, backward)) for backward in (False, True)]
