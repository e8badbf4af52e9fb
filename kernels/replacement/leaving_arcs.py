"""For every vertex, the arcs that leave its subtree: its *exits*.

An arc leaves the subtrees from its tail up to, but not including, the lowest common ancestor (LCA)
of its ends. Each vertex has a heap of its exits with the deepest LCA on top, melded from the heaps
of its children. The heaps are persistent, so they share most of their nodes. They are randomised
(Gambin and Malinowski 1998), so a meld copies O(log n) nodes and needs no stack.

A range query over arcs sorted by tail is simpler, but meets the same spent arcs again and again
on a ladder with triangles hanging from it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..base.workspace import empty
from .tree import Tree, prefetch_record

# An arc is a heap node. Its tail is a position, and its head a place in the settling order. While
# the heaps grow, `bound` is its LCA. Afterwards it is a rank: a detour that starts there or later
# is of no use to this arc, nor to those below it in the heap.
_NODE = {
    np.dtype(cost): record(
        bound=Index, left=Index, right=Index, tail=Index, head=Index, reduced_cost=cost
    )
    for cost in (Index, np.float64)
}
_USED, _FROZEN, _COINS = range(3)


class _Pool(NamedTuple):
    nodes: Records
    state: Array  # the count of nodes in use; that of nodes in finished heaps; random bits


def find_exits(tree: Tree, non_tree: Records) -> tuple[Records, Records]:
    """Return the arcs outside the tree, and the nodes of the heaps, whose roots go in `tree.at`."""
    n, highest, node = len(tree.rank), indices(len(tree.rank), NONE), _NODE[tree.distance.dtype]
    arcs = empty(len(non_tree) * (1 + tree.symmetric), node)
    arcs = arcs[: _list_arcs(tree, non_tree, arcs, highest)]
    pool = _Pool(empty(4 * len(arcs) + 8, node), np.zeros(3, np.int64))
    while len(arcs) and (n := _grow_heaps(tree, arcs, n, highest, pool)):
        pool = _Pool(grown(pool.nodes, pool.state[_USED], 2 * len(pool.nodes)), pool.state)
    return arcs, pool.nodes


@kernel
def _list_arcs(tree: Tree, non_tree: Records, arcs: Records, highest: Array) -> int:
    """List the arcs that can matter. Those that leave a subtree are linked from their tail.

    In this list `left` is the start of the detour that an arc offers, or NONE if it covers nothing.
    """
    count, last = 0, len(non_tree) - 1
    for i in range(len(non_tree)):
        ahead = non_tree[min(i + 16, last)]
        for end in tree.position[ahead.tail], tree.position[ahead.head]:
            prefetch(tree.at, end)
            prefetch(tree.distance, end)
            prefetch(highest, end)
        x, y, reduced_cost = (
            tree.position[non_tree[i].tail],
            tree.position[non_tree[i].head],
            non_tree[i].reduced_cost,
        )
        if tree.at[x].last == 0 and tree.at[y].last == 0:
            continue
        lca = _lowest_common_ancestor(tree.at, x, y)
        tail, head, start = non_tree[i].tail, non_tree[i].head, tree.rank[lca]
        for _ in range(1 + tree.symmetric):
            arc = arcs[Index(count)]
            arc.tail, arc.head, arc.bound, arc.reduced_cost = x, head, lca, reduced_cost
            arc.left = choose(start < tree.at[y].last, start, NONE)
            if x != lca and start > 0:
                arc.right, tree.at[x].exits = tree.at[x].exits, count
                highest[x] = min(highest[x], lca)
            count += 1
            rise = tree.distance[y] - tree.distance[x]
            x, y, tail, head, reduced_cost = y, x, head, tail, reduced_cost + rise + rise
    return count


@step
def _lowest_common_ancestor(at: Records, x: Scalar, y: Scalar) -> Scalar:
    """Return the lowest common ancestor, by climbing heavy paths."""
    earlier, later = min(x, y), max(x, y)
    while at[later].head > earlier:
        later = at[later].above
    return min(earlier, later)


@kernel
def _grow_heaps(tree: Tree, arcs: Records, n: int, highest: Array, pool: _Pool) -> int:
    """Make the heaps of the first n positions, from the back; return how many did not fit."""
    (nodes, state), at, size = pool, tree.at, tree.paths.size
    for position in range(n - 1, -1, -1):
        u = Index(position)
        prefetch_record(arcs, at[Index(max(position - 32, 0))].exits)
        soon = at[Index(max(position - 16, 0))].exits
        prefetch_record(arcs, arcs[choose(soon == NONE, Index(0), soon)].right)
        state[_FROZEN] = state[_USED]
        heap, child = NONE, Index(u + 1)
        while child < u + size[u]:
            if highest[child] < u:  # or else none of its exits leaves this subtree
                highest[u] = min(highest[u], highest[child])
                heap = _meld(pool, heap, _without_lca(pool, at[child].exits, u))
            child = Index(child + size[child])
        arc = at[u].exits
        while arc != NONE:
            heap = _meld(pool, heap, _copy(pool, arcs[arc]))
            arc = arcs[arc].right
        if state[_USED] == len(nodes):
            state[_USED] = state[_FROZEN]
            return position + 1
        at[u].exits = heap
    for node in nodes[: state[_USED]]:
        node.bound = tree.rank[node.bound]
    return 0


@step
def _without_lca(pool: _Pool, heap: Scalar, u: Scalar) -> Scalar:
    while heap != NONE and pool.nodes[heap].bound == u:
        heap = _meld(pool, pool.nodes[heap].left, pool.nodes[heap].right)
    return heap


@step
def _copy(pool: _Pool, arc: Scalar) -> Scalar:
    """Return a copy of a node without its children, or NONE if the pool is full."""
    index = Index(pool.state[_USED])
    if index == len(pool.nodes):
        return NONE
    pool.state[_USED] += 1
    node = pool.nodes[index]
    node.bound, node.tail, node.head = arc.bound, arc.tail, arc.head
    node.reduced_cost = arc.reduced_cost
    node.left = node.right = NONE
    return index


@step
def _meld(pool: _Pool, first: Scalar, second: Scalar) -> Scalar:
    nodes, state = pool
    root = above = NONE
    while first != NONE and second != NONE:
        swap = nodes[first].bound < nodes[second].bound
        first, second = choose(swap, second, first), choose(swap, first, second)
        top = nodes[first]
        state[_COINS] = state[_COINS] * 6364136223846793005 + 1442695040888963407
        heads = state[_COINS] < 0
        kept, melded = choose(heads, top.left, top.right), choose(heads, top.right, top.left)
        if first < state[_FROZEN]:
            first = _copy(pool, top)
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
