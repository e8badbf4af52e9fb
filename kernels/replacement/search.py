"""Shortest paths from one source: breadth-first search, or Dijkstra's algorithm on a radix heap.

The result numbers vertices in the order in which they were settled. Every arc outside the search
tree is listed with its reduced cost, d(tail) + length - d(head). An undirected edge is listed once,
from the end that was settled first.
"""

from typing import NamedTuple, cast

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..base.workspace import empty
from ..containers.csr import Csr, arc_length, is_tiny
from .radix_heap import CHUNK, RadixHeap, advance, drop_chunk, empty_radix_heap, push, top_chunk

# A reduced cost below this share of a distance is rounding error: 0.1 + 0.2 ties with 0.3.
ROUNDING = 2.0**-46

# Above 2^52 the low bits of a whole float are those of an integer. Distances that start there leave
# the heap in the order that integers would, so the tree does not depend on the type of costs.
_INTEGER_ORIGIN = 2.0**52

_NON_TREE_ARC: dict[type, Scalar] = {
    cost: record(tail=Index, head=Index, reduced_cost=cost) for cost in (Index, np.float64)
}
_GAIN: dict[type, Scalar] = {
    cost: record(vertex=Index, distance=cost) for cost in (Index, np.float64)
}


class Network(NamedTuple):
    """A graph, and how to read it."""

    csr: Csr
    symmetric: bool  # the graph is undirected: each arc has a reverse one, and they fail together
    rounding: float  # ROUNDING, or 0 if all distances are exact
    zones: Array  # by vertex: whether routes may only start or end there; empty if none is
    fits_uint32: bool = False  # lengths are integers, and no cost can leave uint32
    positive: bool = False  # and none is 0

    @property
    def mirrored(self) -> bool:
        """Whether routes can use every edge in both directions, so that one arc stands for both."""
        return self.symmetric and not len(self.zones)


@step
def is_zone(network: Network, vertex: Scalar) -> Scalar:
    return len(network.zones) > 0 and network.zones[vertex]


class Search(NamedTuple):
    """Indexed by settling order. It holds only the vertices that the source reaches."""

    vertex: Array
    distance: Array  # of the search's type of cost
    parent: Array  # an earlier vertex with a tight arc to this one
    non_tree: Records  # the non-tree arcs, sorted by one end, and then space for the tree's own


class Layer(NamedTuple):
    """Some vertices of a network, entered from a virtual source by one hub in each component."""

    hubs: Array
    outside: Array  # by vertex


def cost_type(network: Network) -> type:
    """Integers are faster, but a tiny graph takes floats, as those serve for all weights."""
    first, head, _ = network.csr
    return Index if network.fits_uint32 and not is_tiny(len(first) - 1, len(head)) else np.float64


