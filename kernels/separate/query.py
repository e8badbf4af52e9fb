"""Answer queries from separate tables.

A query is a few dependent cache misses and little else. So a batch goes through in blocks, one
stage at a time: each stage starts the loads that the next one needs, and the binary searches of a
block advance together, so that the misses of different queries overlap.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..containers.csr import Csr
from ..tables.queries import NOTHING, VERTEX, Queries, distance_of, is_below, is_edge
from .index import SeparateTables

_BLOCK = 128
_SEARCH = record(at=np.uint64, length=Index, rank=Index, query=Index, terminal=Index)


class _Block(NamedTuple):
    searches: Records
    unproven: Array  # queries whose edge is not critical, and so may not be an edge
    excess: Array


def answer(tables: SeparateTables, graph: Csr, queries: Queries, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    block = _Block(np.empty(2 * _BLOCK, _SEARCH), np.empty(_BLOCK, Index), np.empty(_BLOCK))
    return _answer(tables, graph, queries, block, out)


@kernel
def _answer(tables: SeparateTables, graph: Csr, queries: Queries, block: _Block, out: Array) -> int:
    for start in range(0, len(out), _BLOCK):
        stop = min(start + _BLOCK, len(out))
        n_searches, n_unproven = _locate(tables, graph, queries, start, stop, block, out)
        for query in block.unproven[:n_unproven]:
            prefetch(graph.head, graph.first[queries.u[query]])
        while n_searches:
            n_searches = _search(tables, queries, start, n_searches, block)
        for i in range(stop - start):
            out[Index(start + i)] += block.excess[i]
        for query in block.unproven[:n_unproven]:
            if not is_edge(graph, queries.u[query], queries.v[query]):
                return int(query)
    return -1


@step
def _locate(
    tables: SeparateTables,
    graph: Csr,
    queries: Queries,
    start: int,
    stop: int,
    block: _Block,
    out: Array,
) -> tuple[int, int]:
    """Write the unharmed distances, and list the searches and edge checks that remain."""
    n_searches = n_unproven = 0
    for i in range(stop - start):
        query, ahead = Index(start + i), Index(min(start + i + _BLOCK // 2, len(out) - 1))
        vertices = tables.vertices[queries.source[ahead]]
        prefetch(vertices, queries.target[ahead])
        prefetch(vertices, queries.u[ahead])
        prefetch(vertices, queries.v[ahead])
        source, t = queries.source[query], queries.target[query]
        target = tables.vertices[source, t]
        out[query] = distance_of(target)
        rank, proven = failed_rank(
            tables, source, t, queries.failure, queries.u[query], queries.v[query]
        )
        block.unproven[n_unproven] = query
        n_unproven += not proven
        if not proven:
            prefetch(graph.first, queries.u[query])
        block.excess[i] = np.inf if rank else 0.0
        if rank == 0 or rank == NONE:
            continue
        if target.length and target.first_rank <= rank:
            search = block.searches[n_searches]
            search.at, search.length = tables.first_interval[source] + target.row, target.length
            search.rank, search.query, search.terminal = rank, query, NONE
            prefetch(tables.intervals, search.at)
            n_searches += 1
        if target.terminal != NONE:
            search = block.searches[n_searches]
            search.at, search.length = 0, 0
            search.rank, search.query, search.terminal = rank, query, target.terminal
            prefetch(tables.terminals, tables.first_terminal[source] + target.terminal)
            n_searches += 1
    return n_searches, n_unproven


@step
def _search(tables: SeparateTables, queries: Queries, start: int, count: int, block: _Block) -> int:
    """Run one search per entry, in its terminal's row if it has one. Keep those with more."""
    intervals, searches = tables.intervals, block.searches[:count]
    longest = Index(0)
    for search in searches:
        if search.terminal != NONE:
            source = queries.source[search.query]
            terminal = tables.terminals[np.uint64(tables.first_terminal[source] + search.terminal)]
            search.at, search.length = tables.first_interval[source] + terminal.row, terminal.length
            search.terminal = terminal.next
            prefetch(intervals, search.at + (search.length >> 1))
        longest = max(longest, search.length)
    while longest > 1:
        for search in searches:
            half = np.uint64(search.length >> 1)
            middle = search.at + half
            search.at = choose(intervals[middle].first_rank <= search.rank, middle, search.at)
            search.length -= half
            prefetch(intervals, search.at + np.uint64(search.length >> 1))
        longest = Index(longest - (longest >> 1))
    count = 0
    for search in searches:
        interval, i = intervals[search.at], Index(search.query - start)
        found = (search.length > 0) & (interval.first_rank <= search.rank)
        block.excess[i] = min(block.excess[i], _excess_of(tables, interval, found))
        searches[count] = search
        count += search.terminal != NONE
    return count


@step
def _excess_of(tables: SeparateTables, interval: Scalar, found: Scalar) -> Scalar:
    excess = np.float64(interval.excess)
    return choose(found & (interval.excess != tables.infinite), excess, np.inf)


@step
def failed_rank(
    tables: SeparateTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> tuple[Scalar, Scalar]:
    """Return the failure's rank on the chain of t, and whether the tables show that it exists.

    The rank is 0 if the failure is not on the chain, and NONE if it is the source or t itself.
    """
    vertices = tables.vertices[source]
    if failure == NOTHING:
        return Index(0), True
    if failure == VERTEX:
        if u == t or vertices[u].position == 0:
            return NONE, True
        return Index(vertices[u].rank * is_below(vertices[t], vertices[u])), True
    down, up = vertices[v].parent == u, tables.symmetric & (vertices[u].parent == v)
    lower = vertices[choose(down, v, u)]
    on_chain = (down | up) & is_below(vertices[t], lower)
    return Index((lower.rank - tables.per_vertex) * on_chain), down | up


@step
def excess_at(
    tables: SeparateTables, source: Scalar, entry: Scalar, rank: Scalar
) -> tuple[Scalar, Scalar]:
    """Return a vertex's excess at a rank, and a later rank before which that cannot change."""
    excess, until = search_row(tables, source, entry.row, entry.length, rank)
    higher = entry.terminal
    while higher != NONE:
        terminal = tables.terminals[np.uint64(tables.first_terminal[source] + higher)]
        other, other_until = search_row(tables, source, terminal.row, terminal.length, rank)
        excess, until, higher = min(excess, other), min(until, other_until), terminal.next
    return excess, until


@step
def search_row(
    tables: SeparateTables, source: Scalar, row: Scalar, length: Scalar, rank: Scalar
) -> tuple[Scalar, Scalar]:
    """Return the excess of one row at a rank, and the first rank of its next interval."""
    intervals = tables.intervals[tables.first_interval[source] :]
    at, stop, left = Index(row), Index(row + length), Index(length)
    while left > 1:
        half = Index(left >> 1)
        at = choose(intervals[Index(at + half)].first_rank <= rank, Index(at + half), at)
        left = Index(left - half)
    found = (length > 0) & (intervals[at].first_rank <= rank)
    following = Index(at + found)
    until = Index(intervals[following].first_rank)
    return _excess_of(tables, intervals[at], found), until if following < stop else NONE


@step
def distance(
    tables: SeparateTables, source: Scalar, t: Scalar, failure: int, u: Scalar, v: Scalar
) -> Scalar:
    """Answer one query."""
    rank, _ = failed_rank(tables, source, t, failure, u, v)
    target = tables.vertices[source, t]
    if rank == NONE:
        return np.inf
    return distance_of(target) + (excess_at(tables, source, target, rank)[0] if rank else 0.0)
