"""Split the detours of one source into near and far cases, after Gupta and Singh (2018).

Every vertex has a random level, the same for all sources. The pivot of a target (the paper's
terminal) is its nearest ancestor of a higher level, or the source. A failure below the pivot is
near, and its excess is stored as it is. For one above, the excess is the pivot's own, unless a
detour avoids the pivot. Such a detour serves every source whose path to the target passes its
start: it becomes an entry, which is stored once for all of them.

The tree is a `consistent_tree`, so ranks are depths.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices, record
from ..base.jit import kernel, step
from ..containers.csr import accumulate, claim
from ..replacement.cover import TEST, Cover, empty_cover, extend, find_gaps
from ..replacement.tree import Tree

# The detour leaves the path at `anchor`, which is `span` edges before the target.
ENTRY = record(span=Index, anchor=Index, excess=Index)
# It is the best of those that avoid the pivot for the ranks in (start, stop].
_CANDIDATE = record(target=Index, anchor=Index, start=Index, stop=Index, excess=Index)
_STAIR = record(start=Index, excess=Index)


class PairColumns(NamedTuple):
    """Everything about one source, as it is stored. All but `near` are indexed by position."""

    vertex: Array
    size: Array
    distance: Array
    pivot: Array  # a position
    entry: Array  # the highest on the path; 0 if there is none
    near: Array  # position after position, the excesses from its pivot down; infinite is NONE


class Entries(NamedTuple):
    """By target, and then by span and anchor."""

    first: Array
    entries: Records


class _Scratch(NamedTuple):
    ancestors: Array  # the vertex at each depth
    stairs: Records  # two rows, used alternately. In each, starts rise and excesses fall


class _Trial(NamedTuple):
    """What one cover test needs."""

    cover: Cover
    tests: Records
    gaps: Array


def split(tree: Tree, detours: Records, level: Array) -> tuple[PairColumns, Entries]:
    n, depths = len(tree.rank), int(tree.rank.max()) + 1
    pivot = indices(n)
    near = indices(_find_pivots(tree, level[tree.vertex], pivot))
    scratch = _Scratch(indices(depths), np.empty((2, depths), _STAIR))
    candidates, done, count = np.empty(2 * n, _CANDIDATE), 0, 0
    cursor = np.zeros(1, np.int64)
    while True:
        done, count = _climb(tree, detours, pivot, scratch, near, cursor, candidates, done, count)
        if done == n:
            break
        candidates = grown(candidates, count, 2 * len(candidates))
    candidates = candidates[:count]
    by_excess = np.argsort(candidates["excess"])
    found = Entries(np.zeros(len(level) + 2, np.int64), np.empty(count, ENTRY))
    trial = _Trial(empty_cover(tree), np.empty(1, TEST), indices(1))
    _keep_useful(tree, detours, pivot, trial, candidates, by_excess, found)
    columns = PairColumns(tree.vertex, tree.paths.size, tree.distance, pivot, indices(n, 0), near)
    return columns, Entries(found.first[:-1], found.entries[: found.first[-1]])


@kernel
def _find_pivots(tree: Tree, level: Array, pivot: Array) -> int:
    """Return the number of near failures."""
    pivot[0], total = 0, np.int64(0)
    for u in range(1, len(pivot)):
        above = tree.paths.parent[u]
        while above and level[above] <= level[u]:
            above = pivot[above]
        pivot[u] = above
        total += np.int64(tree.rank[u] - tree.rank[above])
    return int(total)


@kernel
def _climb(
    tree: Tree,
    detours: Records,
    pivot: Array,
    scratch: _Scratch,
    near: Array,
    cursor: Array,
    candidates: Records,
    done: int,
    count: int,
) -> tuple[int, int]:
    """Walk from each target up to its pivot, until `candidates` is full. Return how far it got."""
    ancestors, stairs = scratch
    for t in range(done, len(pivot)):
        if count + tree.rank[t] > len(candidates):
            return t, count
        ancestors[tree.rank[t]] = tree.vertex[t]
        top, u = np.int64(tree.rank[pivot[t]]), Index(t)
        side = length = 0
        for depth in range(np.int64(tree.rank[t]), top, -1):
            if tree.at[u].newest != NONE:
                length = _add_stairs(stairs[side], length, detours, tree.at[u], stairs[1 - side])
                side = 1 - side
            near[cursor[0] + depth - top - 1] = stairs[side, length - 1].excess if length else NONE
            while length and stairs[side, length - 1].start >= depth - 1:
                length -= 1
            u = tree.paths.parent[u]
        cursor[0] += tree.rank[t] - top
        stop = Index(top)
        for i in range(length - 1, -1, -1):
            stair, candidate = stairs[side, i], candidates[count]
            candidate.target, candidate.anchor = t, ancestors[stair.start]
            candidate.start, candidate.stop, candidate.excess = stair.start, stop, stair.excess
            count, stop = count + 1, stair.start
    return len(pivot), count


@step
def _add_stairs(
    stairs: Records, length: int, detours: Records, state: Scalar, merged: Records
) -> int:
    """Merge in the detours kept at one vertex, without those that another beats."""
    i, index, count, least = 0, state.newest, 0, NONE
    while i < length or index != NONE:
        if index == NONE or (i < length and stairs[i].start < detours[index].start):
            start, excess = stairs[i].start, stairs[i].excess
            i += 1
        else:
            start, excess = detours[index].start, detours[index].excess
            index = detours[index].older
        if excess < least:
            count -= count > 0 and merged[count - 1].start == start
            merged[count].start, merged[count].excess = start, excess
            count, least = count + 1, excess
    return count


@kernel
def _keep_useful(
    tree: Tree,
    detours: Records,
    pivot: Array,
    trial: _Trial,
    candidates: Records,
    by_excess: Array,
    found: Entries,
) -> None:
    """Keep the candidates that beat the route through the pivot somewhere: the size bound needs it.

    The sweep is replayed, so each candidate meets the cover of all detours that cost no more.
    """
    (cover, tests, gaps), replayed = trial, 0
    for i in by_excess:
        candidate = candidates[i]
        while replayed < len(detours) and detours[replayed].excess <= candidate.excess:
            extend(cover, detours[replayed].end, detours[replayed].start)
            replayed += 1
        test = tests[0]
        test.u, test.lowered_by = pivot[candidate.target], NONE
        test.start, test.stop = candidate.start, candidate.stop
        if not find_gaps(cover, tree, tests, gaps):
            candidate.excess = NONE
        else:
            found.first[tree.vertex[candidate.target] + 2] += 1
    accumulate(found.first)
    for candidate in candidates:
        if candidate.excess != NONE:
            entry = found.entries[claim(found.first, tree.vertex[candidate.target])]
            entry.span = tree.rank[candidate.target] - candidate.start
            entry.anchor, entry.excess = candidate.anchor, candidate.excess
