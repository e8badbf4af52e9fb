"""Replacement distances from hub labels: the length of a trip without each link of its route.

Between two junctions of the route, every link fails the same edge of the core, and none changes how
the trip reaches the core. So the trip is planned and its labels are scanned once. Then the layers
are asked in rising order of their intact distances, each about all the edges that it could still
help. Any layer's answer is an upper bound, so for the worst case an edge is dropped as soon as it
falls below one that is known.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..hubs.index import HubTables
from ..hubs.trip import Breach, Trip, in_tree, leg_length, plan, shows_a_cut, sides_in, through
from ..separate.lookups import below_failure, excess_at, rank_for
from ..separate.packing import read_vertex
from ..tables.queries import EDGE, NOTHING
from .walk import Routes

# An edge of the core between the junctions `u` and `v`, and its rows of the result.
_EDGE = record(best=np.float64, start=np.int64, stop=np.int64, u=Index, v=Index)


class _Scratch(NamedTuple):
    edges: Records
    unsettled: Array  # edges
    intact: Array  # by layer: the distance through it, or infinity once it is asked
    unasked: Array  # a copy, for one set of edges


def lower_in_core(tables: HubTables, routes: Routes, worst_only: bool, out: Array) -> Array:
    """Lower `out`, which has a row for each link. Return the rows outside the core, left as is.

    With `worst_only`, a row that is not the greatest of its trip may be left too high, though
    still below the greatest.
    """
    longest, layers = int(np.diff(routes.first).max(initial=0)), tables.stop_layer + 1
    edges, unsettled = np.empty(longest, _EDGE), np.empty(longest, Index)
    scratch = _Scratch(edges, unsettled, np.empty(layers), np.empty(layers))
    outside = np.ones(len(out), bool)
    _lower(tables, routes, worst_only, scratch, outside, out)
    return np.flatnonzero(outside)


@kernel
def _lower(
    tables: HubTables,
    routes: Routes,
    worst_only: bool,
    scratch: _Scratch,
    outside: Array,
    out: Array,
) -> None:
    edges, row = scratch.edges, 0
    for i in range(len(routes.first) - 1):
        route = routes.vertices[routes.first[i] : routes.first[i + 1]]
        count = _list_edges(tables, route, row, out, edges)
        row += max(len(route) - 1, 0)
        if not count:
            continue
        trip = plan(tables, route[0], route[-1], NOTHING, Index(0), Index(0))
        for layer in range(trip.layers):
            scratch.intact[layer] = through(tables, trip.legs, layer)
        _settle_trip(tables, trip, scratch, count, worst_only)
        for edge in edges[:count]:
            for at in range(edge.start, edge.stop):
                out[at], outside[at] = min(out[at], edge.best), False


@step
def _list_edges(tables: HubTables, route: Array, row: int, out: Array, edges: Records) -> int:
    """Count the edges of the core along a route, whose first link has this row."""
    footholds, count, tail, start, limit = tables.frame.footholds, 0, NONE, row, 0.0
    for at in range(len(route)):
        prefetch(footholds, route[min(at + 16, len(route) - 1)])
        hold = footholds[route[at]]
        if hold.parent == NONE:
            edge = edges[count]
            edge.best, edge.start, edge.stop = limit, start, row + at
            edge.u, edge.v = tail, hold.near if hold.far == NONE else hold.far  # into a zone
            count += tail != NONE
            tail, start, limit = hold.near, row + at, 0.0
        if at + 1 < len(route):
            limit = max(limit, out[row + at])
    return count


@step
def _settle_trip(
    tables: HubTables, trip: Trip, scratch: _Scratch, count: int, worst_only: bool
) -> None:
    """Ask the best layer about every edge, and then the others about those that still matter."""
    edges, unsettled, intact, _ = scratch
    layer, least = _take_least(intact[: trip.layers])
    for i in range(count):
        unsettled[i], edges[i].best = i, min(edges[i].best, trip.direct)
    if least == np.inf:
        return
    count, worst = _ask(tables, trip, layer, edges, unsettled[:count]), 0.0
    if worst_only and count:
        top = _move_greatest_last(edges, unsettled[:count])
        _settle(tables, trip, scratch, unsettled[count - 1 : count], 0.0)
        count, worst = count - 1, edges[top].best
    _settle(tables, trip, scratch, unsettled[:count], worst)


@step
def _settle(tables: HubTables, trip: Trip, scratch: _Scratch, asked: Array, worst: float) -> None:
    """Lower some edges until each is exact or below `worst`."""
    edges, _, intact, unasked = scratch
    for layer in range(trip.layers):
        unasked[layer] = intact[layer]
    count = len(asked)
    while count:
        layer, least = _take_least(unasked[: trip.layers])
        kept = 0
        for i in asked[:count]:
            asked[kept] = i
            kept += (edges[i].best > least) & (edges[i].best >= worst)
        count = _ask(tables, trip, layer, edges, asked[:kept])


@step
def _ask(tables: HubTables, trip: Trip, layer: int, edges: Records, asked: Array) -> int:
    """Lower some edges to their answers in a layer. Keep those that another layer could help."""
    trees, kept = tables.trees, 0
    for i in asked:
        for way in range(tables.frame.ways):
            first = trees.first_vertex[layer * tables.frame.ways + way]
            prefetch(trees.vertices, first + edges[i].u)
            prefetch(trees.vertices, first + edges[i].v)
    for i in asked:
        edge = edges[i]
        breach = Breach(np.int64(EDGE), edge.u, edge.v, trees.symmetric)
        to_hub = from_hub = np.inf
        for way in range(tables.frame.ways):
            tree, first, (failure, u, v, both_ways) = in_tree(tables, breach, layer, way)
            affected = below_failure(trees, first, failure, u, v, both_ways)
            for side in sides_in(tables, way):
                length = leg_length(tables, trip.legs[side], way, layer)
                if length < (to_hub if side < 2 else from_hub):
                    end = read_vertex(trees, first + trip.legs[side].junction)
                    length += excess_at(trees, tree, end.profile, rank_for(end, affected))
                    to_hub = min(to_hub, length if side < 2 else np.inf)
                    from_hub = min(from_hub, np.inf if side < 2 else length)
        edge.best, asked[kept] = min(edge.best, to_hub + from_hub), i
        kept += not shows_a_cut(tables, layer, to_hub, from_hub)
    return kept


@step
def _take_least(lengths: Array) -> tuple[int, float]:
    place, least = 0, np.inf
    for at in range(len(lengths)):
        if lengths[at] < least:
            place, least = at, lengths[at]
    if least < np.inf:
        lengths[place] = np.inf
    return place, least


@step
def _move_greatest_last(edges: Records, listed: Array) -> Scalar:
    place = last = len(listed) - 1
    for at in range(last):
        place = at if edges[listed[at]].best > edges[listed[place]].best else place
    listed[place], listed[last] = listed[last], listed[place]
    return listed[last]
