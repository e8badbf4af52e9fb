"""Searches that need no tables: to every vertex, and from both ends of a trip until they meet.

They are breadth-first where arcs have no weights, and Dijkstra's algorithm where they do.
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers import heap
from ..containers.csr import arc_length
from .barriers import Closed, is_closed, put_up, take_down
from .front import (
    Front,
    Scratch,
    arc_work,
    arcs_of,
    clear,
    degree,
    is_passable,
    is_weighted,
    label,
    open_length,
)


@kernel
def search_all(front: Front, marks: Array, barriers: Records, starts: Array) -> None:
    """Leave the distance from the nearest start in `front.cost`."""
    closed = put_up(barriers, marks)
    flood(front, closed, starts)
    take_down(closed)


@kernel
def flood(front: Front, closed: Closed, starts: Array) -> None:
    """Do as `search_all` does, when the barriers are up."""
    clear(front)
    for start in starts:
        if not is_closed(closed, start) and front.cost[start] > 0:
            _reach(front, start, 0.0, NONE)
    if not is_weighted(front) and not len(front.network.zones):
        _breadth_first(front, closed)
    while _radius(front) < np.inf:
        _settle_next(front, closed, front, False)


@step
def _breadth_first(front: Front, closed: Closed) -> None:
    """The commonest flood, without the bookkeeping that lets a search pause."""
    csr, cost, queue, tally = front.network.csr, front.cost, front.seen, front.tally[0]
    turn, count = Index(0), Index(tally.seen)
    while turn < count:
        prefetch(csr.first, queue[min(Index(turn + 16), Index(count - 1))])
        prefetch(csr.head, csr.first[queue[min(Index(turn + 8), Index(count - 1))]])
        x, turn = queue[turn], Index(turn + 1)
        onward = cost[x] + 1
        for arc in arcs_of(front, x):
            y = csr.head[Index(arc)]
            if cost[y] == np.inf and open_length(front, closed, x, Index(arc)) < np.inf:
                cost[y], queue[count], count = onward, y, Index(count + 1)
    tally.seen = tally.settled = count


@step
def set_out(scratch: Scratch, source: Scalar, target: Scalar) -> None:
    """Start a search from both ends."""
    for front, start in (scratch.ahead, source), (scratch.behind, target):
        clear(front)
        _reach(front, start, 0.0, NONE)
    if source == target:
        tally = scratch.ahead.tally[0]
        tally.best, tally.meeting = 0.0, source


@kernel
def meet(ahead: Front, behind: Front, closed: Closed, limit: float) -> Scalar:
    """Go on until the distance is known, or return NaN once the work has reached a limit.

    The fronts share the work evenly, so an end that is cut off costs twice the smaller side.
    """
    one, other = ahead.tally[0], behind.tally[0]
    margin = 0 if is_weighted(ahead) else 1  # a breadth-first search has seen all of its radius
    while _radius(ahead) + _radius(behind) + margin < min(one.best, other.best):
        if one.work + other.work >= limit:
            return np.nan
        if one.work <= other.work:
            _settle_next(ahead, closed, behind, True)
        else:
            _settle_next(behind, closed, ahead, True)
    return min(one.best, other.best)


@step
def trace(parent: Array, vertex: int, route: Array) -> int:
    """List the vertices from this one back to the start of a front, and count them."""
    count, x = 0, Index(vertex)
    while x != NONE:
        route[count], count, x = x, count + 1, parent[x]
    return count


@step
def _reach(front: Front, vertex: Scalar, cost: Scalar, parent: Scalar) -> None:
    label(front, vertex, cost, parent)
    if is_weighted(front):
        heap.push(front.queue, cost, vertex)


@step
def _radius(front: Front) -> Scalar:
    """Return a distance below which every vertex is settled."""
    if is_weighted(front):
        return front.queue.items[0].cost if front.queue.size[0] else np.inf
    tally = front.tally[0]
    return (
        front.cost[front.seen[np.uint64(tally.settled)]] if tally.settled < tally.seen else np.inf
    )


@step
def _settle_next(front: Front, closed: Closed, opposite: Front, meets: bool) -> None:
    csr, tally = front.network.csr, front.tally[0]
    if is_weighted(front):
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
    tally.work += arc_work(front) * degree(front, x)
    for at in arcs_of(front, x):
        arc = Index(at)
        y = csr.head[arc]
        if cost + arc_length(csr, arc) >= front.cost[y]:
            continue
        onward = cost + open_length(front, closed, x, arc)
        if onward < front.cost[y]:
            _reach(front, y, onward, x)
            if meets:
                whole = onward + opposite.cost[y]
                if whole < min(tally.best, opposite.tally[0].best) and is_passable(opposite, y):
                    tally.best, tally.meeting = whole, y
