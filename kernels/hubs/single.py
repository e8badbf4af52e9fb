"""Answer one query from hub labels, as `query.py` answers many, but without scratch memory.

Both return the least over all layers of the same sums, so they agree to the last bit.
"""

import numpy as np

from ..base.arrays import Index, Scalar
from ..base.jit import step
from ..base.machine import LANES, bits_of, float_of
from ..separate.lookups import below_failure, excess_at, rank_for
from ..separate.packing import read_vertex
from ..tables.queries import NOTHING
from .index import HubTables
from .trip import (
    CoreFailure,
    Legs,
    Trip,
    direction_of,
    in_tree,
    leg_length,
    plan,
    shows_a_cut,
    through,
)

_LAYER_BITS = np.uint64((1 << 20) - 1)
_INFINITE_BITS = np.float64(np.inf).view(np.uint64)


@step
def distance(
    tables: HubTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    trip = plan(tables, Index(source), Index(t), failure, Index(u), Index(v))
    floor, layer = best_layer(tables, trip)
    best = min(trip.direct, floor if trip.core_failure.failure == NOTHING else np.inf)
    following = 0
    while best > floor and layer < trip.layers:
        to_hub, from_hub = via(tables, trip.legs, trip.core_failure, layer)
        best = min(best, to_hub + from_hub)
        if best <= floor or shows_a_cut(tables, layer, to_hub, from_hub):
            break
        layer = following
        while layer < trip.layers and through(tables, trip.legs, layer) >= best:
            layer += 1
        following = layer + 1
    return best


@step
def via(tables: HubTables, legs: Legs, failed: CoreFailure, layer: Scalar) -> tuple[Scalar, Scalar]:
    """Return the distances to the hub of a layer and from it, under a failure."""
    trees, to_hub, from_hub = tables.trees, np.inf, np.inf
    for side in range(4):
        junction, direction = legs[side].junction, direction_of(tables, side)
        length = leg_length(tables, legs[side], direction, layer)
        if length < (to_hub if side < 2 else from_hub):
            tree, first, (kind, x, y, undirected) = in_tree(tables, failed, layer, direction)
            target = read_vertex(trees, first + junction)
            rank = rank_for(target, below_failure(trees, first, kind, x, y, undirected))
            length += excess_at(trees, tree, target.profile, rank)
            to_hub = min(to_hub, length if side < 2 else np.inf)
            from_hub = min(from_hub, np.inf if side < 2 else length)
    return to_hub, from_hub


@step
def best_layer(tables: HubTables, trip: Trip) -> tuple[Scalar, Scalar]:
    """Return the least of `through`, and a layer that has it or nearly so.

    Lengths sort as their bits do, and the compiler vectorizes a minimum of integers. The layer
    rides in the lowest bits of a second minimum. Whole vectors are scanned, since a leg is
    infinite beyond its last layer.
    """
    least = tagged = _INFINITE_BITS
    for layer in range((trip.layers + LANES - 1) & -LANES):
        length = bits_of(through(tables, trip.legs, layer))
        least = min(least, length)
        tagged = min(tagged, length & ~_LAYER_BITS | np.uint64(layer))
    return float_of(least), np.int64(tagged & _LAYER_BITS)
