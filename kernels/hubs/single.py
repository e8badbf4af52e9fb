"""Answer one query from hub tables, as `query.py` answers many, but without scratch memory."""

import numpy as np

from ..base.arrays import Index, Scalar
from ..base.jit import step
from ..base.machine import bits_of, float_of
from ..separate.lookups import below_failure, excess_at, rank_for
from ..tables.queries import NOTHING
from .index import HubTables
from .trip import Trip, in_tree, leg_length, plan, shows_a_cut, through, way_of

_LAYER_BITS = np.uint64((1 << 20) - 1)
_INFINITE_BITS = np.float64(np.inf).view(np.uint64)


@step
def distance(
    tables: HubTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    trip, trees = plan(tables, Index(source), Index(t), failure, Index(u), Index(v)), tables.trees
    floor, layer = _best_layer(tables, trip)
    best = min(trip.direct, floor if trip.breach.failure == NOTHING else np.inf)
    following = 0
    while best > floor and layer < trip.layers:
        to_hub = from_hub = np.inf
        for side in range(4):
            junction, way = trip.legs[side].junction, way_of(tables, side)
            length = leg_length(tables, trip.legs[side], way, layer)
            if length < (to_hub if side < 2 else from_hub):
                tree, first, (kind, x, y, both_ways) = in_tree(tables, trip.breach, layer, way)
                target = trees.vertices[first + junction]
                rank = rank_for(target, below_failure(trees, first, kind, x, y, both_ways))
                length += excess_at(trees, tree, target.profile, rank)
                to_hub = min(to_hub, length if side < 2 else np.inf)
                from_hub = min(from_hub, np.inf if side < 2 else length)
        best = min(best, to_hub + from_hub)
        if best <= floor or shows_a_cut(tables, layer, to_hub, from_hub):
            break
        layer = following
        while layer < trip.layers and through(tables, trip.legs, layer) >= best:
            layer += 1
        following = layer + 1
    return best


@step
def _best_layer(tables: HubTables, trip: Trip) -> tuple[Scalar, Scalar]:
    """Return the least of `through`, and a layer that has it or misses it by a rounding.

    Lengths sort as their bits do, and the compiler takes the least of integers with vectors.
    """
    least = labelled = _INFINITE_BITS
    for layer in range(trip.layers):
        length = bits_of(through(tables, trip.legs, layer))
        least = min(least, length)
        labelled = min(labelled, length & ~_LAYER_BITS | np.uint64(layer))
    return float_of(least), np.int64(labelled & _LAYER_BITS)
