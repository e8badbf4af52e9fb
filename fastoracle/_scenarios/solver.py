"""Distances and routes under a closure, in vertex numbers: one at a time, or over threads."""

from itertools import pairwise

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.closures.barriers import CHANGED_PAIR
from fastoracle_kernels.closures.bounds import WITNESS, Evidence, Guide
from fastoracle_kernels.closures.front import Scratch, new_scratch
from fastoracle_kernels.closures.handle import NO_TABLES, handle_of
from fastoracle_kernels.closures.plain import search_all
from fastoracle_kernels.closures.repair import Affected, Tabled, find_affected
from fastoracle_kernels.closures.trips import Trips, answer, last_route
from fastoracle_kernels.containers.csr import Csr

from .._base.reuse import Pool, per_object
from .._base.threads import for_each
from .._layouts.hubs import Hubs
from .._querying.broadcast import Stretches
from .._querying.paged import AnySolver, Pager
from .changes import Changes

_NO_BARRIERS = np.empty(0, CHANGED_PAIR)
_WITNESSES = 8
# The work of a look-up, in arcs of a breadth-first search.
_PRICE, _HUB_PRICE = 2, 16
_BUSY = 16  # a degree beyond those of roads, grids and meshes
_STRETCH = 1 << 22  # trips that are sorted together
_TASK_ARCS = 1 << 26  # bounds the time for which a thread is deaf to Ctrl-C
_TASK_TRIPS = 1 << 10
_GROUP_SEARCHES = 8  # what the trips with one end in common count for at most, in a task


class _Searcher:
    """One thread's memory, and the kernel that is bound to it."""

    def __init__(self, guide: Guide, scratch: Scratch, sources: Array) -> None:
        self._guide, self._scratch, self._sources = guide, scratch, sources
        self._via, self._witnesses = np.empty(0), np.empty(_WITNESSES + 1, WITNESS)
        # A single trip is a batch whose arrays are filled in again.
        self._ends, self._out = np.zeros(2, Index), np.empty(1)
        self._one = Trips(frozen(self._ends[:1]), sources, frozen(self._ends[1:]), False, False)
        example = self._evidence(_NO_BARRIERS), self._one, self._out
        self._answer = bound(answer, guide, scratch, example=example)

    def distance(self, barriers: Records, ordinal: int, target: int, whole: bool = False) -> float:
        self._ends[0], self._ends[1] = ordinal, target
        self.answer(barriers, self._one._replace(whole=True) if whole else self._one, self._out)
        return self._out.item()

    def route(self, barriers: Records, ordinal: int, target: int) -> Array:
        is_reached = self.distance(barriers, ordinal, target, whole=True) < np.inf
        return self._scratch.route[: last_route(self._scratch, target) if is_reached else 0].copy()

    def answer(self, barriers: Records, trips: Trips, out: Array) -> None:
        self._answer(self._evidence(barriers), trips, out)

    def changes(self, barriers: Records, ordinal: int) -> Affected:
        ahead, behind, _, before, marks, vertices, after = self._scratch
        start = self._sources[ordinal : ordinal + 1]
        if self._guide.tables is not NO_TABLES:
            origin, room = (
                Tabled(start, self._guide, Index(ordinal)),
                Affected(vertices, before, after),
            )
            if (count := find_affected(origin, ahead, behind, marks, barriers, room)) >= 0:
                order = vertices[:count].argsort()
                return Affected(vertices[order], before[order], after[order])
        search_all(ahead, marks, _NO_BARRIERS, start)
        np.copyto(before, ahead.cost)
        search_all(ahead, marks, barriers, start)
        hurt = np.flatnonzero(ahead.cost > before * (1 + 4 * ahead.network.rounding))
        return Affected(hurt.astype(Index), before[hurt], ahead.cost[hurt])

    def _evidence(self, barriers: Records) -> Evidence:
        if len(self._via) < len(barriers):
            self._via = np.empty(2 * len(barriers))
        return Evidence(barriers, self._via, self._witnesses)


