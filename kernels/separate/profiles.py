"""Merge the detours of one source into rows of intervals.

An interval holds from its first rank to the next one's, and a row is infinite before its first
interval and in its last. A vertex's row merges the detours on its chain back to the nearest
terminal. A terminal has a level, and its row goes back to the nearest terminal of a higher level.
The excess of a target is the least in its own row and the rows of those terminals.

Road networks use two levels. Long thin graphs need more to stay linear.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..base.workspace import copied_out, empty
from ..detours.tree import Tree


class Levels(NamedTuple):
    """How terminals are chosen on each level. This sets size and speed, and never an answer."""

    spacing: Array  # the detours on a chain between two candidates
    worth: Array  # a candidate with no more intervals than this on lower levels is passed over


LEVELS = Levels(
    spacing=np.array([0, 12, 192, 2**12, 2**16, 2**20], Index),
    worth=np.array([0, 7, 96, 2**12, 2**16, 2**20], Index),
)


class Rows(NamedTuple):
    first_rank: Array
    excess: Array  # infinite is NONE among integers


class SourceColumns(NamedTuple):
    """Everything about one source, as it is stored. The first seven are indexed by position."""

    vertex: Array
    size: Array
    distance: Array
    rank: Array
    critical: Array
    level: Array  # 0 unless a terminal
    row_length: Array  # 0 if the vertex shares the row of its parent
    first_rank: Array
    excess: Array


class _Chains(NamedTuple):
    """All but `worth` are by position."""

    worth: Array
    level: Array
    row_start: Array
    row_length: Array
    owner: Array  # whose row a child starts from; the source's is empty
    terminal: Array  # where the row stops; the source stands for none


def make_columns(tree: Tree, detours: Records) -> SourceColumns:
    """The result is a copy, without spare room and outside any workspace."""
    n, cost = len(tree.rank), tree.distance.dtype
    infinite = NONE if cost == Index else np.inf
    chains = _Chains(LEVELS.worth, np.zeros(n, np.uint8), *(indices(n) for _ in range(4)))
    _nominate(tree, detours, LEVELS.spacing, indices(n, 0), indices(n), chains.level)
    capacity = min(6 * len(detours) + 4 * n + 8, int(NONE))
    rows = Rows(indices(capacity), empty(capacity, cost))
    own = Rows(indices(2 * n + 2), empty(2 * n + 2, cost))
    done, used = _fill(tree, detours, infinite, own, chains, rows, 0, 0)
    while done < n:
        if capacity == NONE:
            raise MemoryError("one source needs more than 2**32 intervals")
        capacity = min(2 * capacity, int(NONE))
        rows = Rows(*(grown(column, used, capacity) for column in rows))
        done, used = _fill(tree, detours, infinite, own, chains, rows, done, used)
    shape = tree.vertex, tree.paths.size, tree.distance, tree.rank, tree.critical
    columns = *shape, chains.level, chains.row_length, *(column[:used] for column in rows)
    return SourceColumns(*copied_out(*columns))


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
    own: Rows,
    chains: _Chains,
    rows: Rows,
    done: int,
    used: int,
) -> tuple[int, int]:
    """Write rows from position `done` on, until they are full. Return the new `done`, `used`."""
    _, level, row_start, row_length, owner, terminal = chains
    row_start[0] = row_length[0] = owner[0] = terminal[0] = 0
    for position in range(max(done, 1), len(level)):
        u = Index(position)
        if used + 2 * (tree.at[u].last + 2) > len(rows.excess):
            return position, used
        prefetch(detours, tree.at[Index(min(position + 16, len(level) - 1))].newest)
        parent = tree.paths.parent[u]
        above, end = owner[parent], used
        row_start[u], terminal[u] = used, parent if level[parent] else terminal[parent]
        if tree.at[u].newest != NONE or level[u]:
            n_own = _staircase(detours, tree.at[u], infinite, own)
            end = _merge(rows, row_start[above], row_length[above], own, 0, n_own, infinite, used)
            above = u
        if level[u]:
            level[u] = _worthwhile_level(chains, u, end - used)
        if level[u]:
            above, end = Index(0), _absorb_terminals(chains, rows, u, infinite, end)
        owner[u], row_length[u] = above, end - used
        used = end
    return len(level), used


@step
def _staircase(detours: Records, spot: Scalar, infinite: Scalar, own: Rows) -> int:
    """Write the detours that end at a vertex as a row, and return its length."""
    length, index = 0, spot.newest
    while index != NONE:
        detour = detours[index]
        own.first_rank[length], own.excess[length] = detour.start + 1, detour.excess
        length += 1
        index = detour.older
    own.first_rank[length], own.excess[length] = spot.last + 1, infinite
    return length + 1


@step
def _merge(
    rows: Rows,
    start: Scalar,
    length: Scalar,
    other: Rows,
    other_start: Scalar,
    other_length: Scalar,
    infinite: Scalar,
    end: int,
) -> int:
    """Append the pointwise least of a row of `rows` and a row of `other`; return the new end."""
    i, i_stop = Index(start), Index(start + length)
    j, j_stop = Index(other_start), Index(other_start + other_length)
    left = right = current = infinite
    while (i < i_stop) | (j < j_stop):
        # Reading one past a row is safe.
        left_rank = choose(i < i_stop, rows.first_rank[i], NONE)
        right_rank = choose(j < j_stop, other.first_rank[j], NONE)
        left = choose(left_rank <= right_rank, rows.excess[i], left)
        right = choose(right_rank <= left_rank, other.excess[j], right)
        i, j = Index(i + (left_rank <= right_rank)), Index(j + (right_rank <= left_rank))
        least = min(left, right)
        rows.first_rank[Index(end)], rows.excess[Index(end)] = min(left_rank, right_rank), least
        end += least != current
        current = least
    return end


@step
def _worthwhile_level(chains: _Chains, u: Scalar, length: Scalar) -> int:
    level, above = 0, chains.terminal[u]
    for height in range(1, chains.level[u] + 1):
        if length > chains.worth[height]:
            level = height
        if chains.level[above] == height:
            length += chains.row_length[above]
            above = chains.terminal[above]
    return level


@step
def _absorb_terminals(chains: _Chains, rows: Rows, u: Scalar, infinite: Scalar, end: int) -> int:
    """Merge into the last row, that of u, the rows of the terminals it stands in for."""
    start, above = chains.row_start[u], chains.terminal[u]
    while 0 < chains.level[above] <= chains.level[u]:
        other_start, other_length = chains.row_start[above], chains.row_length[above]
        stop = _merge(rows, start, end - start, rows, other_start, other_length, infinite, end)
        for i in range(stop - end):
            source, target = Index(end + i), Index(start + i)
            rows.first_rank[target] = rows.first_rank[source]
            rows.excess[target] = rows.excess[source]
        end, above = start + stop - end, chains.terminal[above]
    chains.terminal[u] = above
    return end
