"""A scenario as searches see it: the pairs of vertices whose shortest arc has a new length.

A pair is ordered, and in an undirected graph has its lower vertex first. A closed vertex v is the
pair (v, v).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import step

CHANGED_PAIR = record(u=Index, v=Index, before=np.float64, after=np.float64)
# The marks of vertices. All others are 0, so that a search seldom has to look for a pair.
_END, _CLOSED = 1, 2


class Marked(NamedTuple):
    """The changes that are in force. None makes an arc shorter."""

    pairs: Records  # sorted by key
    further: Records  # a few more, which go before those
    marks: Array  # by vertex
    is_uneven: bool  # whether some arc is longer, and not closed: that rules out breadth-first


@step
def key_of(u: Scalar, v: Scalar) -> Scalar:
    return np.int64(u) << 32 | np.int64(v)


@step
def contains(ordered: Array, value: Scalar) -> Scalar:
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return low < len(ordered) and ordered[low] == value


@step
def mark_changes(pairs: Records, marks: Array) -> Marked:
    return mark_both(pairs, pairs[:0], marks)


@step
def mark_both(pairs: Records, further: Records, marks: Array) -> Marked:
    """Mark the ends of all changed pairs."""
    is_uneven = False
    for some in pairs, further:
        for pair in some:
            marks[pair.u] |= _CLOSED if pair.u == pair.v and pair.after == np.inf else _END
            marks[pair.v] |= _END
            is_uneven |= pair.before < pair.after < np.inf
    return Marked(pairs, further, marks, is_uneven)


@step
def unmark(marked: Marked) -> None:
    for pairs in marked.pairs, marked.further:
        for pair in pairs:
            marked.marks[pair.u] = marked.marks[pair.v] = 0


@step
def is_closed(marked: Marked, vertex: Scalar) -> Scalar:
    return marked.marks[vertex] >= _CLOSED


@step
def pair_length(marked: Marked, u: Scalar, v: Scalar, usual: Scalar) -> Scalar:
    """Return the length of an arc from u to v, which is `usual` unless the pair is changed."""
    for pair in marked.further:
        if pair.u == u and pair.v == v:
            return pair.after
    pairs, key = marked.pairs, key_of(u, v)
    low, high = 0, len(pairs)
    while low < high:
        middle = (low + high) >> 1
        is_before = key_of(pairs[middle].u, pairs[middle].v) < key
        low, high = (middle + 1, high) if is_before else (low, middle)
    is_found = low < len(pairs) and pairs[low].u == u and pairs[low].v == v
    return pairs[low].after if is_found else usual
