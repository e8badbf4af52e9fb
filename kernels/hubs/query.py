"""Answer a batch of queries from hub labels.

A vector scan of the labels finds the layer with the shortest intact route, which is asked about the
failure first. Only if that route is affected are other layers asked, and only those whose intact
route beats the best so far. A batch goes through in blocks and stages, so that the cache misses of
different queries overlap.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import LANES, choose, lanes_below, least_lane, lowest_bit, prefetch
from ..containers.csr import Csr
from ..separate.lookups import (
    Lookups,
    below_failure,
    no_lookups,
    plan_lookup,
    rank_for,
    run_lookups,
)
from ..separate.packing import prefetch_vertex, read_vertex
from ..tables.queries import EDGE, NOTHING, Queries, is_edge
from .index import HubTables
from .trip import Leg, direction_of, in_tree, leg_length, plan, shows_a_cut, sides_in, through

_BLOCK = 24
_AHEAD = 4
_AT_ONCE = 3  # layers that a query asks before it looks at their answers
_CORE_FAILURE = {"failure": np.uint8, "undirected": bool, "u": Index, "v": Index}
# `floor` is the intact distance. Of its `layers`, those before `next` are done with.
_TRIP = record(floor=np.float64, layers=Index, next=Index, **_CORE_FAILURE)
_LEG = record(offset=np.float64, label=np.int64, junction=Index, last=np.int32)
_ASK = record(trip=Index, layer=Index)


class _Scratch(NamedTuple):
    trips: Records  # by query of the block, like the next two
    legs: Records
    sums: Array  # by layer too: the intact distance through it, or infinity once it is asked
    unsettled: Array
    asks: Records
    lengths: Array  # of the four legs of each ask
    lookups: Lookups


def answer(tables: HubTables, graph: Csr, queries: Queries, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    asks, layers = _BLOCK * _AT_ONCE, tables.stop_layer - tables.first_layer
    scratch = _Scratch(
        np.empty(_BLOCK, _TRIP),
        np.empty((_BLOCK, 4), _LEG),
        np.empty((_BLOCK, layers + LANES), np.float32 if tables.is_short else np.float64),
        np.empty(_BLOCK, Index),
        np.empty(asks, _ASK),
        np.empty(4 * asks),
        no_lookups(4 * asks),
    )
    return _answer(tables, graph, queries, scratch, out)


@kernel
def _answer(tables: HubTables, graph: Csr, queries: Queries, scratch: _Scratch, out: Array) -> int:
    failure, _, _, u, v = queries
    for start in range(0, len(out), _BLOCK):
        best = out[start : start + _BLOCK]
        for i in range(len(best)):
            query = Index(start + i)
            _look_ahead(tables, graph, queries, query)
            if failure == EDGE and not is_edge(graph, u[query], v[query]):
                return start + i
            best[i] = _begin(tables, queries, query, scratch.trips[i], scratch.legs[i])
        n_unsettled = n_asks = _ask_the_best(tables, scratch, best)
        while n_asks:
            _measure(tables, scratch, n_asks, best)
            n_unsettled, n_asks = _ask_others(tables, scratch, n_unsettled, best)
    return -1


@step
def _look_ahead(tables: HubTables, graph: Csr, queries: Queries, query: Scalar) -> None:
    """Prefetch the records of a query far ahead, and what those of a nearer one lead to."""
    accesses, last = tables.frame.accesses, len(queries.u) - 1
    soon, late = Index(min(query + _AHEAD, last)), Index(min(query + 2 * _AHEAD, last))
    prefetch(graph.first, queries.u[late])
    for column in queries.source, queries.target, queries.u, queries.v:
        prefetch(accesses, column[late])
    prefetch(graph.head, graph.first[queries.u[soon]])
    for vertex in queries.source[soon], queries.target[soon]:
        access = accesses[vertex]
        for junction in access.near, choose(access.far == NONE, access.near, access.far):
            prefetch(tables.first_label, junction)
            prefetch(tables.frame.elimination_tree.junctions, junction)


@step
def _begin(
    tables: HubTables, queries: Queries, query: Scalar, trip: Scalar, legs: Records
) -> Scalar:
    """Write a query down as a trip, start to load its labels, and return its direct distance."""
    failure, s, t, u, v = queries
    planned = plan(tables, s[query], t[query], failure, u[query], v[query])
    trip.failure, trip.u, trip.v, trip.undirected = planned.core_failure
    trip.layers, trip.next = planned.layers, 0
    for side in range(4):
        leg, labels = legs[side], tables.labels[direction_of(tables, side)]
        leg.junction, leg.offset, leg.label, leg.last = planned.legs[side]
        for layer in 0, planned.layers >> 1, planned.layers | LANES - 1:
            prefetch(labels, leg.label + layer)
    return planned.direct


@step
def _ask_the_best(tables: HubTables, scratch: _Scratch, best: Array) -> int:
    """Settle the trips that no failure in the core concerns. Return how many others there are."""
    count = 0
    for i in range(len(best)):
        trip, sums = scratch.trips[i], scratch.sums[i]
        layer = _add_up(tables, scratch.legs[i], trip.layers, sums)
        trip.floor = sums[layer]
        best[i] = min(best[i], choose(trip.failure == NOTHING, trip.floor, np.inf))
        if best[i] > trip.floor:
            _ask(tables, scratch, Index(i), layer, count)
            scratch.unsettled[count], count = i, count + 1
    return count


@step
def _add_up(tables: HubTables, legs: Records, layers: Scalar, sums: Array) -> Scalar:
    """Fill whole vectors of `sums`, and return the place of the least."""
    a, b, c, d = legs[0], legs[1], legs[2], legs[3]
    held = _held(a, sums), _held(b, sums), _held(c, sums), _held(d, sums)
    filled: Scalar = max(np.int64(layers), 1)
    stop = (filled + LANES - 1) & -LANES
    for place in range(stop):
        sums[Index(place)] = through(tables, held, place)
    least = Index(0)
    for start in range(0, stop, LANES):
        layer = Index(start + least_lane(sums, start))
        least = choose(sums[layer] < sums[least], layer, least)
    return least


@step
def _held(leg: Scalar, sums: Array) -> Leg:
    """Copy a leg into registers; the compiler would read a record again for every sum."""
    return Leg(leg.junction, sums.dtype.type(leg.offset), leg.label, leg.last)


@step
def _ask_others(
    tables: HubTables, scratch: _Scratch, n_unsettled: int, best: Array
) -> tuple[int, int]:
    """Ask a few more layers that could beat the best. Count the trips that do, and the asks."""
    count = n_asks = 0
    for i in scratch.unsettled[:n_unsettled]:
        trip, before = scratch.trips[i], n_asks
        for _ in range(_AT_ONCE * (best[i] > trip.floor)):
            layer = _next_below(trip, scratch.sums[i], best[i])
            if layer == NONE:
                break
            _ask(tables, scratch, i, layer, n_asks)
            n_asks += 1
        scratch.unsettled[count] = i
        count += n_asks > before
    return count, n_asks


@step
def _next_below(trip: Scalar, sums: Array, limit: Scalar) -> Scalar:
    for start in range(trip.next, trip.layers, LANES):
        trip.next, hits = start, lanes_below(sums, start, sums.dtype.type(limit))
        if hits:
            return Index(start + np.int64(lowest_bit(hits)))
    return NONE


@step
def _ask(tables: HubTables, scratch: _Scratch, i: Scalar, layer: Scalar, place: int) -> None:
    ask, trees = scratch.asks[Index(place)], tables.trees
    ask.trip, ask.layer, scratch.sums[i, layer] = i, layer, np.inf
    for direction in range(tables.frame.directions):
        _, first, core_failure = in_tree(tables, scratch.trips[i], layer, direction)
        prefetch_vertex(trees, first + core_failure.u)
        prefetch_vertex(trees, first + core_failure.v)
        for side in sides_in(tables, direction):
            prefetch_vertex(trees, first + scratch.legs[i, Index(side)].junction)


@step
def _measure(tables: HubTables, scratch: _Scratch, n_asks: int, best: Array) -> None:
    """Add the excess to each leg, and join the shortest on each side of each ask."""
    trees, lengths, lookups, count = tables.trees, scratch.lengths, scratch.lookups, 0
    for place in range(n_asks):
        i, layer = scratch.asks[place].trip, scratch.asks[place].layer
        for direction in range(tables.frame.directions):
            tree, first, (failure, u, v, undirected) = in_tree(
                tables, scratch.trips[i], layer, direction
            )
            affected = below_failure(trees, first, failure, u, v, undirected)
            for side in sides_in(tables, direction):
                leg, result = scratch.legs[i, Index(side)], Index(4 * place + side)
                lengths[result] = leg_length(tables, leg, direction, layer)
                usable = lengths[result] < np.inf
                target = read_vertex(trees, first + choose(usable, leg.junction, Index(0)))
                rank = choose(usable, rank_for(target, affected), Index(0))
                count = plan_lookup(trees, tree, target.profile, rank, result, lookups, count)
    run_lookups(trees, lookups, count)
    for place in range(n_asks):
        ask, a, b = scratch.asks[place], lengths[4 * place :], lookups.excess[4 * place :]
        to_hub, from_hub = min(a[0] + b[0], a[1] + b[1]), min(a[2] + b[2], a[3] + b[3])
        best[ask.trip] = min(best[ask.trip], to_hub + from_hub)
        if shows_a_cut(tables, ask.layer, to_hub, from_hub):
            scratch.trips[ask.trip].floor = np.inf
