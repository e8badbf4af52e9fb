"""One trip under a closure: A*, with the bounds that the tables give.

The search starts at one end and aims at the other, the goal. It stops at the first vertex whose
bound is known to be exact. A plain search from both ends runs beside it on a share of the work,
and wins where the goal is cut off or the bounds are poor.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import step
from ..base.machine import prefetch
from ..containers import heap
from ..replacement.search import is_zone
from .barriers import Closed
from .bounds import Evidence, Goal, Guide, at_most, is_exact, lower_bound, select, survey
from .front import Front, Scratch, arcs_of, degree, label, open_length, whole_work
from .plain import meet

_SETTLED = -1.0  # in the place of a bound
_ARC_WORK = 4
_TURN = 1024  # work between two turns of the plain search
_PATIENCE = 8  # times the work of a failed proof, before the next is tried


class Trip(NamedTuple):
    ordinal: Scalar
    source: Scalar
    target: Scalar
    whole: bool  # whether the route is wanted, so that the search must not stop short


class _Aim(NamedTuple):
    """All that bounds come from."""

    guide: Guide
    witnesses: Records
    goal: Goal


@step
def search(
    guide: Guide, scratch: Scratch, closed: Closed, evidence: Evidence, trip: Trip
) -> Scalar:
    """Return the distance, once the plain search has set out.

    If the guided front has a whole route, `meeting` in its tally is where that ends.
    """
    network, tally = scratch.ahead.network, scratch.guided.tally[0]
    tally.work = 4 * guide.price * len(closed.barriers)
    share = _share(guide, scratch, tally.work)
    if share > _TURN // 8:  # even the survey may not pay
        found = meet(scratch.ahead, scratch.behind, closed, share)
        if not np.isnan(found):
            return found
    goal, start = Goal(trip.ordinal, trip.source, np.bool_(False)), trip.target
    count, near_source = survey(guide, network, evidence, goal, start)
    side = scratch.behind
    if guide.any_pair and near_source:  # past the barriers, there is nothing left to search
        goal, start, side = Goal(start, start, np.bool_(True)), trip.source, scratch.ahead
    _, _, cost, parent, seen, queue, cells = scratch.guided
    front = Front(side.network, side.backward, cost, parent, seen, queue, cells)
    count = select(guide, network, evidence.witnesses[:count], goal)
    aim = _Aim(guide, evidence.witnesses[:count], goal)
    bound, ties = scratch.bound, scratch.route

    label(front, start, 0.0, NONE)
    level, price = lower_bound(guide, aim.witnesses, goal, start)
    bound[start], ties[0], n_ties = level, start, np.int64(level < np.inf)
    next_proof, next_turn = 0, tally.work + _TURN
    while n_ties or queue.size[0]:
        is_tie = n_ties > 0
        n_ties -= is_tie
        x = ties[np.uint64(n_ties)] if is_tie else heap.pop(queue)[1]
        if bound[x] == _SETTLED:
            continue
        if x == goal.vertex:
            tally.meeting = x
            return cost[x]
        if not is_tie:
            level = cost[x] + bound[x]
        if tally.work >= next_proof and not trip.whole:
            exact, work = is_exact(guide, network, evidence, goal, x, bound[x], cost[x])
            if exact:
                return cost[x] + bound[x]
            tally.work += work
            next_proof = tally.work + _PATIENCE * work
        due = tally.work + degree(front, x) * (_ARC_WORK + price)
        if due >= next_turn:
            found = meet(scratch.ahead, scratch.behind, closed, _share(guide, scratch, due))
            if not np.isnan(found):
                return found
            next_turn = due + _TURN + due // 8
        n_ties += _settle(aim, front, closed, bound, x, level, ties[n_ties:])
    return np.inf


@step
def _settle(
    aim: _Aim, front: Front, closed: Closed, bound: Array, x: Scalar, level: Scalar, ties: Array
) -> int:
    """Reach the neighbours of x. Those that keep the level need no heap: count them into `ties`."""
    network, tally, count = front.network, front.tally[0], 0
    bound[x] = _SETTLED
    tally.settled += 1
    tally.work += _ARC_WORK * degree(front, x)
    for arc in arcs_of(front, x):
        y = network.csr.head[Index(arc)]
        onward = front.cost[x] + open_length(front, closed, x, Index(arc))
        if onward >= front.cost[y] or (y != aim.goal.vertex and _is_dead_end(front, y)):
            continue
        is_new = front.cost[y] == np.inf
        if is_new:
            prefetch(network.csr.head, network.csr.first[y])
            bound[y], work = lower_bound(aim.guide, aim.witnesses, aim.goal, y)
            tally.work += work
        elif bound[y] == _SETTLED:  # and better by a rounding error
            continue
        label(front, y, onward, x)
        if is_new and at_most(network, onward + bound[y], level):
            ties[np.uint64(count)] = y
            count += 1
        elif bound[y] < np.inf:
            heap.push(front.queue, _priority(network.rounding, onward, bound[y]), y)
    return count


@step
def _is_dead_end(front: Front, y: Scalar) -> Scalar:
    return is_zone(front.network, y) or degree(front, y) <= np.int64(front.network.symmetric)


@step
def _priority(rounding: float, cost: Scalar, bound: Scalar) -> Scalar:
    """Break ties towards the goal, by less than two lengths can differ."""
    total = cost + bound
    return total + bound * (4 * rounding if rounding else 0.25 / (total + 1))


@step
def _share(guide: Guide, scratch: Scratch, work: Scalar) -> Scalar:
    """Return what the plain search may spend: little at first, and most once guidance fails."""
    return work * (guide.head_start + (work / whole_work(scratch.ahead)) ** 2)
