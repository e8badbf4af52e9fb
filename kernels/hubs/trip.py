"""Restate a query in the core, and find the layers that could hold its answer.

A route either stays in one branch, or has four possible *legs*: from s by its near or its far
junction to a hub, and from that hub by the near or the far junction of t.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Index, Scalar
from ..base.jit import step
from ..base.machine import bits_of, choose, float_of
from ..tables.queries import EDGE, NOTHING, VERTEX
from .fold import fork_of, walk
from .hierarchy import common_ancestors
from .index import HubTables

_DEPTH_BITS = np.uint64((1 << 20) - 1)
_INFINITE_BITS = np.float64(np.inf).view(np.uint64)


class Leg(NamedTuple):
    junction: Scalar
    offset: Scalar  # between the vertex and this junction
    run: Scalar
    depth: Scalar


class Breach(NamedTuple):
    """What fails in the core."""

    failure: Scalar
    u: Scalar
    v: Scalar
    both_ways: bool


class _Block(NamedTuple):
    """What fails in the forest: the way out of a subtree, the way into it, and perhaps its root."""

    position: Scalar
    size: Scalar
    up: bool
    down: bool
    whole: bool


class Trip(NamedTuple):
    legs: tuple[Leg, Leg, Leg, Leg]
    breach: Breach
    direct: Scalar  # the distance without leaving the branch
    stop: Scalar  # the layers from here on have no hub in common


@step
def plan(tables: HubTables, s: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar) -> Trip:
    footholds, forest, hierarchy, _ = tables.frame
    a, b = footholds[s], footholds[t]
    block, breach = _locate(tables, s, failure, u, v)
    near_s, far_s = _legs(
        tables,
        a,
        np.inf if _is_blocked(block, a.position, NONE, NONE) else a.to_near,
        np.inf if _is_blocked(block, a.position, a.stem, a.tip) else a.to_far,
    )
    near_t, far_t = _legs(
        tables,
        b,
        np.inf if _is_blocked(block, NONE, NONE, b.position) else b.from_near,
        np.inf if _is_blocked(block, b.tip, b.stem, b.position) else b.from_far,
    )
    # The two ends of a strand are adjacent, so the deeper one has all the ancestors of the other.
    deepest = min(near_s.junction, far_s.junction), min(near_t.junction, far_t.junction)
    stop, direct = min(np.int64(common_ancestors(hierarchy, *deepest)), tables.stop_layer), np.inf
    if a.branch == b.branch:
        fork = fork_of(forest, a.position, b.position)
        if not _is_blocked(block, a.position, fork, b.position):
            direct = walk(forest, a.position, fork, b.position)
    if failure == VERTEX and u in (s, t):
        stop, direct = 0, np.inf
    return Trip((near_s, far_s, near_t, far_t), breach, direct, stop)


@step
def _locate(
    tables: HubTables, s: Scalar, failure: int, u: Scalar, v: Scalar
) -> tuple[_Block, Breach]:
    footholds, symmetric = tables.frame.footholds, tables.trees.symmetric
    one, other = footholds[u], footholds[v]
    nothing = _Block(Index(0), Index(0), False, False, False)
    if failure == NOTHING or (failure == EDGE and u == v):
        return nothing, Breach(np.int64(NOTHING), Index(0), Index(0), False)
    if one.parent == NONE and (failure == VERTEX or other.parent == NONE):
        # Only a route from a zone leaves it, and any other can but enter.
        x = one.near if u == s or one.far == NONE else one.far
        y = other.near if v == s or other.far == NONE else other.far
        return nothing, Breach(failure, x, y, symmetric)
    whole = failure == VERTEX
    ends_strand = not whole and other.parent != u and one.parent != v
    downward = one.parent != NONE if ends_strand else other.parent == u
    lower = footholds[u if whole or downward == ends_strand else v]
    position, size = (lower.tip, Index(1)) if ends_strand else (lower.position, lower.size)
    both = whole or symmetric
    kind = np.int64(EDGE if Index(lower.tip - position) < size else NOTHING)
    x, y = (lower.near, lower.far) if downward else (lower.far, lower.near)
    return _Block(position, size, both or not downward, both or downward, whole), Breach(
        kind, x, y, both
    )


@step
def _is_blocked(block: _Block, start: Scalar, fork: Scalar, end: Scalar) -> Scalar:
    """Test a walk in the forest, between positions. NONE stands for the root."""
    inside, stays = (
        Index(start - block.position) < block.size,
        Index(end - block.position) < block.size,
    )
    crosses = (inside & ~stays & block.up) | (stays & ~inside & block.down)
    return crosses | (block.whole & (fork == block.position))


@step
def _legs(tables: HubTables, hold: Scalar, near: Scalar, far: Scalar) -> tuple[Leg, Leg]:
    """A leg that cannot be taken borrows the junction of the other."""
    second = choose(far < np.inf, hold.far, hold.near)
    first = choose(near < np.inf, hold.near, second)
    junctions, first_run = tables.frame.hierarchy.junctions, tables.first_run
    return (
        Leg(first, near, first_run[first], np.int64(junctions[first].depth)),
        Leg(second, far, first_run[second], np.int64(junctions[second].depth)),
    )


@step
def way_of(tables: HubTables, leg: int) -> Scalar:
    """Return which tree of a layer a leg lies in."""
    return (tables.frame.ways - 1) * (leg < 2)


@step
def leg_length(tables: HubTables, leg: Leg, way: Scalar, depth: Scalar) -> Scalar:
    length = tables.runs[np.uint64(way), np.uint64(leg.run + depth)]
    usable = (depth <= leg.depth) & (length != tables.trees.infinite)
    return leg.offset + choose(usable, np.float64(length), np.inf)


@step
def through(tables: HubTables, trip: Trip, depth: Scalar) -> Scalar:
    """Return the unharmed distance by way of the hub of a layer, as bits, which sort alike."""
    (a, b, c, d), back = trip.legs, way_of(tables, 0)
    to_hub = min(leg_length(tables, a, back, depth), leg_length(tables, b, back, depth))
    return bits_of(to_hub + min(leg_length(tables, c, 0, depth), leg_length(tables, d, 0, depth)))


@step
def best_layer(tables: HubTables, trip: Trip) -> tuple[Scalar, Scalar]:
    """Return the least of `through`, and a layer that has it or misses it by a rounding."""
    least = labelled = _INFINITE_BITS
    for depth in range(tables.first_layer, trip.stop):
        length = through(tables, trip, depth)
        least = min(least, length)
        labelled = min(labelled, length & ~_DEPTH_BITS | np.uint64(depth))
    return float_of(least), np.int64(labelled & _DEPTH_BITS)


@step
def layers_below(tables: HubTables, trip: Trip, start: Scalar, limit: Scalar) -> Scalar:
    """Return a bit for each of the 64 layers from `start` on that could beat `limit`."""
    mask, bound = np.uint64(0), bits_of(limit)
    for i in range(min(trip.stop - start, 64)):
        mask |= np.uint64(through(tables, trip, start + i) < bound) << np.uint64(i)
    return mask
