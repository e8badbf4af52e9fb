"""For every vertex, the arcs that leave its subtree.

An arc leaves the subtrees from its tail up to, but not including, its fork: the common ancestor
of its ends. Each vertex has a heap of them with the deepest fork on top, made from the heaps of
its children by melding. The heaps are persistent, so they share most of their nodes, and are
randomised (Gambin and Malinowski 1998), so a meld copies O(log n) nodes and needs no stack.

A range query over arcs sorted by tail is simpler, but meets the same spent arcs again and again
on a ladder with triangles hanging from it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, Index, Scalar, grown, indices, record
from ..heavy_light import common_ancestor
from ..jit import kernel, step
from .tree import Tree

_ARC = {
    np.dtype(cost): record(tail=Index, head=Index, fork=Index, sibling=Index, slack=cost)
    for cost in (Index, np.float64)
}
# `bound` is the arc's fork while the heaps grow. In the end it is a rank: no arc in this node or
# below it gains from a detour that starts there or later.
_NODE = record(bound=Index, arc=Index, left=Index, right=Index)
_USED, _FROZEN, _COINS = range(3)


class Exits(NamedTuple):
    arcs: Array  # every arc outside the tree, between positions
    root: Array  # by position
    nodes: Array


class _Pool(NamedTuple):
    nodes: Array
    state: Array  # nodes in use; nodes of finished heaps, which must not change; random bits


def find_exits(tree: Tree, links: Array) -> Exits:
    n = len(tree.rank)
    arcs = np.empty(len(links) * (1 + tree.symmetric), _ARC[tree.distance.dtype])
    root, highest = indices(n, NONE), indices(n, NONE)
    arcs = arcs[: _list_arcs(tree, links, arcs, root, highest)]
    pool = _Pool(np.empty(6 * len(arcs) + 64, _NODE), np.zeros(3, np.int64))
    while n := _grow_heaps(tree, arcs, n, root, highest, pool):
        nodes = grown(pool.nodes, pool.state[_USED], 2 * len(pool.nodes))
        pool = _Pool(nodes, pool.state)
    return Exits(arcs, root, pool.nodes)


@kernel
def _list_arcs(tree: Tree, links: Array, arcs: Array, newest: Array, highest: Array) -> int:
    """List the arcs that can matter. Those that leave a subtree are chained by tail."""
    count = 0
    for link in links:
        x, y, slack = tree.position[link.tail], tree.position[link.head], link.slack
        if tree.last[x] == 0 and tree.last[y] == 0:
            continue
        fork = common_ancestor(tree.paths, x, y)
        for _ in range(1 + tree.symmetric):
            arc = arcs[count]
            arc.tail, arc.head, arc.fork, arc.slack = x, y, fork, slack
            if x != fork and tree.rank[fork] > 0:
                arc.sibling, newest[x] = newest[x], count
                highest[x] = min(highest[x], fork)
            count += 1
            x, y, slack = y, x, slack_back(tree, x, y, slack)
    return count


@step
def slack_back(tree: Tree, x: Scalar, y: Scalar, slack: Scalar) -> Scalar:
    """Return the slack of an undirected edge from y to x, given the slack from x to y."""
    rise = tree.distance[y] - tree.distance[x]
    return slack + rise + rise


@kernel
def _grow_heaps(tree: Tree, arcs: Array, n: int, root: Array, highest: Array, pool: _Pool) -> int:
    """Make the heaps of the first n positions, from the back; return how many found no room.

    Until a vertex has its heap, `root` holds the chain of its own arcs.
    """
    nodes, state = pool
    size = tree.paths.size
    for position in range(n - 1, -1, -1):
        u = Index(position)
        state[_FROZEN] = state[_USED]
        heap, child = NONE, Index(u + 1)
        while child < u + size[u]:
            if highest[child] < u:  # or else all of its arcs end here
                highest[u] = min(highest[u], highest[child])
                heap = _meld(pool, heap, _without_forks_at(pool, root[child], u))
            child = Index(child + size[child])
        arc = root[u]
        while arc != NONE:
            heap = _meld(pool, heap, _new_node(pool, arcs[arc].fork, arc, NONE, NONE))
            arc = arcs[arc].sibling
        if state[_USED] == len(nodes):
            state[_USED] = state[_FROZEN]
            return position + 1
        root[u] = heap
    for node in nodes[: state[_USED]]:
        node.bound = tree.rank[node.bound]
    return 0


@step
def _without_forks_at(pool: _Pool, heap: Scalar, u: Scalar) -> Scalar:
    while heap != NONE and pool.nodes[heap].bound == u:
        heap = _meld(pool, pool.nodes[heap].left, pool.nodes[heap].right)
    return heap


@step
def _new_node(pool: _Pool, bound: Scalar, arc: Scalar, left: Scalar, right: Scalar) -> Scalar:
    """Return a new node, or NONE if the pool is full."""
    index = Index(pool.state[_USED])
    if index == len(pool.nodes):
        return NONE
    pool.state[_USED] += 1
    node = pool.nodes[index]
    node.bound, node.arc, node.left, node.right = bound, arc, left, right
    return index


@step
def _meld(pool: _Pool, first: Scalar, second: Scalar) -> Scalar:
    nodes, state = pool
    root = above = NONE
    while first != NONE and second != NONE:
        if nodes[first].bound < nodes[second].bound:
            first, second = second, first
        top = nodes[first]
        state[_COINS] = state[_COINS] * 6364136223846793005 + 1442695040888963407
        kept, melded = (top.left, top.right) if state[_COINS] < 0 else (top.right, top.left)
        if first < state[_FROZEN]:
            first = _new_node(pool, top.bound, top.arc, kept, NONE)
            if first == NONE:
                return NONE
        nodes[first].left = kept
        if above == NONE:
            root = first
        else:
            nodes[above].right = first
        above, first = first, melded
    rest = min(first, second)
    if above == NONE:
        return rest
    nodes[above].right = rest
    return root
