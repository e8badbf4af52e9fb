"""What the tables of single failures tell about a closure.

The distance under any one barrier is a lower bound under all of them, and so is the greatest of
several. The bound is the answer if no second barrier could lie on a route that short.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import step
from ..replacement.search import Network
from ..tables.queries import EDGE, NOTHING, VERTEX
from .handle import Handle, ask

WITNESS = record(  # a failure that gives bounds
    kind=np.int64,
    u=Index,
    v=Index,
    cap=np.float64,  # the most that it may add to a distance
    excess=np.float64,  # what it adds to the trip
    place=np.float64,  # it hurts nothing that is nearer to the goal than this
)
HARM_PRICE = 4  # the work of a look-up with a failure, in those without one
_FEW_ARCS = 8  # the failure of one among more seldom tells anything about their vertex
_MARGIN = 2**16  # in rounding errors

Failure = tuple[Scalar, Scalar, Scalar, Scalar]  # the first four fields of a witness


class Guide(NamedTuple):
    tables: Handle
    vertex_failures: bool
    any_pair: bool  # whether every vertex is a source, and its own ordinal
    price: int  # the work of a look-up without a failure
    head_start: float  # the work that a plain search may do at first, for each unit of guided work


class Goal(NamedTuple):
    """The end of a trip that bounds are about. Only with `any_pair` can it be the target."""

    ordinal: Scalar
    vertex: Scalar
    is_target: Scalar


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
    return one <= other * (1 + _MARGIN * network.rounding)


@step
def has_tables(guide: Guide) -> bool:
    return guide.tables.function != 0


@step
def unharmed(guide: Guide, ordinal: Scalar, x: Scalar) -> Scalar:
    return ask(guide.tables, ordinal, x, NOTHING, x, x)


@step
def _usual(guide: Guide, goal: Goal, x: Scalar) -> Scalar:
    """Return the distance between the goal and x when nothing is closed."""
    ordinal, target = (x, goal.vertex) if goal.is_target else (goal.ordinal, x)
    return unharmed(guide, ordinal, target)


@step
def _harmed(guide: Guide, goal: Goal, x: Scalar, usual: Scalar, failure: Failure) -> Scalar:
    ordinal, target = (x, goal.vertex) if goal.is_target else (goal.ordinal, x)
    kind, u, v, cap = failure
    return min(ask(guide.tables, ordinal, target, kind, u, v), usual + cap)


@step
def lower_bound(guide: Guide, witnesses: Records, goal: Goal, x: Scalar) -> tuple[Scalar, int]:
    """Return a bound on the distance between the goal and x, and the work that this took."""
    usual = bound = _usual(guide, goal, x)
    work = guide.price
    for w in witnesses:
        if usual >= w.place and usual + w.cap > bound:
            bound = max(bound, _harmed(guide, goal, x, usual, (w.kind, w.u, w.v, w.cap)))
            work += HARM_PRICE * guide.price
    return bound, work


@step
def survey(
    guide: Guide, network: Network, evidence: Evidence, goal: Goal, target: Scalar
) -> tuple[int, Scalar]:
    """Fill in the evidence, from the source, and count the witnesses.

    Also tell whether the barriers on the way lie nearer to the source than to the target.
    """
    csr, count = network.csr, 0
    usual, first, last = _usual(guide, goal, target), np.inf, 0.0
    for i in range(len(evidence.barriers) if usual < np.inf else 0):
        barrier = evidence.barriers[i]
        evidence.via[i] = _through(guide, network, barrier, goal, target, usual)
        if not may_be_at_most(network, evidence.via[i], usual):
            continue
        kind, u, v, cap = _failure_of(barrier)
        place = _usual(guide, goal, u)
        first, last = min(first, place), max(last, place)
        by_edges = kind == VERTEX and not guide.vertex_failures  # each gives a bound too
        n_failures = min(np.int64(csr.first[u + 1] - csr.first[u]), _FEW_ARCS) if by_edges else 1
        for arc in range(csr.first[u], csr.first[u] + n_failures):
            failure = (np.int64(EDGE), u, csr.head[arc], cap) if by_edges else (kind, u, v, cap)
            harmed = _harmed(guide, goal, target, usual, failure)
            if not at_most(network, harmed, usual):
                count = _admit(evidence.witnesses, count, failure, harmed - usual)
    return count, first + last < usual


@step
def select(guide: Guide, network: Network, witnesses: Records, goal: Goal) -> int:
    """Keep and count the witnesses that a search has yet to pass after all the stronger ones.

    Until then they need seldom be asked, since none may add more than it does to the whole trip.
    The lesser of two consistent bounds is consistent.
    """
    count, nearest = 0, np.inf
    for i in range(len(witnesses)):
        witness = witnesses[i]
        place = min(_usual(guide, goal, witness.u), _usual(guide, goal, witness.v))
        if place < nearest:
            witness.place, nearest = place * (1 - _MARGIN * network.rounding), place
            if count:
                witness.cap = witness.excess
            witnesses[count] = witness
            count += 1
    return count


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
            failure, work = _failure_of(barriers[i]), work + HARM_PRICE * guide.price
            if not barriers[i].single or (failure[0] == VERTEX and not guide.vertex_failures):
                return False, work
            if not at_most(network, _harmed(guide, goal, x, usual, failure), bound):
                return False, work
    return True, work


@step
def _failure_of(barrier: Scalar) -> Failure:
    """Where a twin remains, a barrier adds no more than the difference between the two."""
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
def _admit(witnesses: Records, count: int, failure: Failure, excess: Scalar) -> int:
    """Put a witness in its place. The weakest drops out of a full list, into the spare last one."""
    at = count
    while at and witnesses[at - 1].excess < excess:
        witnesses[at] = witnesses[at - 1]
        at -= 1
    witness = witnesses[at]
    witness.kind, witness.u, witness.v, witness.cap = failure
    witness.excess = excess
    return min(count + 1, len(witnesses) - 1)