class ClosureSolver:
    """What all closures of one oracle share. An ordinal is a place in its sources.

    It points into the solver's tables, so its user must keep the solver too.
    """

    def __init__(self, solver: AnySolver) -> None:
        self._graph, self._sources = solver.graph, solver.sources
        guide = _guide_of(solver)
        networks, sources = (self._graph.network, self._graph.reversed_network), self._sources
        self._pool = Pool(lambda: _Searcher(guide, new_scratch(*networks), sources))

    def distance(self, closure: Changes, ordinal: int, target: int) -> float:
        return self._pool.run(_Searcher.distance, closure.barriers, ordinal, target)

    def route(self, closure: Changes, ordinal: int, target: int) -> Array:
        """Return the vertices from the source to the target, or none if it is cut off."""
        return self._pool.run(_Searcher.route, closure.barriers, ordinal, target)

    def changes(self, closure: Changes, ordinal: int) -> Affected:
        """Return the vertices that the closure takes farther away, in order."""
        return self._pool.run(_Searcher.changes, closure.barriers, ordinal)

    def answer(
        self,
        closure: Changes,
        columns: tuple[Stretches, Stretches],
        by_target: bool,
        out: Array,
        threads: int,
    ) -> None:
        """Fill `out`. The columns give ordinals and targets, and one of them groups the trips."""
        size = max(_STRETCH, 4 * self._graph.n_vertices)
        for start in range(0, len(out), size):
            part = out[start : start + size]
            ends = [column(start, start + len(part)) for column in columns]
            shared = ends[by_target]
            if np.all(shared[1:] >= shared[:-1]):
                self._answer_sorted(closure, ends, by_target, part, threads)
            else:
                order, found = shared.argsort(kind="stable"), np.empty(len(part))
                self._answer_sorted(closure, [x[order] for x in ends], by_target, found, threads)
                part[order] = found

    def _answer_sorted(
        self, closure: Changes, ends: list[Array], by_target: bool, out: Array, threads: int
    ) -> None:
        ordinals, targets = (frozen(column, Index) for column in ends)

        def answer_task(rows: slice) -> None:
            batch = Trips(ordinals[rows], self._sources, targets[rows], by_target, False)
            self._pool.run(_Searcher.answer, closure.barriers, batch, out[rows])

        tasks = self._tasks(ends[by_target])
        if threads > 1 and len(tasks) > 1:
            for_each(answer_task, tasks, threads)
        else:
            for rows in tasks:
                answer_task(rows)

    def _tasks(self, shared: Array) -> list[slice]:
        """Cut sorted trips between their groups, so that threads never change the method."""
        if shared[0] == shared[-1]:
            return [slice(None)]
        bounds = np.append(np.flatnonzero(np.append(True, shared[1:] != shared[:-1])), len(shared))
        searches = np.minimum(np.diff(bounds), _GROUP_SEARCHES)
        per_task = min(_TASK_ARCS // (len(self._graph.csr.head) + 1) + 1, _TASK_TRIPS)
        _, firsts = np.unique((searches.cumsum() - searches) // per_task, return_index=True)
        return [slice(*cut) for cut in pairwise([*bounds[firsts].tolist(), len(shared)])]


closure_solver = per_object(ClosureSolver)


def _guide_of(solver: AnySolver) -> Guide:
    if isinstance(solver, Pager):  # to read a source's tables takes longer than to search
        return Guide(NO_TABLES, False, False, 0, 0.0)
    any_pair = isinstance(solver.layout, Hubs)
    price = _HUB_PRICE if any_pair else _PRICE
    tables, vertex_failures = handle_of(solver.tables), bool(solver.layout.vertex_failures)
    return Guide(tables, vertex_failures, any_pair, price, _head_start(solver.graph.csr))


def _head_start(graph: Csr) -> float:
    """Where many arcs leave busy vertices, all is near, and a search from both ends soon meets."""
    degrees = np.diff(graph.first)
    return 1 / 32 + 8 * float(degrees[degrees > _BUSY].sum()) / (len(graph.head) + 1)
