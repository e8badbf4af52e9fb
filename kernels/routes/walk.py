"""Read routes off a distance oracle: walk back from the target along tight arcs.

An arc x→y is tight if d(x) + length = d(y), and the walk takes the first that it finds. It asks the
tables for d(x), a *probe*, unless the arc is the last one left and so must be tight. Where lengths
are zero, tight arcs form cycles and dead ends, so the walk is a depth-first search.

A probe is a few dependent cache misses. So a group of trips walks side by side, and the loads for
all their next probes start before the first is answered.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers.csr import arc_length
from ..queries.single import Tables
from ..replacement.search import Network, is_zone
from ..tables.queries import EDGE, Queries
from .links import two_shortest
from .probes import STAGES, prefetch_probe, probe

GROUP = 32  # the bits of a cell of `seen`
# A vertex that a walker has reached, the arc into it to try next, and the visit before it.
_VISIT = record(vertex=Index, arc=Index, previous=Index)
_WALKER = record(
    distance=np.float64,  # of the latest visit; NaN until it is known
    total=np.float64,  # of the target
    tolerance=np.float64,  # as a share of a distance
    latest=Index,  # a visit; NONE if there is no route
    probe=Index,  # NONE once the walk is over
    source=Index,  # a vertex
    target=Index,
    bit=Index,
    failed=Index,  # an arc, or NONE
    failed_back=Index,
    is_sure=bool,  # whether one of the arcs that are left is known to be tight
)


class Routes(NamedTuple):
    """The route of trip i is vertices[first[i] : first[i + 1]], and empty if it is cut off."""

    first: Array  # int64
    vertices: Array


class Scratch(NamedTuple):
    walkers: Records
    active: Array
    seen: Array  # by vertex: a bit for each walker
    visits: Records
    used: Array  # one cell: the number of visits


def new_scratch(n_vertices: int, n_visits: int) -> Scratch:
    walkers, active = np.empty(GROUP, _WALKER), np.empty(GROUP, Index)
    seen, visits = np.zeros(n_vertices, Index), np.empty(n_visits, _VISIT)
    return Scratch(walkers, active, seen, visits, np.zeros(1, np.int64))


@kernel
def walk(
    tables: Tables,
    reverse: Network,
    sources: Array,
    scratch: Scratch,
    queries: Queries,
    done: int,
    routes: Routes,
) -> int:
    """Go on from the trip `done` until there is no more room, and return how many are done.

    `reverse` has every arc turned round. Room for the visits of a group is needed both in `scratch`
    and at the end of `routes`.
    """
    walkers, _, seen, visits, used = scratch
    while done < len(queries.target):
        count, used[0] = min(GROUP, len(queries.target) - done), 0
        fits = _walk_group(tables, reverse, sources, scratch, queries, done, count)
        for visit in visits[: used[0]]:
            seen[visit.vertex] = 0
        if not fits or routes.first[done] + used[0] > len(routes.vertices):
            break
        for walker in walkers[:count]:
            at, latest = routes.first[done], walker.latest
            while latest != NONE:
                routes.vertices[at], latest = visits[latest].vertex, visits[latest].previous
                at += 1
            done += 1
            routes.first[done] = at
    return done


@step
def _walk_group(
    tables: Tables,
    reverse: Network,
    sources: Array,
    scratch: Scratch,
    queries: Queries,
    start: int,
    count: int,
) -> bool:
    """Return False if the visits do not fit."""
    graph, (failure, ordinals, targets, u, v) = reverse.csr, queries
    walkers, active = scratch.walkers, scratch.active
    for i in range(count):
        walker, trip = walkers[i], start + i
        walker.source, walker.bit, active[i] = sources[ordinals[trip]], 1 << i, i
        walker.target = walker.probe = targets[trip]
        walker.latest = walker.failed = walker.failed_back = NONE
        walker.tolerance = 4 * reverse.rounding
        if failure == EDGE:
            walker.failed = two_shortest(graph, v[trip], u[trip], NONE)[0]
            if reverse.symmetric:
                walker.failed_back = two_shortest(graph, u[trip], v[trip], NONE)[0]
    while count:
        for stage in range(STAGES * (count > 1)):
            for i in active[:count]:
                prefetch_probe(tables, ordinals[start + i], walkers[i].probe, stage)
        kept = 0
        for i in active[:count]:
            walker, trip = walkers[i], start + i
            found = probe(tables, ordinals[trip], walker.probe, failure, u[trip], v[trip])
            if not _advance(reverse, scratch, walker, found):
                return False
            active[kept] = i
            kept += walker.probe != NONE
        count = kept
    return True


@step
def _advance(reverse: Network, scratch: Scratch, walker: Scalar, found: Scalar) -> bool:
    """Take the answer to a probe, and walk on until the next is needed. False if out of room."""
    graph, visits, is_exact = reverse.csr, scratch.visits, reverse.rounding == 0
    onward, length = NONE, np.inf  # the vertex to visit next, and the arc to it
    if walker.latest == NONE:
        walker.total = found
        onward = walker.target if found < np.inf else NONE
    elif np.isnan(walker.distance):
        walker.distance = found
    else:
        here = visits[walker.latest]
        length = arc_length(graph, here.arc)
        is_tight = found + length <= walker.distance * (1 + walker.tolerance)
        onward, here.arc = walker.probe if is_tight else NONE, here.arc + 1
        walker.is_sure &= is_exact  # a fraction may have missed by a rounding
    walker.probe = NONE
    while onward != NONE or walker.latest != NONE:
        if onward != NONE:
            if scratch.used[0] == len(visits):
                return False
            _visit(reverse, scratch, walker, onward, found, length)
            if onward == walker.source:
                break
        here = visits[walker.latest]
        stop = graph.first[Index(here.vertex + 1)]
        arc = here.arc = _next_open(reverse, scratch.seen, walker, here.arc, stop)
        if arc == stop:
            onward, found, length = _step_back(scratch, walker), walker.total, np.inf
        elif walker.is_sure and _next_open(reverse, scratch.seen, walker, arc + 1, stop) == stop:
            onward, length, here.arc = graph.head[arc], arc_length(graph, arc), stop
            found = walker.distance - length if is_exact else np.nan
        else:
            walker.probe = here.vertex if np.isnan(walker.distance) else graph.head[arc]
            prefetch(graph.head, graph.first[walker.probe])
            break
    return True


@step
def _visit(
    reverse: Network, scratch: Scratch, walker: Scalar, x: Scalar, distance: Scalar, length: Scalar
) -> None:
    """After an arc of some length, all that was seen is farther than x, and not in its way."""
    visit = scratch.visits[np.uint64(scratch.used[0])]
    visit.vertex, visit.arc, visit.previous = x, reverse.csr.first[x], walker.latest
    walker.latest, walker.distance = scratch.used[0], distance
    walker.is_sure = length > 2 * walker.tolerance * walker.total
    scratch.seen[x] |= walker.bit
    scratch.used[0] += 1


@step
def _step_back(scratch: Scratch, walker: Scalar) -> Scalar:
    """Leave a dead end. Return the target if the walk is to start again, or else NONE.

    Among lengths of very different sizes, the distances of neighbours can disagree by more than the
    tolerance, so that no route is found. The next try allows more.
    """
    walker.latest = scratch.visits[walker.latest].previous
    walker.distance, walker.is_sure = np.nan, False
    if walker.latest != NONE or not 0 < walker.tolerance < 1:
        return NONE
    for visit in scratch.visits[: scratch.used[0]]:
        scratch.seen[visit.vertex] &= ~walker.bit
    walker.tolerance *= 4
    return walker.target


@step
def _next_open(
    reverse: Network, seen: Array, walker: Scalar, start: Scalar, stop: Scalar
) -> Scalar:
    """Return the first of some arcs that the walker may take, or `stop`."""
    arc = Index(start)
    while arc < stop:
        x = reverse.csr.head[arc]
        is_closed = (arc == walker.failed) | (arc == walker.failed_back)
        is_closed |= is_zone(reverse, x) & (x != walker.source)
        if not (is_closed | (seen[x] & walker.bit != 0)):
            break
        arc = Index(arc + 1)
    return arc
