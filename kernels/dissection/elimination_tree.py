"""The elimination tree of an order, and the number of ancestors that two junctions share.

A vertex's descendants are all that it reaches through later vertices, so every edge joins a vertex
to an ancestor. The tree is found by union-find (Liu 1990), and the shared ancestors by a range
minimum over its preorder (Bender and Farach-Colton 2000). Junctions are numbered by falling depth,
so that a layer of the hub labels is those below some number.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, indices, record
from ..base.jit import kernel, step
from ..base.machine import highest_bit
from ..containers.csr import Csr
from ..containers.heavy_light import decompose
from .separators import find_root

_BLOCK = 32
# The least depth in its block of positions: after this one, and up to this one.
_JUNCTION = record(depth=Index, position=Index, after=Index, before=Index)


class EliminationTree(NamedTuple):
    junctions: Records  # by number
    depth_at: Array  # by position
    least: Array  # [i, b] is the least depth in the 2^i blocks from b on


def elimination_tree(graph: Csr, order: Array) -> tuple[Array, Array]:
    """Return each vertex's node, which is 1 + its place in the order, and each node's parent.

    The graph is undirected. Node 0 is above all components.
    """
    node, parent = indices(len(order)), indices(len(order) + 1, 0)
    node[order] = np.arange(1, len(order) + 1)
    _link(graph, frozen(order), node, indices(len(parent)), parent)
    return node, parent


def arrange(graph: Csr, order: Array) -> tuple[EliminationTree, Array]:
    """Return the tree of an undirected graph, and the number of each of its vertices."""
    n, parent = len(order), elimination_tree(graph, order)[1]
    depth = indices(n + 1, NONE)
    _find_depths(parent, depth)
    depth, position = depth[1:], decompose(parent)[1][1:] - Index(1)
    by_number = np.argsort(~depth, kind="stable")
    junctions, number = np.empty(n, _JUNCTION), indices(n)
    number[order[by_number]] = np.arange(n)
    at = junctions["position"] = position[by_number]
    depth_at = indices(n + -n % _BLOCK, NONE)
    depth_at[at] = junctions["depth"] = depth[by_number]

    blocks = depth_at.reshape(-1, _BLOCK)
    after = np.full_like(blocks, NONE)
    after[:, :-1] = np.minimum.accumulate(blocks[:, :0:-1], axis=1)[:, ::-1]
    junctions["after"] = after.ravel()[at]
    junctions["before"] = np.minimum.accumulate(blocks, axis=1).ravel()[at]
    least = np.tile(blocks.min(axis=1), (len(blocks).bit_length(), 1))
    for i in range(1, len(least)):
        half = 1 << (i - 1)
        least[i, :-half] = np.minimum(least[i - 1, :-half], least[i - 1, half:])
    return EliminationTree(junctions, depth_at, least), number


def layer_sizes(tree: EliminationTree) -> Array:
    """Return how many junctions have each depth or more."""
    return np.cumsum(np.bincount(tree.junctions["depth"])[::-1])[::-1]


@kernel
def _link(graph: Csr, order: Array, node: Array, root: Array, parent: Array) -> None:
    for x in range(len(order), 0, -1):
        root[x], vertex = x, order[x - 1]
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            if node[graph.head[arc]] > x:
                top = find_root(root, node[graph.head[arc]])
                if top != x:
                    root[top] = parent[top] = x


@kernel
def _find_depths(parent: Array, depth: Array) -> None:
    for x in range(1, len(parent)):
        depth[x] = depth[parent[x]] + 1  # NONE wraps to 0


@step
def common_ancestors(tree: EliminationTree, one: Scalar, other: Scalar) -> Scalar:
    """Count them, each junction being its own: that is the least depth between the two."""
    a, b = tree.junctions[one], tree.junctions[other]
    in_order = a.position < b.position
    low, high = min(a.position, b.position), max(a.position, b.position)
    first, last = Index(low // _BLOCK + 1), Index(high // _BLOCK)
    if first > last:
        count = Index(a.depth + 1)
        for position in range(Index(low + 1), Index(high + 1)):
            count = min(count, tree.depth_at[position])
        return count
    count = min(a.after if in_order else b.after, b.before if in_order else a.before)
    if first < last:
        level = highest_bit(np.uint64(last - first))
        least = tree.least[level]
        count = min(count, least[first], least[Index(last - Index(1 << level))])
    return count
