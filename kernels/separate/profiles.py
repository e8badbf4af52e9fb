"""Merge the detours of one source into profiles: sorted intervals of ranks with one excess each.

A profile is the lower envelope of some detours. An interval holds from its first rank to the next
one's, and a profile is infinite before its first interval and in its last. A vertex's profile
merges the detours on its dominator path back to the nearest terminal, as in the near and far cases
of Gupta and Singh (2018). A terminal has a level, and its profile goes back to the nearest terminal
of a higher level, as in a skip list. The excess of a target is the least in its own profile and in
those of these terminals.

Road networks use two levels. Long thin graphs need more to stay linear.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices
from ..base.jit import kernel, step
from ..base.machine import choose
from ..base.workspace import empty
from ..replacement.tree import Tree, prefetch_record
from .columns import SourceColumns


class Levels(NamedTuple):
    """How terminals are chosen on each level. This sets size and speed, and never an answer."""

    spacing: Array  # the detours on a path between two candidates
    worth: Array  # a candidate with no more intervals than this on lower levels is passed over


LEVELS = Levels(
    spacing=np.array([0, 12, 192, 2**12, 2**16, 2**20], Index),
    worth=np.array([0, 7, 96, 2**12, 2**16, 2**20], Index),
)


class Intervals(NamedTuple):
    first_rank: Array
    excess: Array  # infinite is NONE among integers


class _Profiles(NamedTuple):
    """All but `worth` are by position."""

    worth: Array
    level: Array
    first: Array  # of the intervals in the pool
    length: Array
    owner: Array  # whose profile a child starts from; the source's is empty
    terminal: Array  # where the profile stops; the source stands for none


def make_columns(tree: Tree, detours: Records) -> SourceColumns:
    """The result lies in the workspace, if one is leased."""
    n, cost = len(tree.rank), tree.distance.dtype
    infinite = NONE if cost == Index else np.inf
    profiles = _Profiles(LEVELS.worth, np.zeros(n, np.uint8), *(indices(n) for _ in range(4)))
    _nominate(tree, detours, LEVELS.spacing, indices(n, 0), indices(n), profiles.level)
    capacity = min(6 * len(detours) + 4 * n + 8, int(NONE))
    pool = Intervals(indices(capacity), empty(capacity, cost))
    own = Intervals(indices(2 * n + 2), empty(2 * n + 2, cost))
    done, used = _fill(tree, detours, infinite, own, profiles, pool, 0, 0)
    while done < n:
        if capacity == NONE:
            raise MemoryError("one source needs more than 2**32 intervals")
        capacity = min(2 * capacity, int(NONE))
        pool = Intervals(*(grown(column, used, capacity) for column in pool))
        done, used = _fill(tree, detours, infinite, own, profiles, pool, done, used)
    shape = tree.vertex, tree.paths.size, tree.distance, tree.rank, tree.critical
    columns = *shape, profiles.level, profiles.length, *(column[:used] for column in pool)
    return SourceColumns(*columns)


@kernel
def _nominate(
    tree: Tree, detours: Records, spacings: Array, count: Array, load: Array, level: Array
) -> None:
    """Choose candidates bottom-up, so that each stands for a full spacing of detours."""
    for detour in detours:
        count[detour.end] += 1
    for height in range(1, len(spacings)):
        spacing, chosen = spacings[height], 0
        load[:] = 0
        for position in range(len(load) - 1, 0, -1):
            u = Index(position)
            total = Index(load[u] + count[u])
            full = (total >= spacing) & (tree.paths.size[u] > 1)
            level[u] = choose(full, height, level[u])
            chosen += full
            parent = tree.paths.parent[u]
            load[parent] = max(load[parent], choose(full, Index(0), total))
        if chosen * spacing < spacings[min(height + 1, len(spacings) - 1)]:  # too few for the next
            return


@kernel
def _fill(
    tree: Tree,
    detours: Records,
    infinite: Scalar,
    own: Intervals,
    profiles: _Profiles,
    pool: Intervals,
    done: int,
    used: int,
) -> tuple[int, int]:
    """Write profiles from position `done` on, until the pool is full. Return `done`, `used`."""
    _, level, first, length, owner, terminal = profiles
    first[0] = length[0] = owner[0] = terminal[0] = 0
    for position in range(max(done, 1), len(level)):
        u = Index(position)
        if used + 2 * (tree.at[u].last + 2) > len(pool.excess):
            return position, used
        _look_ahead(tree, detours, position)
        parent = tree.paths.parent[u]
        above, end = owner[parent], used
        first[u], terminal[u] = used, parent if level[parent] else terminal[parent]
        if tree.at[u].newest != NONE or level[u]:
            n_own = _staircase(detours, tree.at[u], infinite, own)
            end = _merge(pool, first[above], length[above], own, Index(0), n_own, infinite, used)
            above = u
        if level[u]:
            level[u] = _worthwhile_level(profiles, u, end - used)
        if level[u]:
            above, end = Index(0), _absorb_terminals(profiles, pool, u, infinite, end)
        owner[u], length[u] = above, end - used
        used = end
    return len(level), used


@step
def _look_ahead(tree: Tree, detours: Records, position: int) -> None:
    """Prefetch the lists of detours of later vertices, one link further as each comes nearer."""
    last = len(tree.at) - 1
    for links in range(3 * (len(detours) > 0)):
        index = tree.at[Index(min(position + 48 - 16 * links, last))].newest
        for _ in range(links):
            older = detours[choose(index == NONE, Index(0), index)].older
            index = choose(index == NONE, NONE, older)
        prefetch_record(detours, index)


@step
def _staircase(detours: Records, state: Scalar, infinite: Scalar, own: Intervals) -> Scalar:
    """Write the detours that end at a vertex as a profile, and return its length."""
    length, index = 0, state.newest
    while index != NONE:
        detour = detours[index]
        own.first_rank[length], own.excess[length] = detour.start + 1, detour.excess
        length += 1
        index = detour.older
    own.first_rank[length], own.excess[length] = state.last + 1, infinite
    return Index(length + 1)


@step
def _merge(
    pool: Intervals,
    start: Scalar,
    length: Scalar,
    other: Intervals,
    other_start: Scalar,
    other_length: Scalar,
    infinite: Scalar,
    end: int,
) -> int:
    """Append the pointwise least of a profile in `pool` and one in `other`; return the new end."""
    i, i_stop = Index(start), Index(start + length)
    j, j_stop = Index(other_start), Index(other_start + other_length)
    left = right = current = infinite
    while (i < i_stop) | (j < j_stop):
        # Reading one past a profile is safe.
        left_rank = choose(i < i_stop, pool.first_rank[i], NONE)
        right_rank = choose(j < j_stop, other.first_rank[j], NONE)
        left = choose(left_rank <= right_rank, pool.excess[i], left)
        right = choose(right_rank <= left_rank, other.excess[j], right)
        i, j = Index(i + (left_rank <= right_rank)), Index(j + (right_rank <= left_rank))
        least = min(left, right)
        pool.first_rank[Index(end)], pool.excess[Index(end)] = min(left_rank, right_rank), least
        end += least != current
        current = least
    return end


@step
def _worthwhile_level(profiles: _Profiles, u: Scalar, length: Scalar) -> int:
    """Return the highest level at which a candidate would stand for enough intervals."""
    level, above = 0, profiles.terminal[u]
    for height in range(1, profiles.level[u] + 1):
        if length > profiles.worth[height]:
            level = height
        if profiles.level[above] == height:
            length += profiles.length[above]
            above = profiles.terminal[above]
    return level


@step
def _absorb_terminals(
    profiles: _Profiles, pool: Intervals, u: Scalar, infinite: Scalar, end: int
) -> int:
    """Merge into the last profile, that of u, those of the terminals it stands in for."""
    start, above = profiles.first[u], profiles.terminal[u]
    while 0 < profiles.level[above] <= profiles.level[u]:
        other_start, other_length = profiles.first[above], profiles.length[above]
        length = Index(end - start)
        stop = _merge(pool, start, length, pool, other_start, other_length, infinite, end)
        for i in range(stop - end):
            source, target = Index(end + i), Index(start + i)
            pool.first_rank[target] = pool.first_rank[source]
            pool.excess[target] = pool.excess[source]
        end, above = start + stop - end, profiles.terminal[above]
    profiles.terminal[u] = above
    return end
