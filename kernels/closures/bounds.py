"""What the tables of single failures tell about a closure.

The distance under any one barrier is a lower bound under all of them, and so is the greatest of
several. The bound is the answer if no second barrier could lie on a route that short.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..detours.search import Network
from ..queries.single import Tables, distance
from ..tables.queries import EDGE, NOTHING, VERTEX

# A failure that gives bounds. It adds at most `gap`, where a twin remains.
WITNESS = record(kind=np.int64, u=Index, v=Index, gap=np.float64, bound=np.float64)


class Guide(NamedTuple):
    tables: Tables
    vertex_failures: bool
    any_pair: bool  # whether every vertex is a source, and its own ordinal
    price: int  # the work of a look-up without a failure


class Goal(NamedTuple):
    """The end of a trip that bounds are about. Only with `any_pair` can it be the target."""

    ordinal: Scalar
    vertex: Scalar
    is_target: bool


class Evidence(NamedTuple):
    """What is known of the barriers on one trip."""

    barriers: Records
    via: Array  # by barrier: no route of the trip through it is shorter, even with nothing closed
    witnesses: Records  # room for the failures that hurt the trip most, the worst first


@step
def at_most(network: Network, one: Scalar, other: Scalar) -> Scalar:
    """Compare two lengths, of which the first may be greater by a rounding error."""
    return one <= other * (1 + 4 * network.rounding)


@step
def may_be_at_most(network: Network, one: Scalar, other: Scalar) -> Scalar:
    """The same with a wide margin, for where a wrong yes costs only time."""
    return one <= other * (1 + 2**16 * network.rounding)


@kernel
def unharmed(guide: Guide, ordinal: Scalar, x: Scalar) -> Scalar:
    return distance(guide.tables, ordinal, x, NOTHING, x, x)


@step
def _usual(guide: Guide, goal: Goal, x: Scalar) -> Scalar:
    """Return the distance between the goal and x when nothing is closed."""
    ordinal, target = (x, goal.vertex) if goal.is_target else (goal.ordinal, x)
    return unharmed(guide, ordinal, target)


@kernel
def lower_bound(guide: Guide, witnesses: Records, goal: Goal, x: Scalar) -> Scalar:
    ordinal, target = (x, goal.vertex) if goal.is_target else (goal.ordinal, x)
    bound = 0.0
    for witness in witnesses:
        harmed = distance(guide.tables, ordinal, target, witness.kind, witness.u, witness.v)
        if witness.gap < harmed:
            harmed = min(harmed, _usual(guide, goal, x) + witness.gap)
        bound = max(bound, harmed)
    return bound


@step
def _harmed(
    guide: Guide, evidence: Evidence, goal: Goal, x: Scalar, failure: tuple[Scalar, ...]
) -> Scalar:
    """Return the bound of one failure. It is left in the spare last place among the witnesses."""
    trial = evidence.witnesses[-1]
    trial.kind, trial.u, trial.v, trial.gap = failure
    trial.bound = lower_bound(guide, evidence.witnesses[-1:], goal, x)
    return trial.bound


@step
def survey(
    guide: Guide, network: Network, evidence: Evidence, goal: Goal, target: Scalar
) -> tuple[int, Scalar]:
    """Fill in the evidence, from the source. Count the witnesses, of which there is at least one.

    Also tell whether those lie nearer to the source than to the target.
    """
    csr, witnesses, count = network.csr, evidence.witnesses, 0
    usual, first, last = _usual(guide, goal, target), np.inf, 0.0
    _harmed(guide, evidence, goal, target, (np.int64(NOTHING), target, target, np.inf))
    witnesses[0] = witnesses[-1]  # until there is a better one
    for i in range(len(evidence.barriers) if usual < np.inf else 0):
        barrier = evidence.barriers[i]
        evidence.via[i] = _through(guide, network, barrier, goal, target, usual)
        if not may_be_at_most(network, evidence.via[i], usual):
            continue
        kind, u, v, gap = _failure_of(barrier)
        place = _usual(guide, goal, u)
        first, last = min(first, place), max(last, place)
        by_edges = kind == VERTEX and not guide.vertex_failures  # each gives a bound too
        for arc in range(csr.first[u], csr.first[u + 1] if by_edges else csr.first[u] + 1):
            failure = (np.int64(EDGE), u, csr.head[arc], gap) if by_edges else (kind, u, v, gap)
            if not at_most(network, _harmed(guide, evidence, goal, target, failure), usual):
                count = _admit(witnesses, count)
    return max(count, 1), first + last < usual


@step
def is_exact(
    guide: Guide,
    network: Network,
    evidence: Evidence,
    goal: Goal,
    x: Scalar,
    bound: Scalar,
    rest: Scalar,
) -> tuple[bool, int]:
    """Tell whether a bound is the distance between the goal and x, and the work that this took.

    `rest` is the length of a route between x and the other end of the trip.
    """
    barriers, usual = evidence.barriers, _usual(guide, goal, x)
    one, other, work = -1, -1, guide.price + len(barriers) // 4
    for i in range(len(barriers)):
        if may_be_at_most(network, evidence.via[i], bound + rest):
            barrier, work = barriers[i], work + 4 * guide.price
            if may_be_at_most(network, _through(guide, network, barrier, goal, x, usual), bound):
                # The two arcs of a street count as one, since no shortest route needs both.
                if one >= 0 and (barriers[one].u != barrier.v or barriers[one].v != barrier.u):
                    return False, work
                one, other = i, one
    for i in one, other:
        if i >= 0:
            failure, work = _failure_of(barriers[i]), work + 3 * guide.price
            if not barriers[i].single or (failure[0] == VERTEX and not guide.vertex_failures):
                return False, work
            if not at_most(network, _harmed(guide, evidence, goal, x, failure), bound):
                return False, work
    return True, work


@step
def _failure_of(barrier: Scalar) -> tuple[Scalar, ...]:
    kind = np.int64(VERTEX if barrier.u == barrier.v else EDGE)
    return kind, barrier.u, barrier.v, barrier.after - barrier.before


@step
def _through(
    guide: Guide, network: Network, barrier: Scalar, goal: Goal, x: Scalar, usual: Scalar
) -> Scalar:
    """Return a length that no route between the goal and x through a barrier undercuts."""
    near, far = (barrier.v, barrier.u) if goal.is_target else (barrier.u, barrier.v)
    to_near = _usual(guide, goal, near)
    to_far = to_near if near == far else _usual(guide, goal, far)
    least = to_near + _onward(guide, goal, far, x, usual - to_far)
    if network.symmetric and near != far:
        least = min(least, to_far + _onward(guide, goal, near, x, usual - to_near))
    return least + barrier.before


@step
def _onward(guide: Guide, goal: Goal, end: Scalar, x: Scalar, difference: Scalar) -> Scalar:
    """Bound the way between a barrier's end and x: if need be, by the triangle inequality."""
    if guide.any_pair:
        return _usual(guide, Goal(end, end, goal.is_target), x)
    return max(difference, 0.0)


@step
def _admit(witnesses: Records, count: int) -> int:
    """Move the witness on trial to its place; the weakest drops out of a full list."""
    room, place = len(witnesses) - 1, count
    while place and witnesses[place - 1].bound < witnesses[room].bound:
        if place < room:
            witnesses[place] = witnesses[place - 1]
        place -= 1
    witnesses[place] = witnesses[room]
    return min(count + 1, room)
