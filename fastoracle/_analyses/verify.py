"""Check an oracle's tables against fresh searches. The failures are chosen without the tables."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.analysis import reference
from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.errors import StoreError, show
from .._graphs.inner import InnerGraph
from .._layouts.solver import Failure, Solver
from .._querying.paged import AnySolver, Pager, lower

_TOLERANCE = 1e-9  # relative, where weights are fractions
_LEAST_BYTES = 1 << 28  # bytes for the answers that are gathered from several pages


class Trial(NamedTuple):
    source: int  # a vertex
    failure: Failure


def verify(solver: AnySolver, samples: int, seed: int, threads: int) -> int:
    """Raise StoreError, or return the number of distances that were compared."""
    graph, random = solver.graph, np.random.default_rng(seed)
    judge = _Judge(graph, "the oracle" if isinstance(solver, Solver) else str(solver.store.folder))
    trials = []
    sources = np.resize(random.permutation(solver.sources), samples)
    for source, count in zip(*np.unique(sources, return_counts=True), strict=True):
        draw = judge.failures(int(source), solver.layout.vertex_failures, random)
        trials += [Trial(int(source), draw()) for _ in range(count)]

    def check(page: Solver) -> None:
        for trial in trials:
            if page.ordinals.find_one(trial.source) is not None:
                answers = np.full((1, graph.n_vertices), np.inf)
                _gather([trial], answers, page)
                judge.compare(trial, answers[0])

    if isinstance(solver, Solver):
        check(solver)
    elif solver.layout.name == "hubs" and solver.store.nbytes > solver.budget and trials:
        _check_across_pages(solver, trials, judge, threads)
    else:
        solver.each_page(solver.sources, threads, check)
    return samples * graph.n_vertices


def _check_across_pages(pager: Pager, trials: list[Trial], judge: "_Judge", threads: int) -> None:
    """In the hub layout, an answer is the least that any page gives."""
    n = pager.graph.n_vertices
    at_once = max(1, max(pager.budget // 4, _LEAST_BYTES) // (8 * n))
    for start in range(0, len(trials), at_once):
        some = trials[start : start + at_once]
        answers = np.full((len(some), n), np.inf)
        pager.each_page(pager.sources, threads, partial(_gather, some, answers))
        for trial, row in zip(some, answers, strict=True):
            judge.compare(trial, row)


def _gather(trials: list[Trial], answers: Array, page: Solver) -> None:
    n = page.graph.n_vertices
    for (source, (kind, u, v)), least in zip(trials, answers, strict=True):
        failure = Failure(kind, indices(n, u), indices(n, v))
        lower(page, indices(n, source), np.arange(n, dtype=Index), failure, least)


class _Judge:
    """Knows the graph, and nothing of the tables."""

    def __init__(self, graph: InnerGraph, name: str) -> None:
        self._graph, self._name, self._tails = graph, name, arc_tails(graph.csr)

    def failures(
        self, source: int, of_vertices: bool, random: np.random.Generator
    ) -> Callable[[], Failure]:
        """Draw on shortest paths, and mostly where no other is as short: few others matter."""
        csr, tails = self._graph.csr, self._tails
        closed = self._closed(Trial(source, Failure()))
        best, arc_in = reference.search(csr, source, closed)
        tight = best[tails] + (csr.weight if len(csr.weight) else 1) == best[csr.head]
        has_one_arc = np.bincount(csr.head[tight & ~closed], minlength=len(best)) == 1
        reached = np.flatnonzero(arc_in != NONE)

        def draw() -> Failure:
            if not len(reached):
                return Failure()
            path = [int(random.choice(reached))]
            while (x := int(tails[arc_in[path[-1]]])) != source:
                path.append(x)
            vital = [y for y in path if has_one_arc[y]]
            y = int(random.choice(vital if vital and random.random() < 0.75 else path))
            x = int(tails[arc_in[y]])
            if of_vertices and random.random() < 0.5:
                return Failure(VERTEX, *[y if x == source else x] * 2)
            return Failure(EDGE, x, y)

        return draw

    def compare(self, trial: Trial, answers: Array) -> None:
        graph, (source, failure) = self._graph, trial
        truth, _ = reference.search(graph.csr, source, self._closed(trial))
        wrong = ~np.isclose(answers, truth, rtol=0 if graph.integral else _TOLERANCE, atol=0)
        if wrong.any():
            t = int(wrong.argmax())
            s, to, u, v = (show(graph.labels.label(x)) for x in (source, t, failure.u, failure.v))
            without = {NOTHING: "", EDGE: f" without ({u}, {v})", VERTEX: f" without {u}"}
            raise StoreError(
                f"{self._name} is wrong: from {s} to {to}{without[failure.kind]} "
                f"it answers {answers[t]}, and a fresh search finds {truth[t]}"
            )

    def _closed(self, trial: Trial) -> Array:
        """Mark the arcs that a search must not take."""
        graph, csr, (source, (kind, u, v)) = self._graph, self._graph.csr, trial
        closed = csr.head == u if kind == VERTEX else np.zeros(len(csr.head), bool)
        for x, y in [(u, v), (v, u)][: (kind == EDGE) * (1 if graph.directed else 2)]:
            copies = csr.first[x] + np.flatnonzero(csr.head[csr.first[x] : csr.first[x + 1]] == y)
            closed[copies[csr.weight[copies].argmin() if len(csr.weight) else 0]] = True
        if len(graph.zones):
            closed |= graph.zones[self._tails] & (self._tails != source)
        return np.asarray(closed)
