"""The tree of one source, in heavy-first preorder, with the failures above each vertex numbered.

What can fail on a vertex's dominator path are its critical edges and, if asked for, its vertices,
each after the edge into it. Their ranks count from 1 at the source.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, prefetch_unless_none, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..base.workspace import empty
from ..containers.heavy_light import Paths, decompose
from .dominators import JUMP, Dominators, choose_lowest_parents, find_dominators
from .search import Layer, Network, Search, search

# What the sweep reads and writes about a vertex, in one record because access is random.
SWEEP_STATE = {
    np.dtype(cost): record(
        head=Index,  # of the heavy path
        above=Index,  # the parent of that head
        last=Index,  # the last rank that a detour to here can avoid, which is not its own
        inherited=Index,  # the parent's `last`
        exits=Index,  # the heap of the arcs that leave the subtree
        newest=Index,  # the last detour kept here
        up=Index,  # the parent, by settling order, if the critical edge leads back to it; or 0
        back=cost,  # the reduced cost of that arc back
    )
    for cost in (Index, np.float64)
}


class Tree(NamedTuple):
    paths: Paths
    vertex: Array
    distance: Array
    critical: Array  # whether the edge from the parent is critical
    rank: Array  # of the last failure on the dominator path
    at: Records  # of SPOT
    position: Array  # by settling order, like the next
    settled_distance: Array
    symmetric: bool
    positive: bool  # no length is 0, so no tight arc joins two vertices at one distance


@step
def prefetch_record(records: Records, index: Scalar) -> None:
    """Start to load a record that may straddle two cache lines. The index may be NONE."""
    prefetch_unless_none(records, index)
    prefetch(records, Index(index + 1))  # NONE wraps to 0


def dominator_tree(
    network: Network, source: int | Layer, vertex_failures: bool
) -> tuple[Tree, Array]:
    """Return the dominator tree of the tight arcs, and the arcs outside it."""
    found, dominators = dominate(network, source)
    return arrange(network, found, dominators, vertex_failures), found.non_tree


def consistent_tree(network: Network, source: int) -> tuple[Tree, Array]:
    """Return a tree of lowest-numbered parents, in which rank is depth, and the other arcs."""
    found, n_listed = search(network, source, Index)
    choose_lowest_parents(found, n_listed)
    all_critical = Dominators(found.parent, indices(len(found.parent), NONE))
    return arrange(network, found, all_critical, False), found.non_tree[:n_listed]


def dominate(network: Network, source: int | Layer) -> tuple[Search, Dominators]:
    found, n_listed = search(network, source)
    n = len(found.parent)
    dominators = Dominators(found.parent.copy(), indices(n, NONE))
    if isinstance(source, Layer):  # the arc to a hub is virtual, and cannot fail
        np.putmask(dominators.second_parent, found.parent == 0, 0)
    n_listed = find_dominators(found, n_listed, empty(n, JUMP), dominators)
    return found._replace(non_tree=found.non_tree[:n_listed]), dominators


def arrange(network: Network, found: Search, dominators: Dominators, vertex_failures: bool) -> Tree:
    paths, position = decompose(dominators.parent)
    n = len(position)
    tree = Tree(
        paths,
        vertex=indices(n),
        distance=empty(n, found.distance.dtype),
        critical=empty(n, bool),
        rank=indices(n),
        at=empty(n, SWEEP_STATE[found.distance.dtype]),
        position=position,
        settled_distance=found.distance,
        symmetric=network.mirrored,
        positive=network.positive,
    )
    _arrange(found, dominators.second_parent, int(vertex_failures), indices(n), tree)
    return tree


@kernel
def _arrange(found: Search, second: Array, per_vertex: int, order_at: Array, tree: Tree) -> None:
    tree.rank[0] = 0
    for order in range(len(second)):
        order_at[tree.position[order]] = order
    for position in range(len(second)):
        u, soon = Index(position), order_at[Index(min(position + 24, len(second) - 1))]
        prefetch(found.vertex, soon)
        prefetch(found.distance, soon)
        prefetch(second, soon)
        order, parent, state = order_at[u], tree.paths.parent[u], tree.at[u]
        tree.vertex[u], tree.distance[u] = found.vertex[order], found.distance[order]
        critical = tree.critical[u] = (second[order] == NONE) & (u > 0)
        state.head = tree.paths.head[u]
        state.above = tree.paths.parent[state.head]
        state.exits = state.newest = NONE
        state.last = tree.rank[parent] + critical
        state.inherited = tree.at[parent].last
        state.up = order_at[parent] * (critical & tree.symmetric)
        state.back = 2 * (tree.distance[u] - tree.distance[parent])
        tree.rank[u] = state.last + Index(per_vertex * (u > 0))
