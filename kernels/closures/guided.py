"""One trip under a closure: A*, with the bounds that the tables give.

The search starts at one end and aims at the other, the goal. It stops at the first vertex whose
bound is known to be exact. A plain search from both ends runs beside it on a share of the work,
and wins where the goal is cut off or the bounds are poor.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Index, Records, Scalar
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers import heap
from ..detours.search import is_zone
from ..tables.queries import NOTHING
from .barriers import Closed
from .bounds import Evidence, Goal, Guide, is_exact, lower_bound, survey
from .front import Front, Scratch, arcs_of, degree, label, open_length, whole_work
from .plain import meet

_SETTLED = -1.0  # in the place of a bound
_ARC_WORK = 8
_TURN = 512  # work between two turns of the plain search
_PATIENCE = 8  # times the work of a failed proof, before the next is tried


class Trip(NamedTuple):
    ordinal: Scalar
    source: Scalar
    target: Scalar
    whole: bool  # whether the route is wanted, so that the search must not stop short


@kernel
def search(
    guide: Guide, scratch: Scratch, closed: Closed, evidence: Evidence, trip: Trip
) -> Scalar:
    """Return the distance, once the plain search has set out.

    If the guided front has a whole route, `meeting` in its tally is where that ends.
    """
    network, tally = scratch.ahead.network, scratch.guided.tally[0]
    tally.work = 4 * guide.price * len(closed.barriers)
    if tally.work > whole_work(scratch.ahead) // 16:  # even the survey may not pay
        found = meet(scratch.ahead, scratch.behind, closed, _share(scratch, tally.work))
        if not np.isnan(found):
            return found
    goal, start = Goal(trip.ordinal, trip.source, np.bool_(False)), trip.target
    count, near_source = survey(guide, network, evidence, goal, start)
    witnesses, side = evidence.witnesses[:count], scratch.behind
    if witnesses[0].bound == np.inf:
        return np.inf
    if guide.any_pair and near_source:  # past the barriers, there is nothing left to search
        goal, start, side = Goal(start, start, np.bool_(True)), trip.source, scratch.ahead
    _, _, cost, parent, seen, queue, cells = scratch.guided
    front = Front(side.network, side.backward, cost, parent, seen, queue, cells)

    label(front, start, 0.0, NONE)
    scratch.bound[start] = witnesses[0].bound
    heap.push(queue, 0.0, start)
    price = guide.price * (1 if witnesses[0].kind == NOTHING else 3 * count)
    next_proof, next_turn = 0, tally.work + _TURN
    while queue.size[0]:
        _, x = heap.pop(queue)
        bound = scratch.bound[x]
        if bound == _SETTLED:
            continue
        if x == goal.vertex:
            tally.meeting = x
            return cost[x]
        if tally.work >= next_proof and not trip.whole:
            exact, work = is_exact(guide, network, evidence, goal, x, bound, cost[x])
            if exact:
                return cost[x] + bound
            tally.work += work
            next_proof = tally.work + _PATIENCE * work
        due = tally.work + degree(front, x) * (_ARC_WORK + price)
        if due >= next_turn:
            found = meet(scratch.ahead, scratch.behind, closed, _share(scratch, due))
            if not np.isnan(found):
                return found
            next_turn = due + _TURN + due // 8
        _settle(guide, scratch, front, closed, witnesses, goal, x, price)
    return np.inf


@step
def _settle(
    guide: Guide,
    scratch: Scratch,
    front: Front,
    closed: Closed,
    witnesses: Records,
    goal: Goal,
    x: Scalar,
    price: int,
) -> None:
    network, bound, tally = front.network, scratch.bound, front.tally[0]
    bound[x] = _SETTLED
    tally.settled += 1
    tally.work += _ARC_WORK * degree(front, x)
    for arc in arcs_of(front, x):
        y = network.csr.head[Index(arc)]
        onward = front.cost[x] + open_length(front, closed, x, Index(arc))
        if onward >= front.cost[y] or (is_zone(network, y) and y != goal.vertex):
            continue
        if front.cost[y] == np.inf:
            prefetch(network.csr.head, network.csr.first[y])
            bound[y] = lower_bound(guide, witnesses, goal, y)
            tally.work += price
        elif bound[y] == _SETTLED:  # and better by a rounding error
            continue
        label(front, y, onward, x)
        if bound[y] < np.inf:
            heap.push(front.queue, _priority(network.rounding, onward, bound[y]), y)


@step
def _priority(rounding: float, cost: Scalar, bound: Scalar) -> Scalar:
    """Break ties towards the goal, by less than two lengths can differ."""
    total = cost + bound
    return total + bound * (4 * rounding if rounding else 0.25 / (total + 1))


@step
def _share(scratch: Scratch, work: Scalar) -> Scalar:
    """Return what the plain search may spend: little at first, and most once guidance fails."""
    return work * (0.125 + 2 * work / whole_work(scratch.ahead))
