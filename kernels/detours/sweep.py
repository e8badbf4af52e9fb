"""The detour sweep, which finds all replacement distances from one source at once.

A detour (u, start, excess) says: if the failure on u's chain has a rank after `start`, then u and
all below it are at most `excess` farther than before. The true excess of a target is the least
among the detours on its chain that cover the rank, or infinite if none does.

Every arc offers its head a detour from its fork. Offers are taken cheapest first, as in Dijkstra's
algorithm. One that covers nothing new is dropped; any other is kept, and is offered on along the
arcs that leave its subtree.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, Index, Scalar, grown, indices, record
from ..jit import kernel, step
from . import queues
from .cover import Cover, covered_above, empty_cover, extend, is_covered
from .exits import Exits, find_exits, slack_back
from .tree import Tree

# `via` is the position that the detour arrives from, and `older` the one kept before it at `end`.
_DETOUR = {
    np.dtype(cost): record(end=Index, start=Index, via=Index, older=Index, excess=cost)
    for cost in (Index, np.float64)
}


class Detours(NamedTuple):
    kept: Array  # by rising excess
    newest: Array  # by position; along `older`, starts rise and excesses fall


class _Sweep(NamedTuple):
    tree: Tree
    exits: Exits
    cover: Cover
    queue: queues.Queue
    stack: Array


def sweep(tree: Tree, links: Array) -> Detours:
    n, cost = len(tree.rank), tree.distance.dtype
    exits = find_exits(tree, links)
    n_arcs = len(exits.arcs)
    queue = queues.empty_queue(cost, n, n_arcs)
    state = _Sweep(tree, exits, empty_cover(tree), queue, indices(n_arcs + 2))
    detours = Detours(np.empty(2 * n, _DETOUR[cost]), indices(n, NONE))
    count, finished = _sweep(state, detours, 0)
    while not finished:
        state = state._replace(queue=queues.with_room(state.queue, n_arcs + 1))
        if count == len(detours.kept):
            detours = detours._replace(kept=grown(detours.kept, count, 2 * count))
        count, finished = _sweep(state, detours, count)
    return detours._replace(kept=detours.kept[:count])


@kernel
def _sweep(state: _Sweep, detours: Detours, count: int) -> tuple[int, bool]:
    """Go on from `count` kept detours until the end, or until an array is full."""
    tree, exits, cover, queue, _ = state
    if count == 0:
        for arc in exits.arcs:
            _offer(state, arc.tail, arc.head, tree.rank[arc.fork], arc.slack)
    while count < len(detours.kept) and queues.has_room(queue, len(exits.arcs) + 1):
        excess, turn, start, via = queues.take(queue)
        if turn == NONE:
            return count, True
        u = tree.position[turn]
        if is_covered(cover, tree, u, start, tree.last[u]):
            continue
        extend(cover, u, start)
        detour = detours.kept[count]
        detour.end, detour.start, detour.excess, detour.via = u, start, excess, via
        detour.older, detours.newest[u] = detours.newest[u], count
        count += 1
        _spread(state, u, start, excess)
    return count, False


@step
def _offer(state: _Sweep, via: Scalar, u: Scalar, start: Scalar, excess: Scalar) -> None:
    if start < covered_above(state.cover, u):
        queues.add(state.queue, excess, state.tree.turn[u], start, via)


@step
def _spread(state: _Sweep, u: Scalar, start: Scalar, excess: Scalar) -> None:
    tree, (arcs, root, nodes), stack = state.tree, state.exits, state.stack
    if tree.symmetric and tree.critical[u]:
        parent = tree.paths.parent[u]
        _offer(state, u, parent, start, slack_back(tree, parent, u, excess))
    stack[0], height = root[u], 1
    while height:
        height -= 1
        index = stack[height]
        while index != NONE and nodes[index].bound > start:
            node, arc = nodes[index], arcs[nodes[index].arc]
            node.bound = start  # later detours cost more, so they must start earlier
            _offer(state, arc.tail, arc.head, start, excess + arc.slack)
            stack[height] = node.right
            height += node.right != NONE
            index = node.left
