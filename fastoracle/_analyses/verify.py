"""Check a store: every file, and sampled failures against a fresh search."""

import numpy as np

from fastoracle_kernels.analysis import reference
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.errors import StoreError, show
from .._layouts.solver import Failure, Solver
from .._store.read import Store
from .routes import route

_TOLERANCE = 1e-9  # relative, where weights are fractions


def verify(store: Store, samples: int, seed: int, budget: int, threads: int | None) -> int:
    """Raise StoreError, or return the number of distances that were compared."""
    random = np.random.default_rng(seed)
    ordinals = np.arange(len(store.sources))
    draws = np.bincount(np.resize(random.permutation(ordinals), samples), minlength=len(ordinals))
    for group in store.groups(ordinals, budget):
        solver = store.load(group, threads)
        for ordinal in np.repeat(np.arange(len(group)), draws[group]).tolist():
            _compare(store, solver, ordinal, _draw_failure(store, solver, ordinal, random))
        del solver  # before the next is loaded
    return samples * store.graph.n_vertices


def _draw_failure(
    store: Store, solver: Solver, ordinal: int, random: np.random.Generator
) -> Failure:
    """Choose on a shortest path, and a failure that matters if there is one: most do not."""
    reached = solver.layout.below(solver.tables, ordinal, int(solver.sources[ordinal]))
    target = int(random.choice(reached))
    path = route(solver, ordinal, target, Failure())
    if not len(path):  # the tables contradict the graph, and the plain distances will show it
        _compare(store, solver, ordinal, Failure())
    if len(path) < 2:
        return Failure()
    if solver.layout.vertex_failures and random.random() < 0.5:
        choices = Failure(VERTEX, path[1:], path[1:])
    else:
        choices = Failure(EDGE, path[:-1], path[1:])
    after = solver.distances(ordinal, target, choices)
    matters = np.flatnonzero(after > solver.answer_one(ordinal, target, *Failure()))
    # Now and then take any, as a wrong table may deny that one matters.
    at = random.choice(matters if len(matters) and random.random() < 0.75 else len(after))
    return Failure(choices.kind, int(choices.u[at]), int(choices.v[at]))


def _compare(store: Store, solver: Solver, ordinal: int, failure: Failure) -> None:
    graph, source = solver.graph, int(solver.sources[ordinal])
    closed = _arcs_of(graph.csr, graph.directed, failure)
    if len(graph.zones):
        tails = arc_tails(graph.csr)
        closed |= graph.zones[tails] & (tails != source)
    truth = reference.distances(graph.csr, source, closed)
    answers = solver.distances(ordinal, np.arange(graph.n_vertices), failure)
    wrong = ~np.isclose(answers, truth, rtol=0 if graph.integral else _TOLERANCE, atol=0)
    if wrong.any():
        t = int(wrong.argmax())
        s, to, u, v = (show(graph.labels.label(x)) for x in (source, t, failure.u, failure.v))
        without = {NOTHING: "", EDGE: f" without ({u}, {v})", VERTEX: f" without {u}"}
        raise StoreError(
            f"{store.folder} is wrong: from {s} to {to}{without[failure.kind]} "
            f"it answers {answers[t]}, and a fresh search finds {truth[t]}"
        )


def _arcs_of(csr: Csr, directed: bool, failure: Failure) -> Array:
    kind, u, v = failure
    if kind == VERTEX:
        return np.asarray(csr.head == u)
    failed = np.zeros(len(csr.head), bool)
    for x, y in [(u, v), (v, u)][: (kind == EDGE) * (1 if directed else 2)]:
        copies = csr.first[x] + np.flatnonzero(csr.head[csr.first[x] : csr.first[x + 1]] == y)
        failed[copies[csr.weight[copies].argmin() if len(csr.weight) else 0]] = True
    return failed
