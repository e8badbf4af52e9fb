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

from ..arrays import NONE, Array, Index, Records, Scalar, grown, indices, record
from ..jit import kernel, step
from ..machine import prefetch
from . import queues
from .cover import Cover, covered_above, empty_cover, extend, is_covered
from .exits import Exits, find_exits
from .tree import Tree

# `via` is the position that the detour arrives from, and `older` the one kept before it at `end`.
_DETOUR = {
    np.dtype(cost): record(end=Index, start=Index, via=Index, older=Index, excess=cost)
    for cost in (Index, np.float64)
}


class _Sweep(NamedTuple):
    tree: Tree
    exits: Exits
    cover: Cover
    queue: queues.Queue
    scratch: Array


def sweep(tree: Tree, links: Records) -> Array:
    """Return the kept detours, by rising excess. Along `older`, starts rise and excesses fall."""
    n, cost = len(tree.rank), tree.distance.dtype
    exits = find_exits(tree, links)
    queue = queues.empty_queue(cost, n, exits.n_arcs)
    state = _Sweep(tree, exits, empty_cover(tree), queue, indices(exits.n_arcs + queues.REGION))
    detours = np.empty(2 * n, _DETOUR[cost])
    count, finished = _sweep(state, detours, 0)
    while not finished:
        state = state._replace(queue=queues.with_room(state.queue, exits.n_arcs + 1))
        if count == len(detours):
            detours = grown(detours, count, 2 * count)
        count, finished = _sweep(state, detours, count)
    return detours[:count]


@kernel
def _sweep(state: _Sweep, detours: Records, count: int) -> tuple[int, bool]:
    """Go on from `count` kept detours until the end, or until an array is full."""
    tree, exits, cover, queue, _ = state
    if count == 0:
        for arc in exits.nodes[: exits.n_arcs]:
            _offer(state, arc.tail, arc.head, arc.bound, arc.slack)
    warm_excess, warm_region = -1.0, -1
    while count < len(detours) and queues.has_room(queue, exits.n_arcs + 1):
        excess, turn, start, via = queues.take(queue)
        if turn == NONE:
            return count, True
        if excess != warm_excess or turn // queues.REGION != warm_region:
            warm_excess, warm_region = excess, turn // queues.REGION
            _warm(state, state.scratch[: queues.peek(queue, turn, state.scratch)])
        u = tree.position[turn]
        spot = tree.at[u]
        if is_covered(cover, tree, u, start, spot.last):
            continue
        extend(cover, u, start)
        detour = detours[Index(count)]
        detour.end, detour.start, detour.excess, detour.via = u, start, excess, via
        detour.older, spot.newest = spot.newest, count
        count += 1
        _offer(state, u, spot.up, start, excess + spot.back)
        _spread(state, spot.exits, start, excess)
    return count, False


@step
def _offer(state: _Sweep, via: Scalar, u: Scalar, start: Scalar, excess: Scalar) -> None:
    if start < covered_above(state.cover, u):
        queues.add(state.queue, excess, state.tree.at[u].turn, start, via)


@step
def _spread(state: _Sweep, heap: Scalar, start: Scalar, excess: Scalar) -> None:
    nodes, stack = state.exits.nodes, state.scratch
    stack[0], height = heap, Index(1)
    while height:
        height = Index(height - 1)
        index = stack[height]
        while index != NONE and nodes[index].bound > start:
            arc = nodes[index]
            arc.bound = start  # later detours cost more, so they must start earlier
            _offer(state, arc.tail, arc.head, start, excess + arc.slack)
            stack[height] = arc.right
            height = Index(height + (arc.right != NONE))
            index = arc.left


@step
def _warm(state: _Sweep, coming: Array) -> None:
    """Load what the coming turns will need, many at a time: one by one, the misses dominate."""
    at, nodes, (low, base, _) = state.tree.at, state.exits.nodes, state.cover
    for i in range(len(coming)):
        u = coming[i] = state.tree.position[coming[i]]
        prefetch(at, u)
        prefetch(low, base + u)
    for i in range(len(coming)):
        spot = at[coming[i]]
        coming[i] = spot.exits * (spot.exits != NONE)
        prefetch(at, spot.parent)
        prefetch(low, base + spot.parent)
        prefetch(nodes, coming[i])
    for index in coming:
        arc = nodes[index]
        prefetch(nodes, arc.left * (arc.left != NONE))
        prefetch(nodes, arc.right * (arc.right != NONE))
        prefetch(low, base + arc.head)
        prefetch(at, arc.head)
