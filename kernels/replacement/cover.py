"""The cover test: do the detours kept so far on a dominator path already span a range of ranks?

Each vertex knows a rank `low` such that all of (low, last] is covered on its path. The test jumps
to the nearest ancestor that reaches lower, until it is low enough or finds a gap. Heavy paths are
contiguous, so minima over blocks of 16, 256, 4096... positions make each jump O(log n). The jumps
are shortened by path splitting, as in a union-find (Tarjan and van Leeuwen 1984).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import LANES, choose, highest_bit, lanes_below, prefetch
from .tree import Tree

# Are the ranks in (start, stop] covered at or above u? `lowered_by` is the last vertex that
# lowered `stop`, or NONE. `tag` is what the caller knows the test by.
TEST = record(u=Index, start=Index, stop=Index, lowered_by=Index, tag=Index)


class Cover(NamedTuple):
    low: Array  # item i is the least of the 16 from 16i on; position u is at `base + u`
    base: Scalar


def empty_cover(tree: Tree) -> Cover:
    n = len(tree.at)
    base = n // (LANES - 1) + 2
    cover = Cover(indices(LANES * base, NONE), Index(base))
    cover.low[base : base + n] = tree.at["last"]
    _find_minima(cover.low, base)
    return cover


@kernel
def _find_minima(low: Array, base: int) -> None:
    for block in range(base - 1, -1, -1):
        least = NONE
        for i in range(LANES):
            least = min(least, low[Index(LANES * block + i)])
        low[block] = least


@step
def extend(cover: Cover, u: Scalar, start: Scalar) -> None:
    """Note that the ranks after `start` are covered at u."""
    node = Index(cover.base + u)
    while cover.low[node] > start:
        cover.low[node] = start
        node = Index(node // Index(LANES))


@step
def find_gaps(cover: Cover, tree: Tree, tests: Records, gaps: Array) -> int:
    """Run tests side by side. List the tags of those that fail, and return their number."""
    n_open, n_gaps = len(tests), 0
    while n_open:
        count = 0
        for test in tests[:n_open]:
            state, low = tree.at[test.u], cover.low[Index(cover.base + test.u)]
            lowers = (low < test.stop) & (test.stop <= state.last)
            lowered_by = choose(lowers, test.u, test.lowered_by)
            stop = choose(lowers, low, test.stop)
            unsettled, gap = stop > test.start, stop > state.inherited
            if lowers & (test.lowered_by != NONE):
                extend(cover, test.lowered_by, low)
            gaps[Index(n_gaps)], moved = test.tag, tests[Index(count)]
            moved.u, moved.start, moved.tag = test.u, test.start, test.tag
            moved.lowered_by, moved.stop = lowered_by, stop
            n_gaps += unsettled & gap
            count += unsettled & ~gap
        n_open = count
        for test in tests[:n_open]:
            head, above = tree.at[test.u].head, tree.at[test.u].above
            found = _last_below(cover, head, test.u, test.stop)
            test.u = choose((head <= found) & (found <= test.u), found, above)
            prefetch(tree.at, test.u)
            prefetch(cover.low, cover.base + test.u)
    return n_gaps


@step
def _last_below(cover: Cover, first: Scalar, last: Scalar, rank: Scalar) -> Scalar:
    """Return the last position in [first, last] that is low enough, or else one outside."""
    low, base = cover.low, cover.base
    node, limit = Index(base + last), Index(base + first)
    while True:
        block, lane = node // Index(LANES), node % Index(LANES)
        hits = lanes_below(low, node - lane, rank) & np.uint64((2 << lane) - 1)
        if hits:
            break
        limit = Index(limit // Index(LANES))
        if block == limit:
            return NONE
        node = Index(block - 1)
    node = Index(node - lane + highest_bit(hits))
    while node < base:
        node = Index(LANES * node)
        node = Index(node + highest_bit(lanes_below(low, node, rank)))
    return Index(node - base)
