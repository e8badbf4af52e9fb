"""Find the excess of a vertex at a rank: a binary search in its profile and in each above it.

That is a few dependent cache misses and little else. So lookups go through in blocks, one stage at
a time: each stage starts the loads that the next one needs, and the binary searches of a block
advance together. This is the group prefetching of Chen, Ailamaki, Gibbons and Mowry (2004).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import step
from ..base.machine import choose, prefetch
from ..tables.queries import NOTHING, VERTEX, is_below
from .columns import HEADER
from .index import SeparateTables
from .packing import rank_key, read_interval, read_vertex, spare_bits

# `first` is the first cell of the source, and `result` a place in `Lookups.excess`.
_LOOKUP = record(first=np.uint64, profile=Index, rank=Index, result=Index)
_SEARCH = record(at=np.uint64, length=Index, rank=Index, result=Index)


class Lookups(NamedTuple):
    waiting: Records
    searches: Records
    excess: Array


def no_lookups(size: int) -> Lookups:
    return Lookups(np.empty(size + 1, _LOOKUP), np.empty(size + 1, _SEARCH), np.empty(size))


class Subtree(NamedTuple):
    """The targets that a failure dominates, and its rank above them: NONE if it is the source."""

    position: Scalar
    size: Scalar
    rank: Scalar


@step
def below_failure(
    tables: SeparateTables, first: Scalar, failure: int, u: Scalar, v: Scalar, both_ways: bool
) -> Subtree:
    """Empty unless a vertex or a critical edge fails. The source's records start at `first`."""
    if failure == NOTHING:
        return Subtree(Index(0), Index(0), Index(0))
    one = read_vertex(tables, first + u)
    if failure == VERTEX:
        return Subtree(one.position, one.size, Index(one.rank) if one.position else NONE)
    other = read_vertex(tables, first + v)
    down = (other.stage == one.stage + 1) & is_below(other, one)
    up = (one.stage == other.stage + 1) & is_below(one, other) & both_ways
    lower = read_vertex(tables, first + choose(down, v, u))
    size = choose(down | up, lower.size, Index(0))
    return Subtree(lower.position, size, Index(lower.rank - tables.per_vertex))


@step
def rank_for(target: Scalar, subtree: Subtree) -> Scalar:
    """Return the failure's rank on the dominator path of a target, or 0 if it is not on it."""
    return choose(is_below(target, subtree), subtree.rank, Index(0))


@step
def plan_lookup(
    tables: SeparateTables,
    source: Scalar,
    profile: Scalar,
    rank: Scalar,
    result: Scalar,
    lookups: Lookups,
    count: int,
) -> int:
    """Start on the excess at a rank from `rank_for`. Return how many lookups now wait."""
    lookup = lookups.waiting[Index(count)]
    lookup.first, lookup.profile = tables.first_cell[source], profile
    lookup.rank, lookup.result = rank_key(tables, rank), result
    lookups.excess[result] = choose(rank != 0, np.inf, 0.0)
    wanted = (rank != 0) & (profile != 0)
    prefetch(tables.profiles, lookup.first + choose(wanted, profile, Index(0)))
    return count + int(wanted)


@step
def run_lookups(tables: SeparateTables, lookups: Lookups, count: int) -> None:
    cells, (waiting, searches, excess) = tables.profiles, lookups
    while count:
        n_waiting, n_searches, longest = Index(0), Index(0), Index(0)
        for lookup in waiting[:count]:
            first, rank, result = lookup.first, lookup.rank, lookup.result
            at = first + lookup.profile
            covers, following = read_header(cells, at, rank)
            search, length = searches[n_searches], Index(_count(tables, at) * covers)
            search.at, search.length = at + np.uint64(HEADER), length
            search.rank, search.result = rank, result
            prefetch(cells, search.at + (length >> 1))
            onward = waiting[n_waiting]
            onward.first, onward.profile = first, following
            onward.rank, onward.result = rank, result
            prefetch(cells, first + following)
            n_searches, longest = Index(n_searches + covers), max(longest, length)
            n_waiting = Index(n_waiting + (following != 0))
        while longest > 1:
            for search in searches[:n_searches]:
                half = np.uint64(search.length >> 1)
                middle = search.at + half
                search.at = choose(cells[middle].first_rank <= search.rank, middle, search.at)
                search.length -= half
                prefetch(cells, search.at + np.uint64(search.length >> 1))
            longest = Index(longest - (longest >> 1))
        for search in searches[:n_searches]:
            excess[search.result] = min(excess[search.result], read_interval(tables, search.at)[1])
        count = int(n_waiting)


@step
def excess_at(tables: SeparateTables, source: Scalar, profile: Scalar, rank: Scalar) -> Scalar:
    """Do one lookup on its own."""
    cells, key, excess = tables.profiles, rank_key(tables, rank), np.inf if rank else 0.0
    while profile and rank:
        at = np.uint64(tables.first_cell[source] + profile)
        covers, profile = read_header(cells, at, key)
        if covers:
            cell = _search(cells, at + np.uint64(HEADER), _count(tables, at), key)
            excess = min(excess, read_interval(tables, cell)[1])
    return excess


@step
def interval_at(cells: Records, header: Scalar, rank: Scalar) -> Scalar:
    """Return the cell for a rank that a profile covers. The tables must not be packed."""
    return _search(cells, header + np.uint64(HEADER), np.uint64(cells[header].first_rank), rank)


@step
def _search(cells: Records, at: Scalar, left: Scalar, rank: Scalar) -> Scalar:
    """Return the last of `left` cells from `at` on that starts at or before a rank."""
    while left > 1:
        half = left >> np.uint64(1)
        at, left = choose(cells[at + half].first_rank <= rank, at + half, at), left - half
    return at


@step
def read_header(cells: Records, at: Scalar, rank: Scalar) -> tuple[Scalar, Scalar]:
    """Return whether a profile has an interval for a rank, and the profile that follows it."""
    one, two, start = cells[at], cells[at + np.uint64(1)], cells[at + np.uint64(HEADER)]
    covers = (one.first_rank > 0) & (start.first_rank <= rank) & (rank < two.first_rank)
    return covers, Index(Index(one.excess) << 16 | Index(two.excess))


@step
def _count(tables: SeparateTables, header: Scalar) -> Scalar:
    return np.uint64(tables.profiles[header].first_rank >> spare_bits(tables))
