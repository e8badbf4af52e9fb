"""Questions about one trip or one source, which speak of vertices and edges rather than links."""

from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, indices
from fastoracle_kernels.tables.queries import EDGE

from .._layouts.answerer import LINK, Failure, Trips
from .._layouts.solver import Solver
from .link_failures import arcs_of, distances
from .results import labelled_table


def replacements(solver: Solver, ordinal: int, target: int) -> tuple[Array, Array, Array]:
    """Return the ends of each edge on a shortest path, and the distance when that edge fails."""
    routes = solver.routes(*Trips.one(ordinal, target, Failure()))
    u, v = routes.vertices[:-1], routes.vertices[1:]
    distance = np.full(len(u), np.inf)
    solver.replacements(indices(1, ordinal), routes, Failure(EDGE, u, v), distance, False)
    return u, v, distance


def most_vital_edge(solver: Solver, ordinal: int, target: int) -> tuple[Any, Any, float] | None:
    """Return the labels of the first edge that lengthens a trip most, and the new distance."""
    u, v, distance = replacements(solver, ordinal, target)
    before = solver.answer_one(ordinal, target, *Failure())
    if not _is_longer(solver, distance.max(initial=0), before):
        return None
    worst, label = distance.argmax(), solver.graph.labels.label
    return label(u[worst]), label(v[worst]), float(distance[worst])


def affected(solver: Solver, ordinal: int, failure: Failure) -> pa.Table:
    """Return the targets whose distance grows, with the distances before and after."""
    suspects = [failure]
    if failure.kind == LINK:
        suspects = [Failure(EDGE, u, v) for u, v, _ in arcs_of(solver.graph, failure.u)]
    # Only the end that loses its own distance has such targets below it.
    ends = np.array([end for suspect in suspects for end in suspect[1:]], np.int64)
    targets, before, after = _longer(solver, ordinal, ends, failure)
    if len(targets):
        below = np.sort(solver.layout.below(solver.tables, ordinal, targets[0]))
        targets, before, after = _longer(solver, ordinal, below, failure)
    return labelled_table(solver.graph, {"target": targets}, {"before": before, "after": after})


def _longer(solver: Solver, ordinal: int, targets: Array, failure: Failure) -> tuple[Array, ...]:
    before, after = (distances(solver, ordinal, targets, case) for case in (Failure(), failure))
    changed = _is_longer(solver, after, before)
    return targets[changed], before[changed], after[changed]


def _is_longer(solver: Solver, after: Any, before: Any) -> Any:
    """Through another hub, a route as short is summed in another order, and may round otherwise."""
    rounding = solver.graph.network.rounding if solver.layout.any_pair else 0
    return after > before * (1 + 4 * rounding)
