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
from ..containers.csr import Csr, arc_length
from ..queries.single import Tables
from ..replacement.search import Network, is_zone
from ..tables.queries import EDGE, Queries
from .labels import STAGES, new_labels
from .links import two_shortest
from .probes import PROBE, prefetch_probe, prepare, probe

GROUP = 64  # the bits of a cell of `seen`
# A vertex that a walker has reached, the arc into it to try next, and the visit before it.
_VISIT = record(vertex=Index, arc=Index, previous=Index)
_WALKER = record(
    **PROBE,
    bit=np.uint64,
    total=np.float64,  # the distance of the target
    tolerance=np.float64,  # as a share of a distance
    latest=Index,  # a visit; NONE if there is no route
    source=Index,  # a vertex
    target=Index,
    failed=Index,  # an arc, or NONE
    failed_back=Index,
    is_known=bool,  # whether the distance is the tables' own, and no rounded difference
    is_forced=bool,  # whether the probe's arc must be tight, so that the tables are not asked
    is_sure=bool,  # whether one of the arcs that are left is known to be tight
)


class Routes(NamedTuple):
    """The route of trip i is vertices[first[i] : first[i + 1]], and empty if it is cut off."""

    first: Array  # int64
    vertices: Array


class Scratch(NamedTuple):
    walkers: Records
    active: Array
    labels: Array  # by walker
    seen: Array  # by vertex: a bit for each walker
    visits: Records
    used: Array  # one cell: the number of visits


def new_scratch(tables: Tables, n_vertices: int, n_visits: int) -> Scratch:
    walkers, active = np.empty(GROUP, _WALKER), np.empty(GROUP, Index)
    seen, visits = np.zeros(n_vertices, np.uint64), np.empty(n_visits, _VISIT)
    return Scratch(walkers, active, new_labels(tables, GROUP), seen, visits, np.zeros(1, np.int64))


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
    """Go on from the trip `done` until there is no more space, and return how many are done.

    `reverse` has every arc turned round. The visits of a group must fit both in `scratch` and at
    the end of `routes`.
    """
    walkers, _, _, seen, visits, used = scratch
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
        walker.ordinal, walker.source = ordinals[trip], sources[ordinals[trip]]
        walker.failure, walker.u, walker.v = failure, u[trip], v[trip]
        walker.target = walker.probe = targets[trip]
        walker.latest = walker.failed = walker.failed_back = NONE
        walker.distance, walker.allowed = np.nan, np.inf
        walker.length, walker.is_forced = 0, False
        walker.tolerance, walker.bit, active[i] = (
            4 * reverse.rounding,
            np.uint64(1) << np.uint64(i),
            i,
        )
        prepare(tables, walker, scratch.labels[i])
        if failure == EDGE:
            walker.failed = two_shortest(graph, v[trip], u[trip], NONE)[0]
            if reverse.symmetric:
                walker.failed_back = two_shortest(graph, u[trip], v[trip], NONE)[0]
    while count:
        for stage in range(STAGES * (count > 1)):
            for i in active[:count]:
                _prefetch_arcs(graph, scratch.seen, walkers[i].probe, stage)
                if not walkers[i].is_forced:
                    prefetch_probe(tables, walkers[i], stage)
        if scratch.used[0] + count > len(scratch.visits):
            return False
        kept = 0
        for i in active[:count]:
            walker = walkers[i]
            found = walker.distance - walker.length
            if not walker.is_forced:
                found = probe(tables, walker, scratch.labels[i])
            _take_answer(reverse, scratch, walker, found)
            _choose_probe(reverse, scratch, walker)
            active[kept] = i
            kept += walker.probe != NONE
        count = kept
    return True


@step
def _prefetch_arcs(graph: Csr, seen: Array, x: Scalar, stage: int) -> None:
    if stage == 0:
        prefetch(graph.first, x)
    elif stage == 1:
        prefetch(graph.head, graph.first[x])
        prefetch(graph.weight, graph.first[x] * (len(graph.weight) > 0))
    elif len(graph.head):
        for arc in range(4):
            soon: Scalar = min(graph.first[x] + arc, len(graph.head) - 1)
            prefetch(seen, graph.head[np.uint64(soon)])


@step
def _take_answer(reverse: Network, scratch: Scratch, walker: Scalar, found: Scalar) -> None:
    """Go on to the probed vertex if its arc is tight."""
    is_exact = reverse.rounding == 0
    if walker.latest == NONE:
        walker.total = found
        if found < np.inf:
            _visit(reverse, scratch, walker, found, np.inf)
    elif not (walker.is_known | walker.is_forced):
        walker.distance = found
    else:
        scratch.visits[walker.latest].arc += 1
        walker.is_sure &= is_exact  # a fraction may miss by a rounding
        if walker.is_forced | (found + walker.length <= walker.allowed):
            _visit(reverse, scratch, walker, found, walker.length)
    walker.is_known = is_exact | (not walker.is_forced)


@step
def _choose_probe(reverse: Network, scratch: Scratch, walker: Scalar) -> None:
    graph, walker.probe, walker.is_forced = reverse.csr, NONE, False
    while walker.latest != NONE and scratch.visits[walker.latest].vertex != walker.source:
        here = scratch.visits[walker.latest]
        stop = graph.first[Index(here.vertex + 1)]
        arc = here.arc = _next_open(reverse, scratch.seen, walker, here.arc, stop)
        if arc == stop:
            _step_back(scratch, walker)
            continue
        is_last = _next_open(reverse, scratch.seen, walker, arc + 1, stop) == stop
        walker.is_forced, walker.length = walker.is_sure & is_last, arc_length(graph, arc)
        walker.probe = graph.head[arc] if walker.is_known | walker.is_forced else here.vertex
        walker.allowed = walker.distance * (1 + walker.tolerance) if walker.is_known else np.inf
        return


@step
def _visit(
    reverse: Network, scratch: Scratch, walker: Scalar, distance: Scalar, length: Scalar
) -> None:
    """After an arc of some length, all that was seen is farther than here, and not in the way."""
    visit, x = scratch.visits[np.uint64(scratch.used[0])], walker.probe
    visit.vertex, visit.arc, visit.previous = x, reverse.csr.first[x], walker.latest
    walker.latest, walker.distance = scratch.used[0], distance
    walker.is_sure = length > 2 * walker.tolerance * walker.total
    scratch.seen[x] |= walker.bit
    scratch.used[0] += 1


@step
def _step_back(scratch: Scratch, walker: Scalar) -> None:
    """Leave a dead end, or start again if there is nothing to go back to.

    Among lengths of very different sizes, the distances of neighbours can disagree by more than the
    tolerance, so that no route is found. The next try allows more.
    """
    walker.latest = scratch.visits[walker.latest].previous
    walker.distance, walker.is_known, walker.is_sure = np.nan, False, False
    if walker.latest == NONE and 0 < walker.tolerance < 1:
        for visit in scratch.visits[: scratch.used[0]]:
            scratch.seen[visit.vertex] &= ~walker.bit
        walker.probe, walker.allowed, walker.tolerance = walker.target, np.inf, 4 * walker.tolerance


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
