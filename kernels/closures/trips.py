"""Trips under one closure, each by the cheapest method.

Trips that share a source are first tried by one search below the barriers. Otherwise they are
searched one by one, until their pace shows that one plain search for the rest costs less.
Without tables, all searches are plain.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Scalar
from ..base.jit import kernel, step
from .barriers import Closed, is_closed, put_up, take_down
from .bounds import Evidence, Guide, at_most, has_tables, unharmed
from .front import Scratch, clear, whole_work
from .guided import Trip, search
from .plain import flood, meet, set_out, trace
from .repair import LOST, REPAIR_SHARE, Tabled, repair

_UNGUIDED_SHARE = 1 / 4  # of a whole search: a first guess at one from both ends


class Trips(NamedTuple):
    """Those that share a source are side by side, or those that share a target."""

    ordinal: Array
    sources: Array  # by ordinal
    target: Array
    by_target: bool
    whole: bool  # whether `last_route` is to follow


@kernel
def answer(guide: Guide, scratch: Scratch, evidence: Evidence, trips: Trips, out: Array) -> None:
    """Fill `out`. This is the only way in, since each would compile the searches again."""
    closed, ahead, behind = put_up(evidence.barriers, scratch.marks), scratch.ahead, scratch.behind
    shared, whole = trips.target if trips.by_target else trips.ordinal, whole_work(ahead)
    if not has_tables(guide):
        guess = _UNGUIDED_SHARE * whole
    else:  # the work of one trip: a route across a plane, and the survey
        guess = 4 * guide.price * (np.sqrt(len(ahead.cost)) + len(closed.barriers))
    stop = 0
    while stop < len(out):
        start, spent = stop, guess
        while stop < len(out) and shared[np.uint64(stop)] == shared[start]:
            stop += 1
        if has_tables(guide) and stop - start > 1 and not trips.by_target:
            ordinal, limit = trips.ordinal[start], min(guess * (stop - start), whole) * REPAIR_SHARE
            origin = Tabled(trips.sources[ordinal:][:1], guide, ordinal)
            is_cheap = not guide.any_pair or guide.price * (stop - start) < whole
            if is_cheap and repair(origin, ahead, behind, closed, limit):
                _read_repaired(origin, scratch, trips.target[start:stop], out[start:stop])
                continue
        for i in range(start, stop):
            if stop - i > 1 and spent / (i - start + 1) * (stop - i) > whole:
                _answer_by_flood(scratch, closed, trips, i, out[i:stop])
                break
            ordinal = trips.ordinal[i]
            trip = Trip(ordinal, trips.sources[ordinal], trips.target[i], trips.whole)
            clear(scratch.guided)
            set_out(scratch, trip.source, trip.target)
            if is_closed(closed, trip.source) or is_closed(closed, trip.target):
                out[i] = np.inf
            elif not has_tables(guide):
                out[i] = meet(ahead, behind, closed, np.inf)
            else:
                out[i] = search(guide, scratch, closed, evidence, trip)
                if ahead.network.rounding:
                    out[i] = _snapped(scratch, out[i], unharmed(guide, ordinal, trip.target))
            spent += ahead.tally[0].work + behind.tally[0].work + scratch.guided.tally[0].work
    take_down(closed)


@kernel
def last_route(scratch: Scratch, target: int) -> int:
    """List the vertices of a whole trip that had a route in `scratch.route`, and count them."""
    route, end = scratch.route, scratch.guided.tally[0].meeting
    if end != NONE:
        count = trace(scratch.guided.parent, end, route)
        _reverse(route[: count if end == target else 0])
        return count
    one, other = scratch.ahead.tally[0], scratch.behind.tally[0]
    middle = one.meeting if one.best <= other.best else other.meeting
    count = trace(scratch.ahead.parent, middle, route)
    _reverse(route[:count])
    return count - 1 + trace(scratch.behind.parent, middle, route[count - 1 :])


@step
def _read_repaired(origin: Tabled, scratch: Scratch, targets: Array, out: Array) -> None:
    for i in range(len(out)):
        target = targets[np.uint64(i)]
        distance, mended = (
            unharmed(origin.guide, origin.ordinal, target),
            scratch.ahead.cost[target],
        )
        if mended < np.inf:
            distance = np.inf if mended == LOST else _snapped(scratch, mended, distance)
        out[np.uint64(i)] = distance


@step
def _answer_by_flood(
    scratch: Scratch, closed: Closed, trips: Trips, start: int, out: Array
) -> None:
    ordinals, targets = trips.ordinal[start:], trips.target[start:]
    if trips.by_target:
        flood(scratch.behind, closed, targets[:1])
        for i in range(len(out)):
            out[i] = scratch.behind.cost[trips.sources[ordinals[i]]]
    else:
        flood(scratch.ahead, closed, trips.sources[ordinals[0] :][:1])
        for i in range(len(out)):
            out[np.uint64(i)] = scratch.ahead.cost[targets[np.uint64(i)]]


@step
def _snapped(scratch: Scratch, found: Scalar, usual: Scalar) -> Scalar:
    """A distance that has not changed keeps its last digit, though summed in another order."""
    return usual if at_most(scratch.ahead.network, found, usual) else found


@step
def _reverse(route: Array) -> None:
    for i in range(len(route) // 2):
        route[i], route[-1 - i] = route[-1 - i], route[i]
