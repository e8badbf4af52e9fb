"""Routes under a failure of any kind, and the links that they take."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen
from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.routes.links import Avoided, LinkArcs, Taken, choose_links
from fastoracle_kernels.routes.walk import Routes
from fastoracle_kernels.tables.queries import EDGE

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._layouts.answerer import LINK, Answerer, Failure, Trips, link_counts
from .link_failures import answered, rows_without_failure

_NO_NUMBERS = frozen(np.empty(0, Index))


def route(solver: Answerer, ordinal: int, target: int, failure: Failure) -> Array:
    """Return the vertices from the source to the target, or none if it is cut off."""
    return routes_of(solver, Trips.one(ordinal, target, failure)).vertices


def routes_of(solver: Answerer, trips: Trips) -> Routes:
    """Do what `Answerer.routes` does, for a failure of any kind."""
    if not len(trips.targets):
        return Routes(np.zeros(1, np.int64), np.empty(0, Index))
    if (intact := rows_without_failure(trips.failure)) is not None:
        parts = [
            solver.routes(*trips.intact().take(intact)),
            routes_of(solver, trips.take(~intact)),
        ]
        return picked(parts, np.argsort(np.argsort(~intact, kind="stable")))
    if trips.failure.kind != LINK or solver.takes_links:
        return solver.routes(*trips)
    graph, links = solver.graph, trips.failure.u
    tails, heads, gaps = (
        graph.links.tail[links],
        graph.links.head[links],
        graph.multigraph.gaps[links],
    )
    forward, backward = gaps[:, 0], gaps[:, 1] if graph.directed else np.zeros(len(links))
    u, v = np.where(forward > 0, tails, heads), np.where(forward > 0, heads, tails)
    routes = _routes_past(solver, trips, u, v, np.where(forward > 0, forward, backward))
    # A route that minds one arc of a two-way link is the answer, unless it takes the other.
    again = _taking(routes, v, u, (forward > 0) & (backward > 0))
    if not len(again):
        return routes
    u, v = u[again], v[again]
    others = _routes_past(solver, trips.take(again), v, u, backward[again])
    parts, chosen = [routes, others], np.arange(len(links))
    chosen[again] = len(links) + np.arange(len(again))
    for at in _taking(others, u, v, np.ones(len(again), bool)).tolist():
        vertices = _spliced(_one(routes, again[at]), _one(others, at), v[at])
        chosen[again[at]] = len(links) + len(again) + len(parts) - 2
        parts.append(Routes(np.array([0, len(vertices)]), vertices))
    return picked(parts, chosen)


def links_taken(graph: InnerGraph, routes: Routes, failure: Failure) -> Taken:
    """Return the links of all routes, one after another."""
    failed = u = v = _NO_NUMBERS
    if failure.kind == EDGE:
        u, v = frozen(failure.u, Index), frozen(failure.v, Index)
    elif failure.kind == LINK:
        failed, owner = failure.u, graph.links.owner
        if owner is not None:
            failed = np.where(failed == NONE, NONE, owner.take(failed, mode="clip"))
    count = int(link_counts(routes).sum())
    tail, head, link = np.empty((3, count), Index)
    taken = Taken(tail, head, link, np.empty(count), np.empty(count))
    avoided = Avoided(frozen(failed, Index), u, v, not graph.directed)
    choose_links(link_arcs(graph), frozen(routes.first), frozen(routes.vertices), avoided, taken)
    return taken


@per_object
def link_arcs(graph: InnerGraph) -> LinkArcs:
    """Of two mirrored rows, an arc names the shorter, or else the one written in its direction."""
    links, arcs = graph.links, graph.multigraph
    name = arcs.row
    if links.owner is not None:
        mirror = np.arange(len(links))
        later = np.flatnonzero(links.owner != mirror)
        mirror[links.owner[later]] = later
        other = mirror[name]
        lengths = np.ones(len(links)) if links.forward is None else links.forward
        leads_on = (links.tail[other] == arc_tails(arcs.csr)) & (lengths[other] == lengths[name])
        name = np.where(leads_on | (lengths[other] < lengths[name]), other, name)
    return LinkArcs(arcs.csr, frozen(arcs.link, Index), frozen(name, Index))


def _routes_past(solver: Answerer, trips: Trips, u: Array, v: Array, gaps: Array) -> Routes:
    """Avoid each arc, unless a parallel link is the shorter choice. A self-loop fails nothing."""
    trips = trips._replace(failure=Failure(EDGE, u, np.where(gaps > 0, v, u)))
    if len(at := np.flatnonzero((gaps > 0) & (gaps < np.inf))):
        some = trips.take(at)
        stays = at[answered(solver, some) > answered(solver, some.intact()) + gaps[at]]
        trips.failure.v[stays] = u[stays]
    return solver.routes(*trips)


def _taking(routes: Routes, u: Array, v: Array, wanted: Array) -> Array:
    """Return those of the wanted trips whose route steps from its `u` to its `v`."""
    if not wanted.any():
        return np.flatnonzero(wanted)
    trip, vertices = np.repeat(np.arange(len(u)), np.diff(routes.first)), routes.vertices
    hits = (vertices == u[trip])[:-1] & (vertices == v[trip])[1:] & (trip[:-1] == trip[1:])
    found = trip[:-1][hits]
    return np.asarray(found[wanted[found]])


def _spliced(first: Array, second: Array, meeting: int) -> Array:
    """Two routes cross a link in opposite senses: follow one up to it, and the other from there."""
    rest = second[int(np.argmax(second == meeting)) :]
    joint = int(np.argmax(np.isin(first, rest)))
    return np.append(first[:joint], rest[int(np.argmax(rest == first[joint])) :])


def _one(routes: Routes, trip: int) -> Array:
    return routes.vertices[routes.first[trip] : routes.first[trip + 1]]


def picked(parts: Sequence[Routes], chosen: Array) -> Routes:
    """Return some routes, which are counted through all the parts."""
    sizes = np.concatenate([np.diff(part.first) for part in parts])
    starts, sizes = (sizes.cumsum() - sizes)[chosen], sizes[chosen]
    first = np.append(0, sizes.cumsum())
    places = np.repeat(starts - first[:-1], sizes) + np.arange(first[-1])
    return Routes(first, np.concatenate([part.vertices for part in parts])[places])
