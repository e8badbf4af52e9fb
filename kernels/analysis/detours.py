"""The shortest route between the ends of each link without it: bidirectional Dijkstra (Pohl 1971).

Three kinds of link would make such searches long, and are treated apart:

- A bridge has no other route. The marks of `bridges.py` show it.
- The edges of a long ring share one mark, and the route round one of them serves all.
- A vertex of very high degree would be scanned for each link near it. Instead, `high_degrees.py`
  finds the best route through it for every link, and the searches run without it.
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
_STEP = record(tail=Index, head=Index, length=np.float64, before=np.float64)
# Of the parallel arcs between two vertices: the two least lengths, and the link of the least.
_PARALLEL = record(least=np.float64, second=np.float64, link=Index, is_known=bool)


class Arcs(NamedTuple):
    """A graph without parallel arcs, and what is known of it."""

    network: Network
    inward: Csr  # the arcs into each vertex
    cuts: Cuts
    known: Array  # by `find_edge`: the shortest other route between the ends, or NaN


class _Side(NamedTuple):
    labels: Records  # all infinite between searches
    queue: heap.Heap


class Scratch(NamedTuple):
    forward: _Side
    backward: _Side
    touched: Array
    route: Records


def new_scratch(csr: Csr) -> Scratch:
    n, most = len(csr.first) - 1, len(csr.head) + 1
    sides = [_Side(np.empty(n, _LABEL), heap.empty_heap(most)) for _ in range(2)]
    for side in sides:
        side.labels["distance"] = np.inf
    return Scratch(sides[0], sides[1], indices(2 * most), np.empty(2 * n, _STEP))


def by_parallel_arcs(csr: Csr, link: Array, tails: Array, heads: Array) -> Array:
    """Return, by link, the shortest arc of another link with the same ends. `link` is by arc."""
    shortest = np.empty(len(tails))
    _by_parallel_arcs(csr, link, tails, heads, np.zeros(len(link), _PARALLEL), shortest)
    return shortest


@kernel
def _by_parallel_arcs(
    csr: Csr, link: Array, tails: Array, heads: Array, groups: Records, out: Array
) -> None:
    for i in range(len(out)):
        arc: Scalar = find_arc(csr, tails[i], heads[i])
        out[i] = 0.0 if tails[i] == heads[i] else np.inf
        if arc == NONE:
            continue
        group = groups[arc]
        if not group.is_known:
            group.least, group.second, group.is_known = np.inf, np.inf, True
            while arc < csr.first[tails[i] + 1] and csr.head[arc] == heads[i]:
                length = arc_length(csr, arc)
                group.second = min(group.second, max(group.least, length))
                if length < group.least:
                    group.least, group.link = length, link[arc]
                arc = Index(arc + 1)
        out[i] = group.second if group.link == i else group.least


@kernel
def search_detours(
    arcs: Arcs, scratch: Scratch, tails: Array, heads: Array, are_rings: bool, best: Array
) -> None:
    """Lower each of `best` to the shortest route of several arcs from its tail to its head.

    With `are_rings`, each route found also fills `known` for all the edges that share its mark.
    """
    for i in range(len(best)):
        s, t = tails[i], heads[i]
        edge = find_edge(arcs.network.csr, arcs.network.symmetric, s, t)
        if edge != NONE and not np.isnan(arcs.known[edge]):
            best[i] = min(best[i], arcs.known[edge])
        elif edge == NONE or mark_of(arcs.cuts, s, t) != 0:
            best[i], n_steps = _search(arcs, scratch, s, t, best[i], are_rings)
            if are_rings:
                if edge != NONE:
                    arcs.known[edge] = best[i]
                _share_along_ring(arcs, s, t, scratch.route[:n_steps])


@step
def _share_along_ring(arcs: Arcs, s: Scalar, t: Scalar, route: Records) -> None:
    """The route from s to t and the arc back form a cycle. The rest of it bypasses each step.

    A step that is longer than all the others together gets a search of its own, because rounding
    may have hidden a shorter choice of those behind it.
    """
    csr, mark = arcs.network.csr, mark_of(arcs.cuts, s, t)
    back = find_arc(csr, t, s)
    before, after = 0.0, np.inf if back == NONE else arc_length(csr, back)
    for part in route:
        part.before, before = before, before + part.length
    for i in range(len(route) - 1, -1, -1):
        part = route[i]
        if mark_of(arcs.cuts, part.tail, part.head) == mark and part.length <= after + part.before:
            edge = find_edge(csr, arcs.network.symmetric, part.head, part.tail)
            if edge != NONE:
                arcs.known[edge] = after + part.before
        after += part.length


@step
def _search(
    arcs: Arcs, scratch: Scratch, s: Scalar, t: Scalar, best: Scalar, traces: Scalar
) -> tuple[Scalar, int]:
    """Return the least of `best` and the routes of several arcs, and how many arcs were traced."""
    forward, backward, touched, _ = scratch
    for side, end in (forward, s), (backward, t):
        side.labels[end].distance, side.queue.size[0] = 0.0, 0
        heap.push(side.queue, 0.0, end)
    touched[0], touched[1], n_touched = s, t, 2
    tail, head, middle, lead = NONE, NONE, 0.0, 0
    while forward.queue.size[0] and backward.queue.size[0]:
        one, other = forward.queue.items[0], backward.queue.items[0]
        if one.cost + other.cost >= best:
            break
        # The side goes on that will then have scanned fewer arcs.
        ahead = lead + _degree(arcs.network.csr, one.vertex) <= _degree(arcs.inward, other.vertex)
        near, far = (forward, backward) if ahead else (backward, forward)
        csr, start, goal = (arcs.network.csr, s, t) if ahead else (arcs.inward, t, s)
        distance, x = heap.pop(near.queue)
        if distance > near.labels[x].distance:
            continue
        first, stop = np.int64(csr.first[x]), np.int64(csr.first[Index(x + 1)])
        lead += int(stop - first if ahead else first - stop)
        for arc in range(first, stop):
            y, onward = csr.head[Index(arc)], distance + arc_length(csr, Index(arc))
            label = near.labels[y]
            if onward >= label.distance or (x == start if y == goal else is_zone(arcs.network, y)):
                continue
            if onward + far.labels[y].distance < best:
                best, middle = onward + far.labels[y].distance, arc_length(csr, Index(arc))
                tail, head = (x, y) if ahead else (y, x)
            if onward < best:
                label.distance, label.via, label.arc = onward, x, arc
                touched[Index(n_touched)], n_touched = y, n_touched + 1
                heap.push(near.queue, onward, y)
    count = _trace(arcs, scratch, s, t, tail, head, middle) if traces and tail != NONE else 0
    for x in touched[:n_touched]:
        forward.labels[x].distance = backward.labels[x].distance = np.inf
    return best, count


@step
def _degree(csr: Csr, x: Scalar) -> Scalar:
    return np.int64(csr.first[Index(x + 1)] - csr.first[x])


@step
def _trace(
    arcs: Arcs, scratch: Scratch, s: Scalar, t: Scalar, tail: Scalar, head: Scalar, middle: Scalar
) -> int:
    """List in order the arcs of the route. The two sides met on the one from `tail` to `head`."""
    (forward, _), (backward, _), _, route = scratch
    count, x = 0, tail
    while x != s:
        count, x = count + 1, forward[x].via
    _put(route[count], tail, head, middle)
    for i in range(count - 1, -1, -1):
        _put(route[i], forward[tail].via, tail, arc_length(arcs.network.csr, forward[tail].arc))
        tail = forward[tail].via
    while head != t:
        count += 1
        _put(route[count], head, backward[head].via, arc_length(arcs.inward, backward[head].arc))
        head = backward[head].via
    return count + 1


@step
def _put(part: Scalar, tail: Scalar, head: Scalar, length: Scalar) -> None:
    part.tail, part.head, part.length = tail, head, length
