"""From edits of links, edges and vertices to the pairs of vertices whose shortest arc changes.

A scenario is a log of edits, sorted by the pair of vertices that each concerns. Replaying the edits
of one pair on its parallel arcs gives its new length, so the graph itself is never copied. In an
undirected graph the lower vertex of a pair comes first. A closed vertex v is the pair (v, v).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..containers.csr import Csr, arc_length, find_arc
from .changed_pairs import key_of

# The edits of one call take effect in this order.
ADD, REWEIGH, CLOSE_LINK, CLOSE_EDGE, CLOSE_VERTEX = range(5)
EDIT = record(key=np.int64, length=np.float64, link=Index, call=Index, action=Index)
ARC = record(key=np.int64, length=np.float64, link=Index, is_spare=bool)
FULL = -1  # there was no room for the arcs


class LinkArcs(NamedTuple):
    """The graph that edits apply to. Without edits of links, its arcs need not name theirs."""

    csr: Csr
    link: Array  # by arc; NONE for a spare circuit
    row: Array  # the same, but a spare circuit names its link too
    directed: bool
    merges: bool  # whether closing an edge closes all its arcs, and not just the shortest


@kernel
def list_edits(directed: bool, action: int, u: Array, v: Array, edits: Records) -> None:
    """Begin an edit for each pair. It names no link, and its length is infinite."""
    for i in range(len(edits)):
        edit = edits[i]
        edit.key = key_of(u[i], v[i]) if directed or u[i] < v[i] else key_of(v[i], u[i])
        edit.length, edit.link, edit.call, edit.action = np.inf, NONE, 0, action


@kernel
def replay(graph: LinkArcs, edits: Records, arcs: Records, pairs: Records) -> tuple[int, int]:
    """List all arcs of the edited pairs, and those pairs whose length changes. Count both.

    The edits are first sorted by insertion, so many must be in order already.
    """
    for at in range(1, len(edits)):
        while at and edits[at].key < edits[at - 1].key:
            _swap(edits[at], edits[at - 1])
            at -= 1
    start = n_arcs = n_pairs = 0
    while start < len(edits):
        key, stop = edits[start].key, start + 1
        while stop < len(edits) and edits[stop].key == key:
            stop += 1
        count, before, after = _replay_pair(graph, key, edits[start:stop], arcs[n_arcs:])
        if count == FULL:
            return FULL, 0
        pair = pairs[n_pairs]
        pair.u, pair.v, pair.before, pair.after = key >> 32, key, before, after
        start, n_arcs, n_pairs = stop, n_arcs + count, n_pairs + (before != after)
    return n_arcs, n_pairs


@kernel
def replay_each(
    graph: LinkArcs, edits: Records, further: Records, log: Records, arcs: Records, pairs: Records
) -> int:
    """Give the pair of each `further` edit, and its length when that one alone follows `edits`.

    A failure shortens nothing, so no `before` is above its `after`. `log` has room for one more
    than the edits. Return FULL, or else 0.
    """
    for i in range(len(further)):
        key, low, high = further[i].key, 0, len(edits)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if edits[middle].key < key else (low, middle)
        size = 0
        while low + size < len(edits) and edits[low + size].key == key:
            log[size] = edits[low + size]
            size += 1
        log[size] = further[i]
        count, before, after = _replay_pair(graph, key, log[: size + 1], arcs)
        if count == FULL:
            return FULL
        pair = pairs[i]
        pair.u, pair.v, pair.before, pair.after = key >> 32, key, min(before, after), after
    return 0


@step
def _replay_pair(
    graph: LinkArcs, key: Scalar, edits: Records, arcs: Records
) -> tuple[int, Scalar, Scalar]:
    """Leave the pair's arcs in `arcs`. Return their number, and its length before and after."""
    csr, u, v = graph.csr, Index(key >> 32), Index(key)
    if u == v:  # a self-loop is no arc, and only the vertex can close
        is_closed = False
        for edit in edits:
            is_closed |= edit.action == CLOSE_VERTEX
        return 0, 0.0, np.inf if is_closed else 0.0
    count, at = 0, find_arc(csr, u, v)
    while at < csr.first[u + 1] and csr.head[at] == v:
        if count == len(arcs):
            return FULL, 0.0, 0.0
        arc, has_links = arcs[count], len(graph.row) > 0
        arc.key, arc.length = key, arc_length(csr, at)
        arc.link = graph.row[at] if has_links else NONE
        arc.is_spare = has_links and graph.link[at] == NONE
        count, at = count + 1, Index(at + 1)
    before, closed, call = _shortest(arcs[:count]), np.inf, NONE
    for edit in edits:
        if edit.call != call:
            closed, call = np.inf, edit.call
        if edit.action != ADD:
            closed = _apply(edit, arcs[:count], graph.merges, closed)
        elif count == len(arcs):
            return FULL, 0.0, 0.0
        else:
            arc, count = arcs[count], count + 1
            arc.key, arc.length, arc.link, arc.is_spare = key, edit.length, edit.link, False
    return count, before, _shortest(arcs[:count])


@step
def _apply(edit: Scalar, arcs: Records, merges: bool, closed: Scalar) -> Scalar:
    """`closed` is the shortest length that the same call has closed so far. Return it anew."""
    if edit.action == CLOSE_EDGE:
        shortest = _shortest(arcs)
        for arc in arcs:
            # What one call closes counts once, and may hold the shortest arc already.
            if merges or arc.length == shortest < closed:
                closed, arc.length = min(closed, arc.length), np.inf
        return closed
    for arc in arcs:
        if arc.link == edit.link and edit.action == REWEIGH:
            arc.length = edit.length
        elif arc.link == edit.link and not arc.is_spare:
            closed, arc.length = min(closed, arc.length), np.inf
    return closed


@step
def _swap(one: Scalar, other: Scalar) -> None:
    one.key, other.key, one.length, other.length = other.key, one.key, other.length, one.length
    one.link, other.link, one.call, other.call = other.link, one.link, other.call, one.call
    one.action, other.action = other.action, one.action


@step
def _shortest(arcs: Records) -> Scalar:
    least = np.inf
    for arc in arcs:
        least = min(least, arc.length)
    return least
