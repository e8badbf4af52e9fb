"""Searches that need no tables: to every vertex, and from both ends of a trip until they meet.

They are breadth-first where all arcs are equally long, and otherwise Dijkstra's algorithm (1959).
The search from both ends stops by the rule of Nicholson (1966).
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers import heap
from ..containers.csr import arc_length
from .changed_pairs import Marked, is_closed, mark_both, mark_changes, unmark
from .front import (
    Front,
    Scratch,
    arcs_of,
    clear,
    degree,
    is_passable,
    label,
    open_length,
)
from .trips import Answers, Trips, keep_route, reverse


@kernel
def search_all(front: Front, marks: Array, pairs: Records, starts: Array) -> None:
    """Leave the distance from the nearest start in `front.cost`."""
    marked = mark_changes(pairs, marks)
    search_marked(front, marked, starts)
    unmark(marked)


@step
def search_marked(front: Front, marked: Marked, starts: Array) -> None:
    """Do as `search_all` does, when the changes are marked."""
    _begin(front, marked)
    for start in starts:
        if not is_closed(marked, start) and front.cost[start] > 0:
            _reach(front, start, 0.0, NONE)
    if not front.tally[0].uses_heap and not len(front.network.zones):
        _breadth_first(front, marked)
    while _radius(front) < np.inf:
        _settle_next(front, marked, front, False)


@step
def _breadth_first(front: Front, marked: Marked) -> None:
    """The commonest search, without the bookkeeping for meeting another."""
    csr, cost, queue, tally = front.network.csr, front.cost, front.seen, front.tally[0]
    turn, count = Index(0), Index(tally.seen)
    while turn < count:
        prefetch(csr.first, queue[min(Index(turn + 16), Index(count - 1))])
        prefetch(csr.head, csr.first[queue[min(Index(turn + 8), Index(count - 1))]])
        x, turn = queue[turn], Index(turn + 1)
        onward = cost[x] + 1
        for arc in arcs_of(front, x):
            y = csr.head[Index(arc)]
            if cost[y] == np.inf and open_length(front, marked, x, Index(arc)) < np.inf:
                cost[y], queue[count], count = onward, y, Index(count + 1)
    tally.seen = tally.settled = count


@kernel
def search_trips(scratch: Scratch, trips: Trips, answers: Answers, start: int) -> int:
    """Answer the trips from `start` on. Return the first whose route has no room, if any has."""
    for trip in range(start, len(trips.source)):
        marked = mark_both(trips.changes, trips.further[trip], scratch.marks)
        distance = _meet(scratch, marked, trips.source[trip], trips.target[trip])
        unmark(marked)
        answers.distance[trip] = distance
        if len(answers.first):
            size = _list_route(scratch) if distance < np.inf else 0
            if not keep_route(answers, trip, scratch.route[:size]):
                return trip
    return len(trips.source)


@step
def _meet(scratch: Scratch, marked: Marked, source: Scalar, target: Scalar) -> Scalar:
    """The fronts share the work evenly, so an end that is cut off costs twice the smaller side."""
    ahead, behind = scratch.ahead, scratch.behind
    if is_closed(marked, source) or is_closed(marked, target):
        return np.inf
    for front, start in (ahead, source), (behind, target):
        _begin(front, marked)
        _reach(front, start, 0.0, NONE)
    one, other = ahead.tally[0], behind.tally[0]
    if source == target:
        one.best, one.meeting = 0.0, source
    margin = 0 if one.uses_heap else 1  # a breadth-first search has seen all of its radius
    while _radius(ahead) + _radius(behind) + margin < min(one.best, other.best):
        if one.work <= other.work:
            _settle_next(ahead, marked, behind, True)
        else:
            _settle_next(behind, marked, ahead, True)
    return min(one.best, other.best)


@step
def _list_route(scratch: Scratch) -> int:
    """Leave the vertices of the route by which the fronts met in `scratch.route`; count them."""
    one, other = scratch.ahead.tally[0], scratch.behind.tally[0]
    middle, route = one.meeting if one.best <= other.best else other.meeting, scratch.route
    count = _trace(scratch.ahead.parent, middle, route)
    reverse(route[:count])
    return count - 1 + _trace(scratch.behind.parent, middle, route[count - 1 :])


@step
def _trace(parent: Array, vertex: int, route: Array) -> int:
    """List the vertices from this one back to the start of a front, and count them."""
    count, x = 0, Index(vertex)
    while x != NONE:
        route[count], count, x = x, count + 1, parent[x]
    return count


@step
def _begin(front: Front, marked: Marked) -> None:
    clear(front)
    front.tally[0].uses_heap = len(front.network.csr.weight) > 0 or marked.is_uneven


@step
def _reach(front: Front, vertex: Scalar, cost: Scalar, parent: Scalar) -> None:
    label(front, vertex, cost, parent)
    if front.tally[0].uses_heap:
        heap.push(front.queue, cost, vertex)


@step
def _radius(front: Front) -> Scalar:
    """Return a distance below which every vertex is settled."""
    if front.tally[0].uses_heap:
        return front.queue.items[0].cost if front.queue.size[0] else np.inf
    tally = front.tally[0]
    return (
        front.cost[front.seen[np.uint64(tally.settled)]] if tally.settled < tally.seen else np.inf
    )


@step
def _settle_next(front: Front, marked: Marked, opposite: Front, meets: bool) -> None:
    csr, tally = front.network.csr, front.tally[0]
    if front.tally[0].uses_heap:
        cost, x = heap.pop(front.queue)
        if cost > front.cost[x]:
            return
    else:
        x = front.seen[np.uint64(tally.settled)]
        cost, last = front.cost[x], tally.seen - 1
        prefetch(csr.first, front.seen[np.uint64(min(tally.settled + 16, last))])
        prefetch(csr.head, csr.first[front.seen[np.uint64(min(tally.settled + 8, last))]])
    tally.settled += 1
    if not is_passable(front, x):
        return
    tally.work += degree(front, x)
    for at in arcs_of(front, x):
        arc = Index(at)
        y = csr.head[arc]
        if cost + arc_length(csr, arc) >= front.cost[y]:
            continue
        onward = cost + open_length(front, marked, x, arc)
        if onward < front.cost[y]:
            _reach(front, y, onward, x)
            if meets:
                whole = onward + opposite.cost[y]
                if whole < min(tally.best, opposite.tally[0].best) and is_passable(opposite, y):
                    tally.best, tally.meeting = whole, y
