"""Routes under a failure, and the targets that it hurts."""

from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.routes.walk import Trip, find_route
from fastoracle_kernels.tables.queries import EDGE

from .._layouts.solver import Failure, Solver
from .results import labelled_table


def route(solver: Solver, ordinal: int, target: int, failure: Failure) -> Array:
    """Return the vertices from the source to the target, or none if it is cut off."""
    trip = Trip(ordinal, int(solver.sources[ordinal]), target, *failure)
    return find_route(solver.tables, solver.graph.reversed_network, trip)


def replacements(solver: Solver, ordinal: int, target: int) -> tuple[Array, Array, Array]:
    """Return the ends of each edge on a shortest path, and the distance when that edge fails."""
    vertices = route(solver, ordinal, target, Failure())
    u, v = vertices[:-1], vertices[1:]
    return u, v, solver.distances(ordinal, target, Failure(EDGE, u, v))


def most_vital_edge(solver: Solver, ordinal: int, target: int) -> tuple[Any, Any, float] | None:
    """Return the labels of the first edge that lengthens a trip most, and the new distance."""
    u, v, distance = replacements(solver, ordinal, target)
    before = solver.answer_one(ordinal, target, *Failure())
    if not _is_longer(solver, distance.max(initial=0), before):
        return None
    worst, label = distance.argmax(), solver.graph.labels.label
    return label(u[worst]), label(v[worst]), float(distance[worst])


def affected(solver: Solver, ordinal: int, failure: Failure) -> pa.Table:
    # Of the two ends of an edge, only the one that loses its own distance has losers below it.
    ends = np.array([failure.u, failure.v])
    before, after = (solver.distances(ordinal, ends, case) for case in (Failure(), failure))
    hurt = ends[_is_longer(solver, after, before)]
    targets = np.sort(solver.layout.below(solver.tables, ordinal, hurt[0])) if len(hurt) else hurt
    before, after = (solver.distances(ordinal, targets, case) for case in (Failure(), failure))
    changed = _is_longer(solver, after, before)
    numbers = {"before": before[changed], "after": after[changed]}
    return labelled_table(solver.graph, {"target": targets[changed]}, numbers)


def _is_longer(solver: Solver, after: Any, before: Any) -> Any:
    """Through another hub, a route as short is summed in another order, and may round otherwise."""
    rounding = solver.graph.network.rounding if solver.layout.name == "hubs" else 0
    return after > before * (1 + 4 * rounding)
