"""Restate a query in the core, and then in the trees of one layer.

A route either stays in one branch of the contracted forest, or has four possible *legs*: from s by
its near or its far junction to a hub, and from that hub by the near or the far junction of t. Those
junctions play the part of the access nodes in transit node routing (Bast et al. 2007).
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.arrays import NONE, Index, Scalar
from ..base.jit import step
from ..base.machine import choose
from ..dissection.elimination_tree import common_ancestors
from ..tables.queries import EDGE, NOTHING, VERTEX
from .forest import lowest_common_ancestor, path_lengths
from .index import HubTables


class Leg(NamedTuple):
    junction: Scalar
    offset: Scalar  # between the vertex and this junction
    label: Scalar  # where the junction's label starts
    last: Scalar  # the last layer that has the junction, and a hub for both ends of the trip


Legs: TypeAlias = tuple[Leg, Leg, Leg, Leg]


class CoreFailure(NamedTuple):
    """What fails in the core: junctions, and NOTHING, EDGE or VERTEX."""

    failure: Scalar
    u: Scalar
    v: Scalar
    undirected: bool


class _ForestFailure(NamedTuple):
    """What fails in the forest: the arc up from a subtree, the arc down to it, or its root."""

    position: Scalar
    size: Scalar
    up: bool
    down: bool
    whole: bool


class Trip(NamedTuple):
    legs: Legs
    core_failure: CoreFailure
    direct: Scalar  # the distance without leaving the branch
    layers: Scalar  # how many have a hub in common; the later ones have none


@step
def plan(tables: HubTables, s: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar) -> Trip:
    accesses, forest, elimination_tree, _ = tables.frame
    a, b = accesses[s], accesses[t]
    closed, core_failure = _locate(tables, s, failure, u, v)
    s_near = choose(_is_blocked(closed, a.position, NONE, NONE), np.inf, a.to_near)
    s_far = choose(_is_blocked(closed, a.position, a.stem, a.tip), np.inf, a.to_far)
    t_near = choose(_is_blocked(closed, NONE, NONE, b.position), np.inf, b.from_near)
    t_far = choose(_is_blocked(closed, b.tip, b.stem, b.position), np.inf, b.from_far)
    (s_one, s_other), (t_one, t_other) = _junctions(a, s_near, s_far), _junctions(b, t_near, t_far)
    # The two ends of a chain are adjacent, so the deeper one has all the ancestors of the other.
    common = common_ancestors(elimination_tree, min(s_one, s_other), min(t_one, t_other))
    stop: Scalar = min(np.int64(common), tables.stop_layer)
    layers, direct = max(stop - tables.first_layer, 0), np.inf
    if a.branch == b.branch:
        lca = lowest_common_ancestor(forest, a.position, b.position)
        if not _is_blocked(closed, a.position, lca, b.position):
            direct = path_lengths(forest, a.position, lca, b.position)[0]
    if (failure == VERTEX) & ((u == s) | (u == t)):
        layers, direct = 0, np.inf
    legs = (
        _leg(tables, s_one, s_near, layers),
        _leg(tables, s_other, s_far, layers),
        _leg(tables, t_one, t_near, layers),
        _leg(tables, t_other, t_far, layers),
    )
    return Trip(legs, core_failure, direct, layers)


@step
def _locate(
    tables: HubTables, s: Scalar, failure: int, u: Scalar, v: Scalar
) -> tuple[_ForestFailure, CoreFailure]:
    accesses, symmetric = tables.frame.accesses, tables.trees.symmetric
    one, other = accesses[u], accesses[v]
    nothing = _ForestFailure(Index(0), Index(0), False, False, False)
    if failure == NOTHING or (failure == EDGE and u == v):
        return nothing, CoreFailure(np.int64(NOTHING), Index(0), Index(0), False)
    if one.parent == NONE and (failure == VERTEX or other.parent == NONE):
        # A zone is two junctions. A trip uses its exit if it starts there, or else its entrance.
        x = one.near if u == s or one.far == NONE else one.far
        y = other.near if v == s or other.far == NONE else other.far
        return nothing, CoreFailure(failure, x, y, symmetric)
    whole = failure == VERTEX
    # An edge that is not in the forest joins the last vertex of a chain to its far junction.
    ends_chain = not whole and other.parent != u and one.parent != v
    downward = one.parent != NONE if ends_chain else other.parent == u
    lower = accesses[u if whole or downward == ends_chain else v]
    position, size = (lower.tip, Index(1)) if ends_chain else (lower.position, lower.size)
    both = whole or symmetric
    kind = np.int64(EDGE if Index(lower.tip - position) < size else NOTHING)
    x, y = (lower.near, lower.far) if downward else (lower.far, lower.near)
    closed = _ForestFailure(position, size, both or not downward, both or downward, whole)
    return closed, CoreFailure(kind, x, y, both)


@step
def _is_blocked(closed: _ForestFailure, start: Scalar, lca: Scalar, end: Scalar) -> Scalar:
    """Test a path in the forest, between positions. NONE stands for the root."""
    inside = Index(start - closed.position) < closed.size
    stays = Index(end - closed.position) < closed.size
    crosses = (inside & ~stays & closed.up) | (stays & ~inside & closed.down)
    return crosses | (closed.whole & (lca == closed.position))


@step
def _junctions(access: Scalar, near: Scalar, far: Scalar) -> tuple[Scalar, Scalar]:
    """A leg whose offset is infinite takes the junction of the other, which is safe to read."""
    second = choose(far < np.inf, access.far, access.near)
    return choose(near < np.inf, access.near, second), second


@step
def _leg(tables: HubTables, junction: Scalar, offset: Scalar, layers: Scalar) -> Leg:
    last = tables.frame.elimination_tree.junctions[junction].depth - tables.first_layer
    return Leg(junction, offset, tables.first_label[junction], np.int32(min(last, layers - 1)))


@step
def direction_of(tables: HubTables, leg: int) -> Scalar:
    """Return which tree of a layer a leg lies in."""
    return (tables.frame.directions - 1) * (leg < 2)


@step
def sides_in(tables: HubTables, direction: Scalar) -> range:
    """Return the legs that lie in one tree of a layer."""
    return range(2 * (tables.frame.directions - 1 - direction), 4 - 2 * direction)


@step
def leg_length(tables: HubTables, leg: Leg, direction: Scalar, layer: Scalar) -> Scalar:
    """Return the intact length between a trip's end and the hub of a layer."""
    length, usable = _entry(tables, leg, np.int64(direction), np.int64(layer))
    return choose(usable, leg.offset + length, np.inf)


