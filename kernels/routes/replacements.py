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
from ..base.machine import choose, prefetch
from ..hubs.index import HubTables
from ..hubs.trip import CoreFailure, Trip, in_tree, leg_length, plan, shows_a_cut, sides_in, through
from ..separate.lookups import (
    Lookups,
    below_failure,
    no_lookups,
    plan_lookup,
    rank_for,
    run_lookups,
)
from ..separate.packing import read_vertex
from ..tables.queries import EDGE, NOTHING
from .walk import Routes

# An edge of the core between the junctions `u` and `v`, its rows of the result, and the subtree
# below it in the tree that is being asked.
_EDGE = record(
    best=np.float64,
    start=np.int64,
    stop=np.int64,
    **dict.fromkeys(["u", "v", "position", "size", "rank"], Index),
)
_AHEAD = 48


class _Scratch(NamedTuple):
    edges: Records
    unsettled: Array  # edges
    intact: Array  # by layer: the distance through it, or infinity once it is asked
    unasked: Array  # a copy, for one set of edges
    lengths: Array  # of the four legs in a layer
    lookups: Lookups


def lower_in_core(tables: HubTables, routes: Routes, worst_only: bool, out: Array) -> Array:
    """Lower `out`, which has a row for each link. Return the rows outside the core, left as is.

    With `worst_only`, a row that is not the greatest of its trip may be left too high, though
    still below the greatest.
    """
    longest, layers = int(np.diff(routes.first).max(initial=0)), tables.stop_layer + 1
    edges, unsettled = np.empty(longest, _EDGE), np.empty(longest, Index)
    scratch = _Scratch(
        edges, unsettled, np.empty(layers), np.empty(layers), np.empty(4), no_lookups(4 * longest)
    )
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
        count = (
            _list_edges(tables, routes.vertices[routes.first[i] :], len(route), row, out, edges)
            if len(route) > 1
            else 0
        )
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
def _list_edges(
    tables: HubTables, vertices: Array, length: int, row: int, out: Array, edges: Records
) -> int:
    """Count the edges of the core along the route at the start of `vertices`, from a row on."""
    accesses, count, tail, start, limit = tables.frame.accesses, 0, NONE, row, 0.0
    for at in range(length):
        prefetch(accesses, vertices[np.uint64(min(at + _AHEAD, len(vertices) - 1))])
        access, edge = accesses[vertices[at]], edges[np.uint64(count)]
        is_junction = access.parent == NONE
        edge.best, edge.start, edge.stop = limit, start, row + at
        edge.u, edge.v = tail, choose(access.far == NONE, access.near, access.far)  # into a zone
        count += is_junction & (tail != NONE)
        tail, start = choose(is_junction, access.near, tail), choose(is_junction, row + at, start)
        limit = max(choose(is_junction, 0.0, limit), out[np.uint64(min(row + at, len(out) - 1))])
    return count


@step
def _settle_trip(
    tables: HubTables, trip: Trip, scratch: _Scratch, count: int, worst_only: bool
) -> None:
    """Ask the best layer about every edge, and then the others about those that still matter."""
    edges, unsettled, intact, _, _, _ = scratch
    layer, least = _take_least(intact[: trip.layers])
    for i in range(count):
        unsettled[i], edges[i].best = i, min(edges[i].best, trip.direct)
    if least == np.inf:
        return
    count, worst = _ask(tables, trip, layer, scratch, unsettled[:count]), 0.0
    if worst_only and count:
        top = _move_greatest_last(edges, unsettled[:count])
        _settle(tables, trip, scratch, unsettled[count - 1 : count], 0.0)
        count, worst = count - 1, edges[top].best
    _settle(tables, trip, scratch, unsettled[:count], worst)


@step
def _settle(tables: HubTables, trip: Trip, scratch: _Scratch, asked: Array, worst: float) -> None:
    """Lower some edges until each is exact or below `worst`."""
    edges, _, intact, unasked, _, _ = scratch
    for layer in range(trip.layers):
        unasked[layer] = intact[layer]
    count = len(asked)
    while count:
        layer, least = _take_least(unasked[: trip.layers])
        kept = 0
        for i in asked[:count]:
            asked[kept] = i
            kept += (edges[i].best > least) & (edges[i].best >= worst)
        count = _ask(tables, trip, layer, scratch, asked[:kept])


@step
def _ask(tables: HubTables, trip: Trip, layer: int, scratch: _Scratch, asked: Array) -> int:
    """Lower some edges to their answers in a layer. Keep those that another layer could help."""
    trees, edges, lookups, lengths = tables.trees, scratch.edges, scratch.lookups, scratch.lengths
    count = kept = 0
    for direction in range(tables.frame.directions):
        tree = layer * tables.frame.directions + direction
        first = np.uint64(trees.first_vertex[tree])
        for i in asked:
            prefetch(trees.vertices, first + edges[i].u)
            prefetch(trees.vertices, first + edges[i].v)
        for i in asked:
            failed = CoreFailure(np.int64(EDGE), edges[i].u, edges[i].v, trees.symmetric)
            kind, u, v, undirected = in_tree(tables, failed, layer, direction)[2]
            below = edges[i]
            below.position, below.size, below.rank = below_failure(
                trees, first, kind, u, v, undirected
            )
        for side in sides_in(tables, direction):
            leg = trip.legs[side]
            lengths[side] = leg_length(tables, leg, direction, layer)
            end = read_vertex(trees, first + (leg.junction if lengths[side] < np.inf else Index(0)))
            for at in range(len(asked)):
                rank, result = rank_for(end, edges[asked[at]]), Index(4 * at + side)
                count = plan_lookup(trees, tree, end.profile, rank, result, lookups, count)
    run_lookups(trees, lookups, count)
    for at in range(len(asked)):
        edge, a, b = edges[asked[at]], lengths, lookups.excess[4 * at :]
        to_hub, from_hub = min(a[0] + b[0], a[1] + b[1]), min(a[2] + b[2], a[3] + b[3])
        edge.best, asked[kept] = min(edge.best, to_hub + from_hub), asked[at]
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
