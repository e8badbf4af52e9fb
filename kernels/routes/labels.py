"""Many intact distances from one source: merge its hub labels once, and scan only the targets'.

The sums are those of `hubs/single.py`, in the same order, so the answers have the same bits. The
tables must hold every layer.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.arrays import NONE, Array, Scalar
from ..base.jit import step
from ..base.machine import LANES, bits_of, choose, float_of, prefetch
from ..dissection.elimination_tree import common_ancestors
from ..hubs.forest import lowest_common_ancestor, path_lengths
from ..hubs.index import HubTables

Layers: TypeAlias = tuple[int, int]  # a start and a stop
ALL = 0, 1 << 30
MARGIN = 1 + 2.0**-30  # far beyond any rounding; a wider one would only cost time
STAGES = 3
_INFINITE_BITS = np.float64(np.inf).view(np.uint64)


class Merged(NamedTuple):
    source: Scalar
    deepest: Scalar  # of its junctions
    label: Array  # by layer: the distance to the hub


def new_labels(tables: object, count: int) -> Array:
    """Return space for the merged labels of some sources; none, unless the tables are hubs."""
    return np.empty((count, tables.stop_layer + LANES if isinstance(tables, HubTables) else 0))


@step
def merge_label(tables: HubTables, source: Scalar, label: Array) -> Scalar:
    """Write the distance from a source to the hub of each layer. Return its deepest junction."""
    access, entries = tables.frame.accesses[source], tables.labels[tables.frame.directions - 1]
    label[:] = np.inf
    deepest = NONE
    for junction, offset in (access.near, access.to_near), (access.far, access.to_far):
        if offset < np.inf:
            deepest, start = min(deepest, junction), tables.first_label[junction]
            for layer in range(tables.frame.elimination_tree.junctions[junction].depth + 1):
                entry = entries[np.uint64(start + layer)]
                length = np.float64(entry) if entry != tables.trees.infinite else np.inf
                label[layer] = min(label[layer], offset + length)
    return access.near if deepest == NONE else deepest


@step
def intact_distance(tables: HubTables, merged: Merged, target: Scalar, layers: Layers) -> Scalar:
    """Return the least distance by way of the hubs of some layers, or within one branch."""
    accesses, forest, _, _ = tables.frame
    a, b, best = accesses[merged.source], accesses[target], np.inf
    if a.branch == b.branch:
        lca = lowest_common_ancestor(forest, a.position, b.position)
        best = path_lengths(forest, a.position, lca, b.position)[0]
    for junction, offset in (b.near, b.from_near), (b.far, b.from_far):
        if offset < np.inf:
            start, stop = (
                tables.first_label[junction],
                min(_common(tables, merged, junction), layers[1]),
            )
            # Lengths sort as their bits do, and the compiler vectorizes a minimum of integers.
            least = _INFINITE_BITS
            for at in range((stop - layers[0] + LANES - 1) & -LANES):
                length = _through(tables, merged, start, offset, layers[0] + at, stop)
                least = min(least, bits_of(length))
            best = min(best, float_of(least))
    return best


@step
def best_layers(
    tables: HubTables, merged: Merged, target: Scalar, limit: float
) -> tuple[Layers, float]:
    """Return a range with all layers that reach a target within a limit, and their farthest hub."""
    access, low, high, farthest = tables.frame.accesses[target], ALL[1], 0, np.uint64(0)
    for junction, offset in (access.near, access.from_near), (access.far, access.from_far):
        if offset < np.inf:
            start, stop = tables.first_label[junction], _common(tables, merged, junction)
            for layer in range((stop + LANES - 1) & -LANES):
                is_good = _through(tables, merged, start, offset, layer, stop) <= limit
                low, high = min(low, layer if is_good else ALL[1]), max(high, (layer + 1) * is_good)
                farthest = max(
                    farthest, bits_of(merged.label[np.uint64(layer)] if is_good else 0.0)
                )
    return (min(low, high), high), float_of(farthest)


@step
def _common(tables: HubTables, merged: Merged, junction: Scalar) -> Scalar:
    return np.int64(common_ancestors(tables.frame.elimination_tree, merged.deepest, junction))


@step
def _through(
    tables: HubTables, merged: Merged, start: Scalar, offset: float, layer: int, stop: int
) -> Scalar:
    """Whole vectors are scanned, so a layer may be beyond the `stop`."""
    entry = tables.labels[np.uint64(0), np.uint64(start + layer)]
    usable = (layer < stop) & (entry != tables.trees.infinite)
    return merged.label[np.uint64(layer)] + (offset + (np.float64(entry) if usable else np.inf))


@step
def prefetch_label(tables: HubTables, x: Scalar, layers: Layers, stage: int) -> None:
    """Start the loads for a label. Each stage reads what the one before it has loaded."""
    if stage == 0:
        prefetch(tables.frame.accesses, x)
        return
    access = tables.frame.accesses[x]
    for junction in access.near, choose(access.far == NONE, access.near, access.far):
        if stage == 1:
            prefetch(tables.first_label, junction)
            prefetch(tables.frame.elimination_tree.junctions, junction)
        else:
            reach = min(max(layers[1] - layers[0], LANES - 1), 4 * LANES)
            for layer in layers[0], layers[0] + (reach >> 1), layers[0] + reach:
                prefetch(tables.labels[0], tables.first_label[junction] + layer)