def search(network: Network, source: int | Layer, cost: type | None = None) -> tuple[Search, int]:
    """Return the search and the number of its non-tree arcs. A virtual source is the vertex n."""
    csr, is_layer = network.csr, isinstance(source, Layer)
    n, cost = len(csr.first) - 1, cost or cost_type(network)
    non_tree = empty(len(csr.head) // (2 if network.mirrored else 1) + 1, _NON_TREE_ARC[cost])
    found = Search(indices(n + 1), empty(n + 1, cost), indices(n + 1), non_tree)
    order = indices(n, NONE)
    if network.fits_uint32 and network.mirrored and not len(csr.weight) and not is_layer:
        reached, n_listed = _breadth_first(csr, cast(int, source), order, found)
    else:
        best, gains = empty(n, cost), empty(len(csr.head) + 1, _GAIN[cost])
        best[:] = NONE if cost == Index else np.inf
        if isinstance(source, Layer):
            np.putmask(best, source.outside, 0)  # nothing improves on 0, so none is entered
        starts = source.hubs if isinstance(source, Layer) else np.array([source], Index)
        heap = empty_radix_heap(np.dtype(cost), len(csr.head) + n)
        origin = heap.current[0] = _INTEGER_ORIGIN if network.fits_uint32 and cost != Index else 0
        queue = _Queue(heap, best, indices(int(CHUNK)), gains)
        reached, n_listed = _dijkstra(
            network, network.mirrored, starts, is_layer, queue, order, found
        )
        if origin:
            found.distance[:reached] -= origin
    vertex, distance, parent, _ = found
    return Search(vertex[:reached], distance[:reached], parent[:reached], non_tree), n_listed


@kernel
def _breadth_first(csr: Csr, source: int, order: Array, found: Search) -> tuple[int, int]:
    vertex, distance, parent, non_tree = found
    vertex[0] = source
    order[source] = distance[0] = parent[0] = 0
    x, reached, n_listed = Index(0), Index(1), Index(0)
    while x < reached:
        prefetch(csr.first, vertex[min(Index(x + 16), Index(reached - 1))])
        prefetch(csr.head, csr.first[vertex[min(Index(x + 8), Index(reached - 1))]])
        onward = distance[x] + 1
        for arc in range(csr.first[vertex[x]], csr.first[Index(vertex[x] + 1)]):
            head = csr.head[Index(arc)]
            y = order[head]
            if y == NONE:
                order[head] = reached
                vertex[reached], distance[reached], parent[reached] = head, onward, x
                reached = Index(reached + 1)
            else:
                listed = non_tree[n_listed]
                listed.tail, listed.head, listed.reduced_cost = x, y, onward - distance[y]
                n_listed = Index(n_listed + (y > x))
        x = Index(x + 1)
    return int(reached), int(n_listed)


class _Queue(NamedTuple):
    heap: RadixHeap
    best: Array  # by vertex: its tentative distance
    due: Array  # the vertices that are settled next
    gains: Records  # improved distances; listing them before they are pushed saves a branch


@kernel
def _dijkstra(
    network: Network,
    mirrored: bool,
    starts: Array,
    virtual: bool,
    queue: _Queue,
    order: Array,
    found: Search,
) -> tuple[int, int]:
    csr, (heap, best, due, gains), (vertex, distance, parent, _) = network.csr, queue, found
    vertex[0], distance[0], parent[0] = len(order), heap.current[0], 0
    reached, n_listed = Index(virtual), 0
    for start in starts:
        best[start] = heap.current[0]
        push(heap, best[start], start, NONE, NONE)
    while heap.top[0] or advance(heap):
        count, n_gains, onward = 0, 0, heap.current[0]
        for item in heap.items[top_chunk(heap, 0)]:
            due[count] = item.vertex
            count += best[item.vertex] == onward
            prefetch(csr.head, csr.first[item.vertex])
            prefetch(csr.weight, csr.first[item.vertex])
        drop_chunk(heap, 0)
        for tail in due[:count]:
            x, reached = reached, Index(reached + 1)
            order[tail], vertex[x], distance[x], parent[x] = x, tail, onward, NONE
            if x and is_zone(network, tail):
                continue
            for arc in range(csr.first[tail], csr.first[Index(tail + 1)]):
                head, length = csr.head[arc], best.dtype.type(arc_length(csr, arc))
                known, gain = best[head], gains[Index(n_gains)]
                gain.vertex, gain.distance = head, onward + length
                n_gains += onward + length < known
                best[head] = min(known, onward + length)
                if mirrored:
                    n_listed = _list_arc(network, found, order[head], x, known, length, n_listed)
        for gain in gains[:n_gains]:
            push(heap, gain.distance, gain.vertex, NONE, NONE)
            prefetch(csr.first, gain.vertex)
    for start in starts:
        parent[order[start]] = 0
    if not mirrored:
        n_listed = _list_all_arcs(network, order, found, Index(virtual), reached)
    return int(reached), n_listed


@step
def _list_all_arcs(
    network: Network, order: Array, found: Search, start: Scalar, stop: Scalar
) -> int:
    csr, count = network.csr, 0
    for x in range(start, stop):
        tail, to_x = found.vertex[x], found.distance[x]
        if x and is_zone(network, tail):
            continue
        for arc in range(csr.first[tail], csr.first[Index(tail + 1)]):
            y = order[csr.head[arc]]
            if y != NONE:
                length = found.distance.dtype.type(arc_length(csr, arc))
                count = _list_arc(network, found, Index(x), y, to_x, length, count)
    return count


@step
def _list_arc(
    network: Network, found: Search, x: Scalar, y: Scalar, to_x: Scalar, length: Scalar, count: int
) -> int:
    """Make x y's parent if this is its first tight arc, or else list the arc. x may be NONE."""
    cost, to_y = found.distance.dtype.type, found.distance[y]
    reduced_cost = cost(length - (to_y - to_x))
    is_tight = reduced_cost <= cost(network.rounding * to_y)
    adopts = is_tight & (found.parent[y] == NONE)
    found.parent[y] = choose(adopts, x, found.parent[y])
    listed = found.non_tree[Index(count)]
    listed.tail, listed.head, listed.reduced_cost = x, y, choose(is_tight, cost(0), reduced_cost)
    return count + int((x != NONE) & ~adopts)