@step
def through(tables: HubTables, legs: Legs, layer: Scalar) -> Scalar:
    """Return the intact distance through the hub of a layer, in the type of the offsets."""
    (a, b, c, d), back = legs, direction_of(tables, 0)
    to_hub = min(_lane(tables, a, back, layer), _lane(tables, b, back, layer))
    return to_hub + min(_lane(tables, c, 0, layer), _lane(tables, d, 0, layer))


@step
def _lane(tables: HubTables, leg: Leg, direction: Scalar, layer: Scalar) -> Scalar:
    """Do as `leg_length`, but without `choose`, which keeps a loop from being vectorized."""
    (length, usable), real = _entry(tables, leg, direction, layer), type(leg.offset)
    return leg.offset + (real(length) if usable else real(np.inf))


@step
def _entry(tables: HubTables, leg: Leg, direction: Scalar, layer: Scalar) -> tuple[Scalar, Scalar]:
    length = tables.labels[np.uint64(direction), np.uint64(leg.label + layer)]
    return length, (np.int32(layer) <= leg.last) & (length != tables.trees.infinite)


@step
def in_tree(
    tables: HubTables, core_failure: CoreFailure, layer: Scalar, direction: Scalar
) -> tuple[Scalar, Scalar, CoreFailure]:
    """Return a tree of a layer, its first record, and the failure as that tree sees it."""
    tree = Index(layer * tables.frame.directions + direction)
    first, stop = tables.trees.first_vertex[tree], tables.trees.first_vertex[Index(tree + 1)]
    u, v = core_failure.u, core_failure.v if core_failure.failure == EDGE else core_failure.u
    failure = np.int64(core_failure.failure if max(u, v) < stop - first - 1 else NOTHING)
    seen = CoreFailure(
        failure, v if direction else u, u if direction else v, core_failure.undirected
    )
    return tree, np.uint64(first), seen


@step
def shows_a_cut(tables: HubTables, layer: Scalar, to_hub: Scalar, from_hub: Scalar) -> Scalar:
    """Tell whether the top layer, which is all of an undirected core, has s cut off from t."""
    is_top = (tables.first_layer + layer == 0) & (tables.frame.directions == 1)
    return is_top & ((to_hub == np.inf) != (from_hub == np.inf))
