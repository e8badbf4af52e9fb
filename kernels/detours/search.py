"""Shortest paths from one source: breadth-first search or Dijkstra's algorithm.

Vertices are renumbered by their turn in the search. Every arc outside the search tree becomes a
link, which carries its slack: d(tail) + length - d(head). An undirected edge is one link, from
its earlier end.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..base.workspace import empty
from ..containers import heap
from ..containers.csr import Csr, arc_length

# Slack below this share of a distance is rounding error: 0.1 + 0.2 ties with 0.3.
ROUNDING = 2.0**-46

_LINK = {cost: record(tail=Index, head=Index, slack=cost) for cost in (Index, np.float64)}


class Network(NamedTuple):
    """A graph, and how to read it."""

    csr: Csr
    symmetric: bool  # every arc has a twin the other way, and they fail together
    rounding: float  # ROUNDING, or 0 if all distances are exact
    zones: Array  # by vertex: whether routes may only start or end there; empty if none is

    @property
    def mirrored(self) -> bool:
        """Whether a search can follow every arc back, so that it need see only one of the two."""
        return self.symmetric and not len(self.zones)

    @property
    def counts_edges(self) -> bool:
        """Whether this is the paper's setting, in which costs are small integers."""
        return self.mirrored and not len(self.csr.weight)


@step
def is_zone(network: Network, vertex: Scalar) -> Scalar:
    return len(network.zones) > 0 and network.zones[vertex]


class Search(NamedTuple):
    """Indexed by turn; holds only the vertices that the source reaches."""

    vertex: Array
    distance: Array  # uint32 if the network counts edges, else float64
    parent: Array  # the earliest vertex with an arc of slack 0 to this one
    links: Records  # sorted by tail, with room at the end for the tree's own arcs


def search(network: Network, source: int) -> tuple[Search, int]:
    """Return the search and the number of its links."""
    csr = network.csr
    n, cost = len(csr.first) - 1, Index if network.counts_edges else np.float64
    links = empty(len(csr.head) // (2 if network.mirrored else 1) + 1, _LINK[cost])
    found, turn = Search(indices(n), empty(n, cost), indices(n), links), indices(n, NONE)
    if network.counts_edges:
        reached, n_links = _breadth_first(csr, source, turn, found)
    else:
        queue = heap.empty_heap(len(csr.head) + 1)
        reached = _dijkstra(network, source, np.full(n, np.inf), queue, turn, found)
        n_links = _link(network, network.mirrored, reached, turn, found)
    vertex, distance, parent, _ = found
    return Search(vertex[:reached], distance[:reached], parent[:reached], links), n_links


@kernel
def _breadth_first(csr: Csr, source: int, turn: Array, found: Search) -> tuple[int, int]:
    vertex, distance, parent, links = found
    vertex[0] = source
    turn[source] = distance[0] = parent[0] = 0
    x, reached, n_links = Index(0), Index(1), Index(0)
    while x < reached:
        prefetch(csr.first, vertex[min(Index(x + 16), Index(reached - 1))])
        prefetch(csr.head, csr.first[vertex[min(Index(x + 8), Index(reached - 1))]])
        onward = distance[x] + 1
        for arc in range(csr.first[vertex[x]], csr.first[Index(vertex[x] + 1)]):
            head = csr.head[Index(arc)]
            y = turn[head]
            if y == NONE:
                turn[head] = reached
                vertex[reached], distance[reached], parent[reached] = head, onward, x
                reached = Index(reached + 1)
            else:
                link = links[n_links]
                link.tail, link.head, link.slack = x, y, onward - distance[y]
                n_links = Index(n_links + (y > x))
        x = Index(x + 1)
    return int(reached), int(n_links)


@kernel
def _dijkstra(
    network: Network, source: int, best: Array, queue: heap.Heap, turn: Array, found: Search
) -> int:
    csr, best[source] = network.csr, 0.0
    heap.push(queue, 0.0, Index(source))
    reached = 0
    while queue.size[0]:
        distance, tail = heap.pop(queue)
        if turn[tail] != NONE:
            continue
        turn[tail] = reached
        found.vertex[reached], found.distance[reached], found.parent[reached] = tail, distance, NONE
        reached += 1
        if tail != source and is_zone(network, tail):
            continue
        for arc in range(csr.first[tail], csr.first[Index(tail) + 1]):
            head, onward = csr.head[arc], distance + arc_length(csr, arc)
            if onward < best[head]:
                best[head] = onward
                heap.push(queue, onward, head)
    return reached


@kernel
def _link(network: Network, mirrored: bool, reached: int, turn: Array, found: Search) -> int:
    """Choose parents, and list all other arcs."""
    csr, (vertex, distance, parent, links) = network.csr, found
    parent[0] = n_links = 0
    for x in range(reached):
        if x and is_zone(network, vertex[x]):
            continue
        for arc in range(csr.first[vertex[x]], csr.first[vertex[x] + 1]):
            y = turn[csr.head[arc]]
            if mirrored and y < x:
                continue
            slack = arc_length(csr, arc) - (distance[y] - distance[x])
            if slack <= network.rounding * distance[y]:
                slack = 0.0
            if slack == 0 and parent[y] == NONE:
                parent[y] = x
            else:
                links[n_links].tail, links[n_links].head, links[n_links].slack = x, y, slack
                n_links += 1
    return n_links
