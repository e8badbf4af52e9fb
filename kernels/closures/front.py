"""The state of a plain search, in memory that is used again: it clears only what it touched."""

from contextvars import Context
from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import step
from ..containers import heap
from ..containers.csr import arc_length
from ..replacement.search import Network, is_zone
from .changed_pairs import Marked, is_closed, pair_length

_HEAP_WORK = 4  # the time that Dijkstra's algorithm takes for an arc, against breadth-first search
_TALLY = record(
    seen=np.int64,
    settled=np.int64,
    work=np.int64,  # the arcs that it has looked at
    uses_heap=bool,  # whether it is Dijkstra's algorithm, and not breadth-first
    best=np.float64,  # the shortest route found by meeting another front
    meeting=Index,  # and where
)


class Front(NamedTuple):
    network: Network
    backward: bool  # whether that has every arc turned round
    cost: Array  # by vertex; infinite until it is seen
    parent: Array  # by vertex; NONE at a start
    seen: Array  # in order, which makes it the queue of a breadth-first search
    queue: heap.Heap
    tally: Records  # one cell


class Scratch(NamedTuple):
    """All the memory that one thread needs."""

    ahead: Front
    behind: Front
    before: Array  # with `route` and `after`, for the vertices that a repair finds
    marks: Array
    route: Array
    after: Array


def new_scratch(forward: Network, backward: Network) -> Scratch:
    n = len(forward.csr.first) - 1
    fronts = new_front(forward, False), new_front(backward, True)
    return Scratch(*fronts, np.empty(n), np.zeros(n, np.uint8), np.empty(n, Index), np.empty(n))


def new_front(network: Network, backward: bool) -> Front:
    n, m = len(network.csr.first) - 1, len(network.csr.head)
    arrays = np.full(n, np.inf), np.empty(n, Index), np.empty(n, Index)
    queue = Context().run(heap.empty_heap, n + m)  # not from a workspace, which it would outlive
    return Front(network, backward, *arrays, queue, np.zeros(1, _TALLY))


@step
def whole_work(front: Front) -> int:
    """Return the time of a plain search through the whole graph, in arcs of a breadth-first one."""
    csr = front.network.csr
    return (_HEAP_WORK if len(csr.weight) else 1) * len(csr.head) + 1


@step
def clear(front: Front) -> None:
    tally = front.tally[0]
    if 8 * tally.seen > len(front.cost):
        front.cost[:] = np.inf
    else:
        for vertex in front.seen[: tally.seen]:
            front.cost[vertex] = np.inf
    tally.seen = tally.settled = tally.work = front.queue.size[0] = 0
    tally.best, tally.meeting = np.inf, NONE


@step
def label(front: Front, vertex: Scalar, cost: Scalar, parent: Scalar) -> None:
    if front.cost[vertex] == np.inf:
        tally = front.tally[0]
        front.seen[np.uint64(tally.seen)] = vertex
        tally.seen += 1
    front.cost[vertex], front.parent[vertex] = cost, parent


@step
def open_length(front: Front, marked: Marked, x: Scalar, arc: Scalar) -> Scalar:
    """Return what the closure leaves of an arc out of x."""
    network = front.network
    y, length = network.csr.head[arc], arc_length(network.csr, arc)
    if not marked.marks[y]:
        return length
    if is_closed(marked, y):
        return np.inf
    turned = x > y if network.symmetric else front.backward
    return pair_length(marked, y if turned else x, x if turned else y, length)


@step
def arcs_of(front: Front, x: Scalar) -> range:
    first = front.network.csr.first
    return range(first[x], first[Index(x + 1)])


@step
def degree(front: Front, x: Scalar) -> Scalar:
    first = front.network.csr.first
    return np.int64(first[Index(x + 1)]) - np.int64(first[x])


@step
def is_passable(front: Front, x: Scalar) -> Scalar:
    """Tell whether a route may go on from a vertex that the front has seen."""
    return not is_zone(front.network, x) or front.parent[x] == NONE
