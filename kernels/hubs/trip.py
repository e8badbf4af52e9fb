"""Restate a query in the core, and in the trees of a layer.

A route either stays in one branch, or has four possible *legs*: from s by its near or its far
junction to a hub, and from that hub by the near or the far junction of t.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.arrays import NONE, Index, Scalar
from ..base.jit import step
from ..base.machine import choose
from ..dissection.elimination_tree import common_ancestors
from ..tables.queries import EDGE, NOTHING, VERTEX
from .forest import lowest_common_ancestor, walk
from .index import HubTables


class Leg(NamedTuple):
    junction: Scalar
    offset: Scalar  # between the vertex and this junction
    run: Scalar
    last: Scalar  # the last layer that has the junction


Legs: TypeAlias = tuple[Leg, Leg, Leg, Leg]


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
    legs: Legs
    breach: Breach
    direct: Scalar  # the distance without leaving the branch
    layers: Scalar  # the others have no hub in common


@step
def plan(tables: HubTables, s: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar) -> Trip:
    footholds, forest, hierarchy, _ = tables.frame
    a, b = footholds[s], footholds[t]
    block, breach = _locate(tables, s, failure, u, v)
    near_s, far_s = _legs(
        tables,
        a,
        choose(_is_blocked(block, a.position, NONE, NONE), np.inf, a.to_near),
        choose(_is_blocked(block, a.position, a.stem, a.tip), np.inf, a.to_far),
    )
    near_t, far_t = _legs(
        tables,
        b,
        choose(_is_blocked(block, NONE, NONE, b.position), np.inf, b.from_near),
        choose(_is_blocked(block, b.tip, b.stem, b.position), np.inf, b.from_far),
    )
    # The two ends of a strand are adjacent, so the deeper one has all the ancestors of the other.
    deepest = min(near_s.junction, far_s.junction), min(near_t.junction, far_t.junction)
    stop: Scalar = min(np.int64(common_ancestors(hierarchy, *deepest)), tables.stop_layer)
    layers, direct = max(stop - tables.first_layer, 0), np.inf
    if a.branch == b.branch:
        fork = lowest_common_ancestor(forest, a.position, b.position)
        if not _is_blocked(block, a.position, fork, b.position):
            direct = walk(forest, a.position, fork, b.position)
    if failure == VERTEX and u in (s, t):
        layers, direct = 0, np.inf
    return Trip((near_s, far_s, near_t, far_t), breach, direct, layers)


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
        Leg(first, near, first_run[first], np.int32(junctions[first].depth - tables.first_layer)),
        Leg(second, far, first_run[second], np.int32(junctions[second].depth - tables.first_layer)),
    )


@step
def way_of(tables: HubTables, leg: int) -> Scalar:
    """Return which tree of a layer a leg lies in."""
    return (tables.frame.ways - 1) * (leg < 2)


@step
def sides_in(tables: HubTables, way: Scalar) -> range:
    """Undo `way_of`."""
    return range(2 * (tables.frame.ways - 1 - way), 4 - 2 * way)


@step
def leg_length(tables: HubTables, leg: Leg, way: Scalar, layer: Scalar) -> Scalar:
    """Return the unharmed length between a trip's end and the hub of a layer."""
    length, usable = _cell(tables, leg, way, layer)
    return choose(usable, leg.offset + length, np.inf)


@step
def through(tables: HubTables, legs: Legs, layer: Scalar) -> Scalar:
    """Return the unharmed distance by way of the hub of a layer, in the type of the offsets."""
    (a, b, c, d), back = legs, way_of(tables, 0)
    to_hub = min(_lane(tables, a, back, layer), _lane(tables, b, back, layer))
    return to_hub + min(_lane(tables, c, 0, layer), _lane(tables, d, 0, layer))


@step
def _lane(tables: HubTables, leg: Leg, way: Scalar, layer: Scalar) -> Scalar:
    """`leg_length` for loops, which `choose` would keep from being turned into vectors."""
    (length, usable), real = _cell(tables, leg, way, layer), type(leg.offset)
    return leg.offset + (real(length) if usable else real(np.inf))


@step
def _cell(tables: HubTables, leg: Leg, way: Scalar, layer: Scalar) -> tuple[Scalar, Scalar]:
    length = tables.runs[np.uint64(way), np.uint64(leg.run + layer)]
    return length, (np.int32(layer) <= leg.last) & (length != tables.trees.infinite)


@step
def in_tree(
    tables: HubTables, breach: Breach, layer: Scalar, way: Scalar
) -> tuple[Scalar, Scalar, Breach]:
    """Return a tree of a layer, its first record, and the failure as that tree sees it."""
    tree = Index(layer * tables.frame.ways + way)
    first, stop = tables.trees.first_vertex[tree], tables.trees.first_vertex[Index(tree + 1)]
    u, v = breach.u, breach.v if breach.failure == EDGE else breach.u
    failure = np.int64(breach.failure if max(u, v) < stop - first - 1 else NOTHING)
    seen = Breach(failure, v if way else u, u if way else v, breach.both_ways)
    return tree, np.uint64(first), seen


@step
def shows_a_cut(tables: HubTables, layer: Scalar, to_hub: Scalar, from_hub: Scalar) -> Scalar:
    """The top layer of an undirected core is all of it, so no other can have a route then."""
    is_top = (tables.first_layer + layer == 0) & (tables.frame.ways == 1)
    return is_top & ((to_hub == np.inf) != (from_hub == np.inf))
