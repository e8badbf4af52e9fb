"""The distance of a trip without each link of its route, and the worst of them, in numbers."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices
from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.routes.links import Taken
from fastoracle_kernels.routes.walk import Routes
from fastoracle_kernels.tables.queries import EDGE

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._layouts.answerer import LINK, Answerer, Failure, Trips, link_counts, trip_of_each_link
from .link_failures import answered
from .link_routes import link_arcs, links_taken, routes_of

# Gives the network with one more failure.
Under: TypeAlias = Callable[[Failure], Answerer]


def worst_cases(solver: Answerer, trips: Trips) -> tuple[Array, Array, Array]:
    """Return the distance of each trip, the worst, and the first link that causes it or NONE."""
    graph, before = solver.changed_graph, answered(solver, trips)
    worst, link = before.copy(), indices(len(before), NONE)
    arcs, sources = link_arcs(graph), solver.sources[trips.ordinals]
    is_trip = (before < np.inf) & (sources != trips.targets)
    # From a dead end, of which roads have many, the first link is the worst without a route.
    is_dead_end = is_trip & (arcs.csr.first[sources + 1] - arcs.csr.first[sources] == 1)
    worst[is_dead_end], link[is_dead_end] = np.inf, arcs.name[arcs.csr.first[sources[is_dead_end]]]
    others = np.flatnonzero(is_trip & ~is_dead_end)
    found = routes_of(solver, trips := trips.take(others))
    is_simple = not (solver.takes_links or _has_parallel_links(graph))
    taken = _steps(found) if is_simple else links_taken(graph, found, trips.failure)
    after = replaced(solver, trips, before[others], found, taken, worst_only=True)
    rows = _first_greatest(after, link_counts(found))
    # A route as short, but summed in another order, may round otherwise.
    matters = after[rows] > before[others] * (1 + 4 * graph.network.rounding)
    others, rows = others[matters], rows[matters]
    ends = np.column_stack([taken.tail[rows], taken.head[rows]]).ravel()
    steps = Routes(np.arange(0, len(ends) + 1, 2), ends)
    worst[others], link[others] = after[rows], links_taken(graph, steps, Failure()).link
    return before, worst, link


def replaced(
    solver: Answerer, trips: Trips, before: Array, found: Routes, taken: Taken, *, worst_only: bool
) -> Array:
    """Return the distance of each trip without each link of its route."""
    if solver.takes_links:
        failure = Failure(LINK, taken.link, taken.link)
        after: Array = np.full(len(taken.link), np.inf)
    else:  # the trip may also stay as it is, and take the next parallel link
        failure = Failure(EDGE, taken.tail, taken.head)
        after = np.repeat(before, link_counts(found)) + taken.gap
    if len(after):
        solver.replacements(trips.ordinals, found, failure, after, worst_only)
    return after


def replaced_under(
    under: Under, solver: Answerer, trips: Trips, found: Routes, taken: Taken
) -> Array:
    """With the trip's own failure that makes two, which no table knows."""
    trip, (kind, u, v) = trip_of_each_link(found), trips.failure
    after = np.empty(len(trip))
    for rows in groups((u.astype(np.int64) << 32 | v)[trip]) if len(trip) else []:
        x, y = int(u[trip[rows[0]]]), int(v[trip[rows[0]]])
        is_intact = x == y if kind == EDGE else x == NONE
        changed = solver if is_intact else under(Failure(kind, x, y))
        sources = solver.sources[trips.ordinals[trip[rows]]].astype(np.int64)
        links = Failure(LINK, taken.link[rows], taken.link[rows])
        asked = Trips(changed.ordinals.find(sources), trips.targets[trip[rows]], links)
        after[rows] = answered(changed, asked)
    return after


def _steps(found: Routes) -> Any:
    """Stand in for `links_taken` where no links are parallel. No route may be empty."""
    tail, head = (
        np.delete(found.vertices, found.first[1:] - 1),
        np.delete(found.vertices, found.first[:-1]),
    )
    return SimpleNamespace(tail=tail, head=head, gap=np.inf)


@per_object
def _has_parallel_links(graph: InnerGraph) -> bool:
    return bool(
        np.any(
            np.diff(arc_tails(csr := graph.multigraph.csr).astype(np.int64) << 32 | csr.head) == 0
        )
    )


def _first_greatest(values: Array, counts: Array) -> Array:
    """Return the first row of each group that has its maximum. No group is empty."""
    starts = counts.cumsum() - counts
    hits = np.flatnonzero(values == np.repeat(np.maximum.reduceat(values, starts), counts))
    return np.asarray(hits[hits.searchsorted(starts)])


def groups(keys: Array) -> list[Array]:
    """Return the rows of each key. Without any rows, that is one empty group."""
    order = keys.argsort(kind="stable")
    return np.split(order, np.flatnonzero(keys[order][1:] != keys[order][:-1]) + 1)
