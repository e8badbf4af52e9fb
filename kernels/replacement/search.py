"""Shortest paths from one source: breadth-first search or Dijkstra's algorithm.

Vertices are renumbered by their turn in the search. Every arc outside the search tree becomes a
chord, which carries its slack: d(tail) + length - d(head). An undirected edge is one chord, from
its earlier end.
"""

from typing import NamedTuple, cast

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch
from ..base.workspace import empty
from ..containers.csr import Csr, arc_length
from .radix_heap import CHUNK, Offers, advance, drop_chunk, no_offers, push, top_chunk

# Slack below this share of a distance is rounding error: 0.1 + 0.2 ties with 0.3.
ROUNDING = 2.0**-46

_CHORD = {cost: record(tail=Index, head=Index, slack=cost) for cost in (Index, np.float64)}
_GAIN = {cost: record(vertex=Index, distance=cost) for cost in (Index, np.float64)}


class Network(NamedTuple):
    """A graph, and how to read it."""

    csr: Csr
    symmetric: bool  # every arc has a twin the other way, and they fail together
    rounding: float  # ROUNDING, or 0 if all distances are exact
    zones: Array  # by vertex: whether routes may only start or end there; empty if none is
    small: bool = False  # lengths are integers, and no cost can leave uint32
    positive: bool = False  # and none is 0

    @property
    def mirrored(self) -> bool:
        """Whether a search can follow every arc back, so that it need see only one of the two."""
        return self.symmetric and not len(self.zones)


@step
def is_zone(network: Network, vertex: Scalar) -> Scalar:
    return len(network.zones) > 0 and network.zones[vertex]


class Search(NamedTuple):
    """Indexed by turn; holds only the vertices that the source reaches."""

    vertex: Array
    distance: Array  # uint32 if the network is small, else float64
    parent: Array  # an earlier vertex with an arc of slack 0 to this one
    chords: Records  # sorted by one end, with room at the end for the tree's own arcs


class Layer(NamedTuple):
    """Some vertices of a network, entered from a virtual source by one hub in each component."""

    hubs: Array
    outside: Array  # by vertex


def search(network: Network, source: int | Layer) -> tuple[Search, int]:
    """Return the search and the number of its chords. A virtual source is the vertex n."""
    csr, is_layer = network.csr, isinstance(source, Layer)
    n, cost = len(csr.first) - 1, Index if network.small else np.float64
    chords = empty(len(csr.head) // (2 if network.mirrored else 1) + 1, _CHORD[cost])
    found = Search(indices(n + 1), empty(n + 1, cost), indices(n + 1), chords)
    turn = indices(n, NONE)
    if network.small and network.mirrored and not len(csr.weight) and not is_layer:
        reached, n_chords = _breadth_first(csr, cast(int, source), turn, found)
    else:
        best = empty(n, cost)
        best[:] = NONE if network.small else np.inf
        if isinstance(source, Layer):
            np.putmask(best, source.outside, 0)  # nothing improves on that
        starts = source.hubs if isinstance(source, Layer) else np.array([source], Index)
        offers, gains = (
            no_offers(np.dtype(cost), len(csr.head) + n),
            empty(len(csr.head) + 1, _GAIN[cost]),
        )
        queue = _Queue(offers, best, indices(int(CHUNK)), gains)
        reached, n_chords = _dijkstra(
            network, network.mirrored, starts, is_layer, queue, turn, found
        )
    vertex, distance, parent, _ = found
    return Search(vertex[:reached], distance[:reached], parent[:reached], chords), n_chords


@kernel
def _breadth_first(csr: Csr, source: int, turn: Array, found: Search) -> tuple[int, int]:
    vertex, distance, parent, chords = found
    vertex[0] = source
    turn[source] = distance[0] = parent[0] = 0
    x, reached, n_chords = Index(0), Index(1), Index(0)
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
                chord = chords[n_chords]
                chord.tail, chord.head, chord.slack = x, y, onward - distance[y]
                n_chords = Index(n_chords + (y > x))
        x = Index(x + 1)
    return int(reached), int(n_chords)


class _Queue(NamedTuple):
    offers: Offers  # here an offer's excess is a distance, and its turn a vertex
    best: Array  # by vertex
    due: Array
    gains: Records  # listing them first spares a branch for each arc


@kernel
def _dijkstra(
    network: Network,
    mirrored: bool,
    starts: Array,
    virtual: bool,
    queue: _Queue,
    turn: Array,
    found: Search,
) -> tuple[int, int]:
    csr, (offers, best, due, gains), (vertex, distance, parent, _) = network.csr, queue, found
    vertex[0], distance[0], parent[0] = len(turn), 0, 0
    reached, n_chords = Index(virtual), 0
    for start in starts:
        best[start] = 0
        push(offers, best[start], start, NONE, NONE)
    while offers.top[0] or advance(offers):
        count, n_gains, onward = 0, 0, offers.current[0]
        for offer in offers.items[top_chunk(offers, 0)]:
            due[count] = offer.turn
            count += best[offer.turn] == onward
            prefetch(csr.head, csr.first[offer.turn])
            prefetch(csr.weight, csr.first[offer.turn])
        drop_chunk(offers, 0)
        for tail in due[:count]:
            x, reached = reached, Index(reached + 1)
            turn[tail], vertex[x], distance[x], parent[x] = x, tail, onward, NONE
            if x and is_zone(network, tail):
                continue
            for arc in range(csr.first[tail], csr.first[Index(tail + 1)]):
                head, length = csr.head[arc], best.dtype.type(arc_length(csr, arc))
                known, gain = best[head], gains[Index(n_gains)]
                gain.vertex, gain.distance = head, onward + length
                n_gains += onward + length < known
                best[head] = min(known, onward + length)
                if mirrored:
                    n_chords = _add_chord(network, found, turn[head], x, known, length, n_chords)
        for gain in gains[:n_gains]:
            push(offers, gain.distance, gain.vertex, NONE, NONE)
            prefetch(csr.first, gain.vertex)
    for start in starts:
        parent[turn[start]] = 0
    if not mirrored:
        n_chords = _add_chords(network, turn, found, Index(virtual), reached)
    return int(reached), n_chords


@step
def _add_chords(network: Network, turn: Array, found: Search, start: Scalar, stop: Scalar) -> int:
    csr, count = network.csr, 0
    for x in range(start, stop):
        tail, to_x = found.vertex[x], found.distance[x]
        if x and is_zone(network, tail):
            continue
        for arc in range(csr.first[tail], csr.first[Index(tail + 1)]):
            y = turn[csr.head[arc]]
            if y != NONE:
                count = _add_chord(network, found, x, y, to_x, arc_length(csr, arc), count)
    return count


@step
def _add_chord(
    network: Network, found: Search, x: Scalar, y: Scalar, to_x: Scalar, length: Scalar, count: int
) -> int:
    """Make x the parent of y if it is the first that can be, or else add a chord. x may be NONE."""
    cost, to_y = found.distance.dtype.type, found.distance[y]
    slack = cost(cost(length) - (to_y - to_x))
    is_tight = slack <= cost(network.rounding * to_y)
    adopts = is_tight & (found.parent[y] == NONE)
    found.parent[y] = choose(adopts, x, found.parent[y])
    chord = found.chords[Index(count)]
    chord.tail, chord.head, chord.slack = x, y, choose(is_tight, cost(0), slack)
    return count + int((x != NONE) & ~adopts)
