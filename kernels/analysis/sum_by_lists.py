"""Sum the impact of every failure with persistent lists, where detours are mostly local.

A vertex's profile is a linked list of intervals, from its last rank to its first. It differs from
its parent's only after the first rank that its own detours lower, so the two lists share the rest.
When the walk leaves a vertex, the volume of its targets flows down its part of the list, and each
interval charges its ranks once for all the targets that share it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, prefetch_unless_none, record
from ..base.jit import kernel, step
from ..base.workspace import empty
from .swept_tree import SweptTree
from .totals import TOTALS, Targets, add, impact_of, take

# The ranks in (low, high] have one excess. Interval 0 is empty, and ends every list.
_INTERVAL = record(low=Index, high=Index, next=Index, excess=np.float64, volume=np.float64)
_FRAME = record(position=Index, profile=Index, first_own=Index)
PATIENCE = 48  # intervals passed for each vertex, beyond which trees are faster


class _Walk(NamedTuple):
    frames: Records  # by depth
    intervals: Records  # a stack, of those that the vertices on the chain have made
    own: Array  # the detours that end at one vertex
    charged: Records  # a segment tree over ranks: the impact of every rank in a node's range


def sum_by_lists(tree: SweptTree, targets: Targets, ranks: int) -> bool:
    """Fill `targets.impact`, or give up and return False if the lists share too little."""
    n, leaves = len(tree.rank), 1 << ranks.bit_length()
    intervals = empty(min(4 * n + 16 * ranks, int(NONE)), _INTERVAL)
    walk = _Walk(empty(n, _FRAME), intervals, indices(ranks), np.zeros(2 * leaves, TOTALS))
    return _sum(tree, targets, walk, PATIENCE * n)


@kernel
def _sum(tree: SweptTree, targets: Targets, walk: _Walk, patience: int) -> bool:
    frames, intervals, n, size = walk.frames, walk.intervals, len(tree.rank), tree.size
    frames[0].position = frames[0].profile = depth = 0
    used, position = _append(intervals, 0, 0, 0, 0.0, 0), 1
    while True:
        while depth and frames[depth].position + size[frames[depth].position] <= position:
            _leave(tree, targets, walk, frames[depth], used)
            used, depth = int(frames[depth].first_own), depth - 1
        if position == n:
            return True
        u = Index(position)
        if not targets.wanted[u]:
            position += size[u]
            continue
        if patience <= 0 or used + tree.at[u].last + 2 > len(intervals):
            return False
        prefetch_unless_none(tree.detours, tree.at[Index(min(position + 16, n - 1))].newest)
        profile, stop, passed = _enter(tree.at[u], tree.detours, walk, frames[depth].profile, used)
        intervals[profile].volume += targets.volume[u]
        depth, position, patience = depth + 1, position + 1, patience - passed
        frames[depth].position, frames[depth].profile, frames[depth].first_own = u, profile, used
        used = stop


@step
def _append(
    intervals: Records, used: int, low: Scalar, high: Scalar, excess: Scalar, onward: Scalar
) -> int:
    interval = intervals[Index(used)]
    interval.low, interval.high, interval.next = low, high, onward
    interval.excess, interval.volume = excess, 0.0
    return used + 1


@step
def _enter(
    spot: Scalar, detours: Records, walk: _Walk, old: Scalar, used: int
) -> tuple[int, int, int]:
    """Lower the parent's profile by a vertex's detours.

    Return the new one, the new `used`, and how many intervals it passed.
    """
    intervals, high = walk.intervals, spot.last
    if high > spot.inherited:
        old, used = Index(used), _append(intervals, used, spot.inherited, high, np.inf, old)
    n_own, index = 0, spot.newest
    while index != NONE:
        walk.own[Index(n_own)], n_own, index = index, n_own + 1, detours[index].older
    profile, previous, lowered, passed = used, -1.0, (used, high, old), 0
    for i in range(n_own - 1, -1, -1):
        detour = detours[walk.own[Index(i)]]
        while high > detour.start:
            before, passed = intervals[old], passed + 1
            low, excess = max(before.low, detour.start), min(before.excess, detour.excess)
            if excess == previous:
                intervals[Index(used - 1)].low = low
            else:
                used = _append(intervals, used, low, high, excess, used + 1)
            high, previous, old = low, excess, before.next if low == before.low else old
            lowered = (used, high, old) if excess < before.excess else lowered
    # Keep no more than has changed. Then no digit depends on which detours describe the change.
    used, high, old = lowered
    if used == profile:
        return int(old), used, passed
    intervals[Index(used - 1)].low = high
    before = intervals[old]
    if high < before.high:
        used = _append(intervals, used, before.low, high, before.excess, before.next)
    else:
        intervals[Index(used - 1)].next = old
    return profile, used, passed


@step
def _leave(tree: SweptTree, targets: Targets, walk: _Walk, frame: Scalar, used: int) -> None:
    u, intervals, charged = frame.position, walk.intervals, walk.charged
    for interval in intervals[frame.first_own : used]:
        if interval.volume:
            intervals[interval.next].volume += interval.volume
            _charge(
                charged, interval.low, interval.high, impact_of(interval.excess, interval.volume)
            )
    for rank in range(np.int64(tree.rank[u]), np.int64(tree.rank[tree.parent[u]]), -1):
        add(targets.impact[u if rank == tree.rank[u] else Index(0)], _take_last(charged, rank))


@step
def _charge(charged: Records, low: Scalar, high: Scalar, impact: Scalar) -> None:
    """Add to the ranks in (low, high]. Node 0 takes what is left out, which spares a branch."""
    left, right = len(charged) // 2 + low + 1, len(charged) // 2 + high + 1
    while left < right:
        add(charged[Index(left * (left & 1))], impact)
        add(charged[Index((right - 1) * (right & 1))], impact)
        left, right = (left + 1) >> 1, right >> 1


@step
def _take_last(charged: Records, rank: int) -> Scalar:
    node = leaf = len(charged) // 2 + rank
    while node & 1:  # no later rank is in use, so only nodes that end here hold anything
        node >>= 1
    while node < leaf:
        impact = take(charged[Index(node)])
        add(charged[Index(2 * node)], impact)
        node = 2 * node + 1
        add(charged[Index(node)], impact)
    return take(charged[Index(leaf)])
