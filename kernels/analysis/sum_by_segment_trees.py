"""Sum the impact of every failure with segment trees, where detours reach far back.

On a ring with passing loops, each vertex lowers the excess of all the single tracks above it. So
the profile is a segment tree over ranks in which a node knows its two greatest excesses, and a
limit between them is applied in one step ("segment tree beats", Ji 2016). Volume is added at the
root, and sinks only when a node is opened.

A heavy path changes its own nodes in place, and copies those of the paths above it. Its light
subtrees come first, so nothing is ever undone.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from .swept_tree import SweptTree
from .totals import FIELDS, Targets, add, clear, fields, impact_of, take

# A node stands for the ranks in (low, high]: its children's excesses, but none above `top`. The
# fields of impact are owed to each rank that has `top`, and `volume` to all others. Node 0 stands
# for any ranks that are not on the chain, whose excess is 0.
_NODE = record(
    low=Index,
    high=Index,
    left=Index,
    right=Index,
    top=np.float64,
    second=np.float64,
    volume=np.float64,
    **FIELDS,
)
_PATH = record(position=Index, child=Index, root=Index)  # it owns the nodes from its root on
_MOST_PATHS = 33  # on a chain: each light subtree is at most half of its parent's


class _Pool(NamedTuple):
    nodes: Records
    used: Array  # one cell
    opened: Array  # by one change, parents first
    position: Array  # by rank: whose impact it is


def sum_by_trees(tree: SweptTree, targets: Targets, ranks: int) -> None:
    """Fill `targets.impact`."""
    capacity, paths = 4 * ranks + 1, np.empty(_MOST_PATHS, _PATH)
    while True:
        targets.impact[:] = 0
        nodes = np.zeros(capacity, _NODE)
        pool = _Pool(nodes, indices(1, 1), indices(2 * ranks), indices(ranks + 1, 0))
        if _sum(tree, targets, pool, paths):
            return
        capacity *= 2


@kernel
def _sum(tree: SweptTree, targets: Targets, pool: _Pool, paths: Records) -> bool:
    """Return False if the pool is too small."""
    size, ranks, depth = tree.size, len(pool.position) - 1, 0
    pool.nodes[0].second = -1.0
    paths[0].root = _copy(pool, Index(0), Index(0), Index(ranks))
    _enter(tree, targets, pool, paths[0], Index(0))
    while depth >= 0:
        path = paths[depth]
        u, child = path.position, path.child
        if child < u + size[u]:
            path.child += size[child]
            if targets.wanted[child]:
                if pool.used[0] + 2 * ranks > len(pool.nodes):
                    return False
                depth += 1
                paths[depth].root = _copy(pool, path.root, Index(0), Index(ranks))
                _enter(tree, targets, pool, paths[depth], child)
        elif size[u] > 1 and targets.wanted[u + 1]:
            _enter(tree, targets, pool, path, Index(u + 1))
        else:
            for node in pool.nodes[path.root : pool.used[0]]:  # parents are older than children
                if node.high - node.low == 1:
                    add(targets.impact[pool.position[node.high]], fields(node))
                else:
                    _sink(pool.nodes, node)
            pool.used[0], depth = path.root, depth - 1
    return True


@step
def _enter(tree: SweptTree, targets: Targets, pool: _Pool, path: Scalar, u: Scalar) -> None:
    """Move a path on to u, and turn its profile into that of u."""
    spot, size, root = tree.at[u], tree.size, pool.nodes[path.root]
    path.position, path.child = u, u + 1 + (size[u + 1] if size[u] > 1 else Index(0))
    above = np.int64(tree.rank[tree.parent[u]])
    for rank in range(above + 1, np.int64(tree.rank[u]) + 1):
        pool.position[rank] = u if rank == tree.rank[u] else Index(0)
    for rank in range(np.int64(spot.inherited), np.int64(spot.last)):
        _change(pool, path.root, Index(rank), Index(rank + 1), np.inf)
    index = spot.newest
    while index != NONE:
        detour = tree.detours[index]
        _change(pool, path.root, detour.start, spot.last, np.float64(detour.excess))
        index = detour.older
    root.volume += targets.volume[u]
    add(root, impact_of(root.top, targets.volume[u]))


@step
def _change(pool: _Pool, root: Scalar, low: Scalar, high: Scalar, limit: Scalar) -> None:
    """Lower the ranks in (low, high] to a limit. An infinite one adds a rank to the chain."""
    nodes, opened, adds = pool.nodes, pool.opened, limit == np.inf
    opened[0], done, count = root, 0, 1
    while done < count:
        node = nodes[opened[done]]
        done += 1
        _sink(nodes, node)
        middle = Index((node.low + node.high) >> 1)
        for side in range(2):
            index = node.right if side else node.left
            first, last = (middle, node.high) if side else (node.low, middle)
            top = min(nodes[index].top, node.top)
            changes = (first < high) & (low < last) & (adds | (top > limit))
            if changes or top < nodes[index].top:
                if index < root:
                    index = _copy(pool, index, first, last)
                    node.left, node.right = (node.left, index) if side else (index, node.right)
                whole = (low <= first) & (last <= high) & (nodes[index].second < limit)
                nodes[index].top = limit if changes & whole else top
                opened[count] = index
                count += changes & ~whole
    for i in range(count - 1, -1, -1):
        node = nodes[opened[i]]
        left, right = nodes[node.left], nodes[node.right]
        node.top, lesser = max(left.top, right.top), min(left.top, right.top)
        node.second = max(left.second, right.second, lesser if lesser < node.top else -1.0)


@step
def _copy(pool: _Pool, original: Scalar, low: Scalar, high: Scalar) -> Scalar:
    """What is owed stays with the original."""
    index = pool.used[0]
    pool.used[0] += 1
    pool.nodes[index] = pool.nodes[original]
    node = pool.nodes[index]
    node.low, node.high, node.volume = low, high, 0.0
    clear(node)
    return index


@step
def _sink(nodes: Records, node: Scalar) -> None:
    volume, impact, node.volume = node.volume, take(node), 0.0
    for index in node.left, node.right:
        child = nodes[index]
        child.volume += volume
        add(child, impact if child.top >= node.top else impact_of(child.top, volume))
