"""The tables of the hub layout: a label for each junction, and a tree with profiles for each layer.

A label lists a junction's intact distances to its ancestors in the elimination tree, one entry for
each layer. A directed core has two labels for a junction and two trees for a layer: from the hubs,
and then to them. Tables may hold only some layers, and then answer with the best route through one
of their hubs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Records, frozen
from ..base.jit import kernel
from ..base.machine import LANES, prefetch
from ..dissection.elimination_tree import EliminationTree, layer_sizes
from ..separate import index
from ..separate.columns import SourceColumns, converted
from ..separate.index import SeparateTables, Traits
from ..separate.packing import PackedTables, packed, unpacked
from ..tables.extent import Extent
from .forest import OFFSETS, Forest


class Frame(NamedTuple):
    """What all layers have in common."""

    accesses: Records
    forest: Forest
    elimination_tree: EliminationTree
    directions: int  # the directions, and so the trees of a layer: 1 or 2


class HubTables(NamedTuple):
    frame: Frame
    trees: SeparateTables  # in each, the virtual source comes after the junctions of the layer
    labels: (
        Array  # [direction, first_label[j] + layer]: intact, between junction j and its hub there
    )
    first_label: Array
    first_layer: int  # a depth; queries count layers from here
    stop_layer: int
    is_short: bool  # float32 holds the length of every route through a hub exactly


def tree_sizes(frame: Frame) -> Array:
    return np.repeat(layer_sizes(frame.elimination_tree) + 1, frame.directions)


def bytes_needed(extent: Extent, size: int, traits: Traits) -> int:
    entry = np.dtype(index.width_in_memory([extent], traits).cost).itemsize
    return index.bytes_needed(extent, size, traits) + size * entry


def allocate(frame: Frame, first_tree: int, extents: Sequence[Extent], traits: Traits) -> HubTables:
    """Make space for the trees of whole layers, from `first_tree` on."""
    trees = index.allocate(extents, tree_sizes(frame)[first_tree:][: len(extents)].tolist(), traits)
    first, stop = first_tree // frame.directions, (first_tree + len(extents)) // frame.directions
    lengths = (
        np.clip(frame.elimination_tree.junctions["depth"].astype(np.int64) + 1, first, stop) - first
    )
    # A scan may run past the end of a label by as much as there are layers, and one vector.
    first_label = np.cumsum(lengths) - lengths
    cost = index.width_of(trees).cost
    labels = np.full((frame.directions, lengths.sum() + stop - first + LANES), trees.infinite, cost)
    offsets = (frame.accesses[name] for name in OFFSETS)
    is_short = cost == np.uint16 and all(
        x.max(initial=0, where=x < np.inf) < 2**22 for x in offsets
    )
    return HubTables(frame, trees, labels, first_label, first, stop, is_short)


def fill(tables: HubTables, tree: int, columns: SourceColumns) -> None:
    """Enter a tree, counted among those of the tables, or raise ValueError."""
    columns = converted(columns, index.width_of(tables.trees))
    index.fill(tables.trees, tree, columns)
    first, stop = tables.trees.first_vertex[tree : tree + 2]
    if columns.vertex[0] != stop - first - 1:
        raise ValueError("a layer's tree must start with its virtual source")
    layer, direction = divmod(tree, tables.frame.directions)
    junctions, distances = frozen(columns.vertex[1:]), frozen(columns.distance[1:])
    _fill_labels(tables.labels[direction], tables.first_label, layer, junctions, distances)


@kernel
def _fill_labels(
    labels: Array, first_label: Array, layer: int, junctions: Array, lengths: Array
) -> None:
    last = len(junctions) - 1
    for i in range(len(junctions)):
        prefetch(first_label, junctions[min(i + 48, last)])
        prefetch(labels, first_label[junctions[min(i + 24, last)]] + layer)
        labels[first_label[junctions[i]] + layer] = lengths[i]


def pack(tables: HubTables) -> HubTables:
    """Shrink tables that are full, if they allow it. The given ones are used up."""
    return tables._replace(trees=packed(tables.trees))


def export(tables: HubTables, tree: int) -> SourceColumns:
    """Undo `fill`."""
    trees, (layer, direction) = tables.trees, divmod(tree, tables.frame.directions)
    is_packed = isinstance(trees, PackedTables)
    columns = index.export(unpacked(trees, tree), 0) if is_packed else index.export(trees, tree)
    entries = tables.first_label[columns.vertex[1:]] + layer
    columns.distance[1:] = tables.labels[direction, entries]
    return columns
