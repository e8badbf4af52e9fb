"""The detour sweep, which finds all replacement distances from one source at once.

It is Dijkstra's algorithm on reduced costs, run for all failures together. The replacement-path
methods of Malik, Mittal and Gupta (1989) and of Hershberger and Suri (2001) rest on the same fact
for one target: a non-tree arc bypasses a whole range of the path's edges.

A detour (u, start, excess) says: if the failure on u's dominator path has a rank after `start`,
then u and all below it are at most `excess` farther than before. The true excess of a target is the
least among the detours on its path that cover the rank, or infinite if none does.

Every non-tree arc offers its head a detour that starts at the lowest common ancestor of its ends.
Offers are taken cheapest first. One that covers no new rank is dropped; any other is kept, and is
offered on along the arcs that leave its subtree.

Offers of one excess are taken in settling order, so that ancestors and the tails of tight arcs come
first. Without zero lengths, those at one distance cannot affect each other. They go through as a
batch, one stage at a time, so that their cache misses overlap and few branches are mispredicted.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices, record
from ..base.jit import kernel, step
from ..base.machine import LANES, choose, prefetch
from ..base.workspace import empty
from ..containers import bitset
from . import radix_heap
from .cover import TEST, Cover, empty_cover, extend, find_gaps
from .leaving_arcs import find_exits
from .radix_heap import RadixHeap, advance, drop_chunk, has_space, push, top_chunk
from .tree import Tree, prefetch_record

# `via` is the position that the detour arrives from, and `older` the one kept before it at `end`.
DETOUR = {
    np.dtype(cost): record(end=Index, start=Index, via=Index, older=Index, excess=cost)
    for cost in (Index, np.float64)
}
# By settling order: a vertex's earliest start so far, and the first vertex beyond its batch.
_SLOT = record(start=Index, via=Index, position=Index, horizon=Index)
_VISIT = record(node=Index, start=Index)
_BATCH = 320


class _Sweep(NamedTuple):
    tree: Tree
    exits: Records  # the nodes of their heaps
    cover: Cover
    offers: RadixHeap
    due: bitset.Bitset  # the vertices whose slots hold an offer of the current excess
    slots: Records
    batch: Array  # of vertices, by settling order
    tests: Records
    visits: Records  # to the heaps of exits


def sweep(tree: Tree, non_tree: Records) -> Records:
    """Return the kept detours, by rising excess. Along `older`, starts rise and excesses fall."""
    n, cost = len(tree.rank), tree.distance.dtype
    arcs, exits = find_exits(tree, non_tree)
    state = _Sweep(
        tree,
        exits,
        empty_cover(tree),
        radix_heap.empty_radix_heap(cost, 3 * len(arcs)),
        bitset.empty_bitset(n),
        empty(n, _SLOT),
        indices(_BATCH),
        empty(_BATCH, TEST),
        empty(len(arcs) + _BATCH + 1, _VISIT),
    )
    detours, count = empty(2 * n + _BATCH, DETOUR[cost]), 0
    _begin(state, arcs)
    del arcs  # memory peaks in what follows
    while True:
        count, finished = _sweep(state, detours, count)
        if finished:
            return detours[:count]
        if count + _BATCH > len(detours):
            detours = grown(detours, count, 2 * len(detours))
        else:
            state = state._replace(offers=radix_heap.doubled(state.offers))


@kernel
def _begin(state: _Sweep, arcs: Records) -> None:
    """Empty the slots, and let every arc make its offer."""
    tree, slots, horizon = state.tree, state.slots, len(state.slots)
    distance = tree.settled_distance
    for vertex in range(len(slots) - 1, -1, -1):
        slots[vertex].start, slots[vertex].position = NONE, tree.position[vertex]
        slots[vertex].horizon = horizon
        joins = tree.positive & (distance[vertex] == distance[vertex - 1])
        horizon = choose(joins, horizon, vertex)
    for arc in arcs:
        if arc.left != NONE:
            push(state.offers, arc.reduced_cost, arc.head, arc.left, arc.tail)


@kernel
def _sweep(state: _Sweep, detours: Records, count: int) -> tuple[int, bool]:
    """Go on from `count` kept detours until the end, or until an array is full."""
    while count + _BATCH <= len(detours) and has_space(state.offers, len(state.visits)):
        while state.offers.top[0]:
            _admit(state, state.offers.items[top_chunk(state.offers, 0)])
            drop_chunk(state.offers, 0)
        if not bitset.is_empty(state.due):
            kept = state.batch[: _choose_batch(state)]
            _spread(state, _keep(state, kept, detours, count))
            count += len(kept)
        elif not advance(state.offers):
            return count, True
    return count, False


@step
def _admit(state: _Sweep, offers: Records) -> None:
    """Put offers that are due into their slots, unless one that starts as early came before."""
    for offer in offers:
        prefetch(state.slots, offer.vertex)
    for offer in offers:
        slot = state.slots[offer.vertex]
        better = offer.start < slot.start
        slot.via = choose(better, offer.via, slot.via)
        slot.start = min(slot.start, offer.start)
        bitset.add(state.due, offer.vertex, better)


@step
def _choose_batch(state: _Sweep) -> int:
    """Take a batch of offers, and leave in `batch` those that cover something new."""
    tree, exits, cover, _, due, slots, batch, tests, _ = state
    count = bitset.take_below(due, slots[bitset.least(due)].horizon, batch)
    for i in range(count):
        slot, test = slots[batch[i]], tests[i]
        test.u, test.start, test.lowered_by, test.tag = slot.position, slot.start, NONE, batch[i]
        prefetch(tree.at, test.u)
        prefetch(cover.low, cover.base + test.u)
    for test in tests[:count]:
        here = tree.at[test.u]
        test.stop = here.last
        prefetch_record(exits, here.exits)
        # A test that this vertex cannot settle goes on along its heavy path, and then above that.
        prefetch(cover.low, (cover.base + test.u) // LANES)
        prefetch(tree.at, here.above)
        prefetch(cover.low, cover.base + here.above)
    return find_gaps(cover, tree, tests[:count], batch)


@step
def _keep(state: _Sweep, batch: Array, detours: Records, count: int) -> int:
    """Make offers into detours, pass them up the tree, and return the number of visits planned."""
    tree, excess, n_visits = state.tree, state.offers.current[0], 0
    for vertex in batch:
        slot = state.slots[vertex]
        u, start, here = slot.position, slot.start, tree.at[slot.position]
        extend(state.cover, u, start)
        detour = detours[Index(count)]
        detour.end, detour.start, detour.excess, detour.via = u, start, excess, slot.via
        detour.older, here.newest = here.newest, count
        count += 1
        if (here.up != 0) & (start < here.inherited):
            push(state.offers, excess + here.back, here.up, start, u)
        n_visits = _plan_visit(state, n_visits, here.exits, start)
    return n_visits


@step
def _plan_visit(state: _Sweep, count: int, node: Scalar, start: Scalar) -> int:
    visit = state.visits[Index(count)]
    visit.node, visit.start = node, start
    prefetch_record(state.exits, node)
    return count + int(node != NONE)


@step
def _spread(state: _Sweep, n_visits: int) -> None:
    """Offer the new detours on. The subtrees of a batch are disjoint, so no arc is met twice."""
    done, excess = 0, state.offers.current[0]
    while done < n_visits:
        visit = state.visits[Index(done)]
        arc, start = state.exits[visit.node], visit.start
        done += 1
        if arc.bound > start:
            n_visits = _plan_visit(state, n_visits, arc.left, start)
            n_visits = _plan_visit(state, n_visits, arc.right, start)
            push(state.offers, excess + arc.reduced_cost, arc.head, start, arc.tail)
            prefetch(state.slots, arc.head * (arc.reduced_cost == 0))  # those are due at once
            arc.bound = start  # later detours cost more, so they must start earlier
