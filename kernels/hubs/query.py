"""Answer queries from hub tables.

The layer with the shortest unharmed route is asked about the failure first. Only if that is hurt
are the others asked, and only those whose unharmed route beats the best so far. A batch goes
through in blocks and stages, so that the cache misses of different queries overlap.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import float_of, lowest_bit, prefetch
from ..containers.csr import Csr
from ..separate.lookups import Lookups, excess_at, failed_rank, no_lookups, plan_lookup, run_lookups
from ..tables.queries import EDGE, NOTHING, Queries, is_edge
from .index import HubTables
from .trip import Breach, Trip, best_layer, layers_below, leg_length, plan, through, way_of

_BLOCK = 48
_AT_ONCE = 3  # layers that a query asks before it looks at their answers
# `floor` is the unharmed distance, `first` the layer that has it, and `next` the first not tried.
_PROGRESS = record(floor=np.float64, first=np.int64, next=np.int64)
_ASK = record(to_hub=np.float64, from_hub=np.float64, query=Index, is_top=bool)
_LEG = record(
    length=np.float64,
    **dict.fromkeys(["tree", "junction", "u", "v", "ask"], Index),
    failure=np.uint8,
    both_ways=bool,
    to_hub=bool,
)


class _Scratch(NamedTuple):
    progress: Records  # by query of the block
    unsettled: Array
    asks: Records
    legs: Records
    lookups: Lookups


def answer(tables: HubTables, graph: Csr, queries: Queries, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    asks = _BLOCK * _AT_ONCE
    scratch = _Scratch(
        np.empty(_BLOCK, _PROGRESS),
        np.empty(_BLOCK, Index),
        np.empty(asks, _ASK),
        np.empty(4 * asks + 1, _LEG),
        no_lookups(4 * asks),
    )
    return _answer(tables, graph, queries, scratch, out)


@kernel
def _answer(tables: HubTables, graph: Csr, queries: Queries, scratch: _Scratch, out: Array) -> int:
    failure, s, t, u, v = queries
    progress, unsettled = scratch.progress, scratch.unsettled
    for start in range(0, len(out), _BLOCK):
        count = min(_BLOCK, len(out) - start)
        _look_ahead(tables, graph, queries, start, start + count)
        for i in range(count):
            unsettled[i], progress[i].first = i, -1
            if failure == EDGE and not is_edge(graph, u[start + i], v[start + i]):
                return start + i
        while count:
            n_asks = n_legs = n_unsettled = 0
            for i in unsettled[:count]:
                query, state = Index(start + i), progress[i]
                if state.first >= 0 and out[query] <= state.floor:
                    continue
                trip = plan(tables, s[query], t[query], failure, u[query], v[query])
                if state.first < 0:
                    state.floor, state.first = best_layer(tables, trip)
                    state.next, base, layers = tables.first_layer, state.first, np.uint64(1)
                    is_safe = trip.breach.failure == NOTHING
                    out[query] = min(trip.direct, state.floor if is_safe else np.inf)
                    if out[query] <= state.floor:
                        continue
                else:
                    base, layers = _more_layers(tables, trip, state, out[query])
                unsettled[n_unsettled] = i
                n_unsettled += state.next < trip.stop
                while layers:
                    ask, depth = scratch.asks[n_asks], base + np.int64(lowest_bit(layers))
                    ask.query, ask.is_top = i, _is_top(tables, depth)
                    ask.to_hub = ask.from_hub = np.inf
                    n_legs = _list_legs(tables, trip, depth, n_asks, scratch.legs, n_legs)
                    n_asks, layers = n_asks + 1, layers & (layers - np.uint64(1))
            _measure_legs(tables, scratch, n_legs)
            for ask in scratch.asks[:n_asks]:
                query = Index(start + ask.query)
                out[query] = min(out[query], ask.to_hub + ask.from_hub)
                if ask.is_top and _is_cut(ask.to_hub, ask.from_hub):
                    progress[ask.query].floor = np.inf
            count = n_unsettled
    return -1


@step
def _look_ahead(tables: HubTables, graph: Csr, queries: Queries, start: int, stop: int) -> None:
    """Load the footholds of the next block, and what those of this one lead to."""
    footholds, junctions = tables.frame.footholds, tables.frame.hierarchy.junctions
    for query in range(start, stop):
        prefetch(graph.head, graph.first[queries.u[query]])
        for vertex in queries.source[query], queries.target[query]:
            hold = footholds[vertex]
            for junction in hold.near, hold.near if hold.far == NONE else hold.far:
                prefetch(tables.first_run, junction)
                prefetch(junctions, junction)
    line = 64 // tables.runs.itemsize
    for query in range(start, stop):
        for side, vertex in (0, queries.source[query]), (2, queries.target[query]):
            hold, runs = footholds[vertex], tables.runs[way_of(tables, side)]
            for junction in hold.near, hold.near if hold.far == NONE else hold.far:
                run = tables.first_run[junction] + tables.first_layer
                prefetch(runs, run)
                prefetch(runs, run + line)
        later = min(query + _BLOCK, len(queries.u) - 1)
        prefetch(graph.first, queries.u[later])
        for column in queries.source, queries.target, queries.u, queries.v:
            prefetch(footholds, column[later])


@step
def _more_layers(tables: HubTables, trip: Trip, state: Scalar, best: Scalar) -> tuple[int, Scalar]:
    """Return the next few layers that could beat `best`, as bits that count from a layer."""
    base = state.next
    rest = layers_below(tables, trip, base, best)
    if 0 <= state.first - base < 64:
        rest &= ~(np.uint64(1) << np.uint64(state.first - base))
    layers = rest
    for _ in range(_AT_ONCE):
        rest &= rest - np.uint64(1)
    state.next = base + (np.int64(lowest_bit(rest)) if rest else 64)
    return base, layers ^ rest


@step
def _list_legs(
    tables: HubTables, trip: Trip, depth: Scalar, ask: int, legs: Records, count: int
) -> int:
    vertices = tables.trees.vertices
    for side in range(4):
        leg, way = legs[Index(count)], way_of(tables, side)
        leg.length = leg_length(tables, trip.legs[side], way, depth)
        if leg.length < np.inf:
            leg.tree, first, breach = _in_tree(tables, trip.breach, depth, way)
            leg.junction, leg.ask, leg.to_hub = trip.legs[side].junction, ask, side < 2
            leg.failure, leg.u, leg.v, leg.both_ways = breach
            prefetch(vertices, first + leg.junction)
            prefetch(vertices, first + leg.u)
            prefetch(vertices, first + leg.v)
            count += 1
    return count


@step
def _measure_legs(tables: HubTables, scratch: _Scratch, n_legs: int) -> None:
    """Add the excess to each leg, and keep the shortest on each side of each ask."""
    trees, legs, lookups, count = tables.trees, scratch.legs, scratch.lookups, 0
    for i in range(n_legs):
        leg = legs[i]
        first = np.uint64(trees.first_vertex[leg.tree])
        rank, _ = failed_rank(trees, first, leg.junction, leg.failure, leg.u, leg.v, leg.both_ways)
        profile = trees.vertices[first + leg.junction].profile
        count = plan_lookup(trees, leg.tree, profile, rank, Index(i), lookups, count)
    run_lookups(trees, lookups, count)
    for i in range(n_legs):
        ask, length = scratch.asks[legs[i].ask], legs[i].length + lookups.excess[i]
        ask.to_hub = min(ask.to_hub, length if legs[i].to_hub else np.inf)
        ask.from_hub = min(ask.from_hub, np.inf if legs[i].to_hub else length)


@step
def _in_tree(
    tables: HubTables, breach: Breach, depth: Scalar, way: Scalar
) -> tuple[Scalar, Scalar, Breach]:
    """Return a tree of a layer, its first record, and the failure as that tree sees it."""
    tree = Index((depth - tables.first_layer) * tables.frame.ways + way)
    first, stop = tables.trees.first_vertex[tree], tables.trees.first_vertex[Index(tree + 1)]
    failure, u, v, both_ways = breach
    v = v if failure == EDGE else u
    failure = failure if max(u, v) < stop - first - 1 else NOTHING
    return tree, np.uint64(first), Breach(failure, v if way else u, u if way else v, both_ways)


@step
def _is_top(tables: HubTables, depth: Scalar) -> Scalar:
    """Whether this layer is all of an undirected core, and so shows who is cut off from whom."""
    return depth == 0 and tables.frame.ways == 1


@step
def _is_cut(to_hub: Scalar, from_hub: Scalar) -> Scalar:
    return (to_hub == np.inf) != (from_hub == np.inf)


@step
def distance(
    tables: HubTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    """Answer one query."""
    trip, trees = plan(tables, Index(source), Index(t), failure, Index(u), Index(v)), tables.trees
    floor, depth = best_layer(tables, trip)
    best = min(trip.direct, floor if trip.breach.failure == NOTHING else np.inf)
    following = tables.first_layer
    while best > floor and depth < trip.stop:
        to_hub = from_hub = np.inf
        for side in range(4):
            junction, way = trip.legs[side].junction, way_of(tables, side)
            length = leg_length(tables, trip.legs[side], way, depth)
            if length < (to_hub if side < 2 else from_hub):
                tree, first, (kind, x, y, both_ways) = _in_tree(tables, trip.breach, depth, way)
                rank, _ = failed_rank(trees, first, junction, kind, x, y, both_ways)
                length += excess_at(trees, tree, trees.vertices[first + junction].profile, rank)
                to_hub = min(to_hub, length if side < 2 else np.inf)
                from_hub = min(from_hub, np.inf if side < 2 else length)
        best = min(best, to_hub + from_hub)
        if best <= floor or (_is_top(tables, depth) and _is_cut(to_hub, from_hub)):
            break
        depth = following
        while depth < trip.stop and float_of(through(tables, trip, depth)) >= best:
            depth += 1
        following = depth + 1
    return best
