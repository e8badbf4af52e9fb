"""A closure as searches see it: the hops that have become longer, and the closed vertices.

Both are barriers. A hop is an ordered pair of vertices, or an unordered one in an undirected
graph, and is as long as its shortest open copy. A closed vertex v is the hop from v to v.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..containers.csr import Csr, arc_length, find_arc

CHANGED_PAIR = record(
    u=Index,
    v=Index,
    before=np.float64,
    after=np.float64,
    single=bool,  # whether it is no worse than the failure of one edge or vertex
)
# The marks of vertices. All others are 0, so that a search seldom has to look for a barrier.
_END, _CLOSED = 1, 2


class Closing(NamedTuple):
    """What to close. Every array is sorted, and may hold repeats."""

    hops: Array  # the keys of all that may change
    edges: Array  # keys
    vertices: Array
    links: Array


class Closed(NamedTuple):
    barriers: Records  # sorted by key
    marks: Array  # by vertex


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


@kernel
def find_barriers(graph: Csr, ways: Csr, link: Array, closing: Closing, barriers: Records) -> int:
    """Fill `barriers` and count them. `ways` has an arc for each way that a `link` offers."""
    count, previous = 0, -1
    for key in closing.hops:
        if key == previous:
            continue
        previous, u, v = key, Index(key >> 32), Index(key)
        if u == v:
            before, spare = 0.0, np.inf
            after = np.inf if contains(closing.vertices, u) else 0.0
        else:
            before, spare, _ = _copies(graph, link, closing.links[:0], u, v)
            after, second, closed = _copies(ways, link, closing.links, u, v)
            if contains(closing.edges, key):
                # An edge is a shortest copy, which may be among the closed links already.
                if closed == np.inf or spare == np.inf:
                    after = spare
                elif closed > after:
                    after = second
        if after > before:
            barrier = barriers[count]
            barrier.u, barrier.v, barrier.before, barrier.after = u, v, before, after
            barrier.single = after <= spare
            count += 1
    return count


@step
def _copies(
    graph: Csr, link: Array, closed_links: Array, u: Scalar, v: Scalar
) -> tuple[Scalar, Scalar, Scalar]:
    """Return the lengths of the two shortest open arcs from u to v, and of the shortest closed."""
    first = second = closed = np.inf
    arc = find_arc(graph, u, v)
    while arc != NONE and arc < graph.first[u + 1] and graph.head[arc] == v:
        length = arc_length(graph, arc)
        if len(closed_links) and contains(closed_links, link[arc]):
            closed = min(closed, length)
        else:
            first, second = min(first, length), min(second, max(first, length))
        arc = Index(arc + 1)
    return first, second, closed


@step
def put_up(barriers: Records, marks: Array) -> Closed:
    for barrier in barriers:
        marks[barrier.u] |= _CLOSED if barrier.u == barrier.v else _END
        marks[barrier.v] |= _END
    return Closed(barriers, marks)


@step
def take_down(closed: Closed) -> None:
    for barrier in closed.barriers:
        closed.marks[barrier.u] = closed.marks[barrier.v] = 0


@step
def is_closed(closed: Closed, vertex: Scalar) -> Scalar:
    return closed.marks[vertex] >= _CLOSED


@step
def hop_length(closed: Closed, u: Scalar, v: Scalar, usual: Scalar) -> Scalar:
    """Return the length of an arc of the hop from u to v, which is `usual` without a barrier."""
    barriers, key = closed.barriers, key_of(u, v)
    low, high = 0, len(barriers)
    while high - low > 1:
        middle = (low + high) >> 1
        is_beyond = key_of(barriers[middle].u, barriers[middle].v) > key
        low, high = (low, middle) if is_beyond else (middle, high)
    return barriers[low].after if key_of(barriers[low].u, barriers[low].v) == key else usual
