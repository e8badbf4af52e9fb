"""The shortest way between the ends of each link without it, by searches from both ends.

A search is short unless the link is a bridge, or lies on a long ring. The marks of `cuts.py` tell
the first. The pairs of a ring have one mark, and the way round one of them serves all.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..containers import heap
from ..containers.csr import Csr, arc_length, find_arc
from ..replacement.search import Network, is_zone
from ..tables.queries import find_edge
from .bridges import Cuts, mark_of

# `via` is the neighbour towards the side's own end, and `arc` leads from there.
_LABEL = record(distance=np.float64, via=Index, arc=Index)
_HOP = record(tail=Index, head=Index, length=np.float64, before=np.float64)


class Ways(NamedTuple):
    network: Network
    inward: Csr  # the arcs into each vertex
    link: Array  # by arc
    cuts: Cuts
    known: Array  # by `find_edge`: the way round all the arcs of a pair, or NaN


class _Side(NamedTuple):
    labels: Records  # all infinite between searches
    queue: heap.Heap


class Scratch(NamedTuple):
    forward: _Side
    backward: _Side
    touched: Array
    hops: Records


def new_scratch(csr: Csr) -> Scratch:
    n, most = len(csr.first) - 1, len(csr.head) + 1
    sides = [_Side(np.empty(n, _LABEL), heap.empty_heap(most)) for _ in range(2)]
    for side in sides:
        side.labels["distance"] = np.inf
    return Scratch(sides[0], sides[1], indices(2 * most), np.empty(2 * n, _HOP))


@kernel
def go_round_rings(ways: Ways, scratch: Scratch, leaders: Array) -> None:
    """Fill `known` for the pairs that share a mark with one of `leaders`."""
    for leader in leaders:
        s, t = Index(leader), ways.cuts.parent[leader]
        if not is_zone(ways.network, s) and not is_zone(ways.network, t):
            for _ in range(2 - ways.network.symmetric):
                _go_round_ring(ways, scratch, s, t)
                s, t = t, s


@kernel
def go_round_links(
    ways: Ways, scratch: Scratch, links: Array, tails: Array, heads: Array, out: Array
) -> None:
    """`out` is by link, as are `tails` and `heads`."""
    csr = ways.network.csr
    for link in links:
        s, t = tails[link], heads[link]
        twin = _shortest_hop(ways, s, t, Index(link))
        edge = find_edge(csr, ways.network.symmetric, s, t)
        if s == t:
            out[link] = 0.0
        elif edge != NONE and mark_of(ways.cuts, s, t) == 0:
            out[link] = twin
        elif edge != NONE and not np.isnan(ways.known[edge]):
            out[link] = min(twin, ways.known[edge])
        else:
            out[link] = _search(ways, scratch, s, t, twin, False)[0]


@step
def _shortest_hop(ways: Ways, s: Scalar, t: Scalar, closed: Scalar) -> Scalar:
    """Return the length of the shortest arc from s to t, but for that of a link or NONE."""
    csr, shortest = ways.network.csr, np.inf
    for arc in range(find_arc(csr, s, t), csr.first[Index(s + 1)]):
        if csr.head[arc] != t:
            break
        if closed == NONE or ways.link[arc] != closed:
            shortest = min(shortest, arc_length(csr, arc))
    return shortest


@step
def _go_round_ring(ways: Ways, scratch: Scratch, s: Scalar, t: Scalar) -> None:
    """The way from s to t and the hop back form a cycle. The rest of it leads round each hop."""
    csr, symmetric, mark = ways.network.csr, ways.network.symmetric, mark_of(ways.cuts, s, t)
    distance, count = _search(ways, scratch, s, t, np.inf, True)
    edge = find_edge(csr, symmetric, s, t)
    if edge != NONE:
        ways.known[edge] = distance
    before, after = 0.0, _shortest_hop(ways, t, s, NONE)
    for hop in scratch.hops[:count]:
        hop.before, before = before, before + hop.length
    for i in range(count - 1, -1, -1):
        hop = scratch.hops[i]
        if mark_of(ways.cuts, hop.tail, hop.head) == mark:
            edge = find_edge(csr, symmetric, hop.head, hop.tail)
            if edge != NONE:
                ways.known[edge] = after + hop.before
        after += hop.length


@kernel
def _search(
    ways: Ways, scratch: Scratch, s: Scalar, t: Scalar, best: Scalar, traces: Scalar
) -> tuple[Scalar, int]:
    """Return the least of `best` and the ways from s to t of several hops, and the hops traced."""
    forward, backward, touched, _ = scratch
    for side, end in (forward, s), (backward, t):
        side.labels[end].distance, side.queue.size[0] = 0.0, 0
        heap.push(side.queue, 0.0, end)
    touched[0], touched[1], n_touched = s, t, 2
    tail, head, middle, lead = NONE, NONE, 0.0, 0
    while forward.queue.size[0] and backward.queue.size[0]:
        if forward.queue.items[0].cost + backward.queue.items[0].cost >= best:
            break
        ahead = lead <= 0  # the side that has seen fewer arcs
        near, far = (forward, backward) if ahead else (backward, forward)
        csr, start, goal = (ways.network.csr, s, t) if ahead else (ways.inward, t, s)
        distance, x = heap.pop(near.queue)
        if distance > near.labels[x].distance:
            continue
        first, stop = np.int64(csr.first[x]), np.int64(csr.first[Index(x + 1)])
        lead += int(stop - first if ahead else first - stop)
        for arc in range(first, stop):
            y, onward = csr.head[Index(arc)], distance + arc_length(csr, Index(arc))
            label = near.labels[y]
            if onward >= label.distance or (x == start if y == goal else is_zone(ways.network, y)):
                continue
            if onward + far.labels[y].distance < best:
                best, middle = onward + far.labels[y].distance, arc_length(csr, Index(arc))
                tail, head = (x, y) if ahead else (y, x)
            if onward < best:
                label.distance, label.via, label.arc = onward, x, arc
                touched[Index(n_touched)], n_touched = y, n_touched + 1
                heap.push(near.queue, onward, y)
    count = _trace(ways, scratch, s, t, tail, head, middle) if traces and tail != NONE else 0
    for x in touched[:n_touched]:
        forward.labels[x].distance = backward.labels[x].distance = np.inf
    return best, count


@step
def _trace(
    ways: Ways, scratch: Scratch, s: Scalar, t: Scalar, tail: Scalar, head: Scalar, middle: Scalar
) -> int:
    """List in order the hops of the way on which the two sides met, from `tail` to `head`."""
    (forward, _), (backward, _), _, hops = scratch
    count, x = 0, tail
    while x != s:
        count, x = count + 1, forward[x].via
    _put(hops[count], tail, head, middle)
    for i in range(count - 1, -1, -1):
        _put(hops[i], forward[tail].via, tail, arc_length(ways.network.csr, forward[tail].arc))
        tail = forward[tail].via
    while head != t:
        count += 1
        _put(hops[count], head, backward[head].via, arc_length(ways.inward, backward[head].arc))
        head = backward[head].via
    return count + 1


@step
def _put(hop: Scalar, tail: Scalar, head: Scalar, length: Scalar) -> None:
    hop.tail, hop.head, hop.length = tail, head, length
