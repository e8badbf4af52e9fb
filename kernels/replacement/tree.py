"""The tree of one source, indexed by position, with its failures ranked.

The things that can fail above a vertex form its chain: the critical edges and, if asked for, the
vertices, each after its own edge. They are ranked from 1 at the source.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, indices, record
from ..base.jit import kernel
from ..base.machine import prefetch
from ..base.workspace import empty
from ..containers.heavy_light import Paths, decompose
from .dominators import JUMP, Dominators, choose_lowest_parents, find_dominators
from .search import Layer, Network, Search, search

# What the sweep reads and writes about a vertex, kept together because it comes in no order.
SPOT = {
    np.dtype(cost): record(
        head=Index,  # of the heavy path
        above=Index,  # the parent of that head
        last=Index,  # the last rank that a detour to here can avoid: all but the vertex itself
        inherited=Index,  # the parent's `last`
        exits=Index,  # the heap of the arcs that leave the subtree
        newest=Index,  # the last detour kept here
        up=Index,  # the parent's turn if the critical edge leads back to it, or else 0
        back=cost,  # the slack of that way back
    )
    for cost in (Index, np.float64)
}


class Tree(NamedTuple):
    paths: Paths
    vertex: Array
    distance: Array
    critical: Array  # whether the edge from the parent is
    rank: Array  # of the last failure on the chain
    at: Records  # of SPOT
    position: Array  # by turn
    distance_by_turn: Array
    symmetric: bool
    positive: bool  # whether vertices at one distance cannot lead to each other for nothing


def dominator_tree(
    network: Network, source: int | Layer, vertex_failures: bool
) -> tuple[Tree, Array]:
    """Return the dominator tree of the tight arcs, and the chords outside it."""
    found, dominators = dominate(network, source)
    return arrange(network, found, dominators, vertex_failures), found.chords


def consistent_tree(network: Network, source: int) -> tuple[Tree, Array]:
    """Return a tree of lowest-numbered parents, in which rank is depth, and the other chords."""
    found, n_chords = search(network, source)
    choose_lowest_parents(found, n_chords)
    all_critical = Dominators(found.parent, indices(len(found.parent), NONE))
    return arrange(network, found, all_critical, False), found.chords[:n_chords]


def dominate(network: Network, source: int | Layer) -> tuple[Search, Dominators]:
    found, n_chords = search(network, source)
    n = len(found.parent)
    dominators = Dominators(found.parent.copy(), indices(n, NONE))
    if isinstance(source, Layer):  # the way to a hub is no edge, and cannot fail
        np.putmask(dominators.witness, found.parent == 0, 0)
    n_chords = find_dominators(found, n_chords, empty(n, JUMP), dominators)
    return found._replace(chords=found.chords[:n_chords]), dominators


def arrange(network: Network, found: Search, dominators: Dominators, vertex_failures: bool) -> Tree:
    paths, position = decompose(dominators.parent)
    n = len(position)
    tree = Tree(
        paths,
        vertex=indices(n),
        distance=empty(n, found.distance.dtype),
        critical=empty(n, bool),
        rank=indices(n),
        at=empty(n, SPOT[found.distance.dtype]),
        position=position,
        distance_by_turn=found.distance,
        symmetric=network.mirrored,
        positive=network.positive,
    )
    _arrange(found, dominators.witness, int(vertex_failures), indices(n), tree)
    return tree


@kernel
def _arrange(found: Search, witness: Array, per_vertex: int, turn_at: Array, tree: Tree) -> None:
    tree.rank[0] = 0
    for turn in range(len(witness)):
        turn_at[tree.position[turn]] = turn
    for position in range(len(witness)):
        u, soon = Index(position), turn_at[Index(min(position + 24, len(witness) - 1))]
        prefetch(found.vertex, soon)
        prefetch(found.distance, soon)
        prefetch(witness, soon)
        turn, parent, spot = turn_at[u], tree.paths.parent[u], tree.at[u]
        tree.vertex[u], tree.distance[u] = found.vertex[turn], found.distance[turn]
        critical = tree.critical[u] = (witness[turn] == NONE) & (u > 0)
        spot.head = tree.paths.head[u]
        spot.above = tree.paths.parent[spot.head]
        spot.exits = spot.newest = NONE
        spot.last = tree.rank[parent] + critical
        spot.inherited = tree.at[parent].last
        spot.up = turn_at[parent] * (critical & tree.symmetric)
        spot.back = 2 * (tree.distance[u] - tree.distance[parent])
        tree.rank[u] = spot.last + Index(per_vertex * (u > 0))
