"""What each of many closures does to the targets of one search, by repairing that search."""

from typing import NamedTuple

from ..base.arrays import Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..closures.barriers import is_closed, put_up, take_down
from ..closures.bounds import at_most
from ..closures.front import Front
from ..closures.plain import search_all
from ..closures.repair import Affected, Searched, find_affected
from .totals import add, harm_of


class Scenarios(NamedTuple):
    first: Array  # the barriers of scenario i are first[i] to first[i + 1] - 1
    barriers: Records


class Room(NamedTuple):
    outward: Front  # leads away from the starts
    inward: Front
    marks: Array
    changes: Affected


@kernel
def sum_scenarios(
    origin: Searched, volume: Array, is_end: bool, scenarios: Scenarios, room: Room, totals: Records
) -> None:
    """Add to `totals`, by scenario. With `is_end`, the one start is an end of every trip.

    Trips that start or end at a closed vertex do not count.
    """
    outward, inward, marks, changes = room
    for i in range(len(totals)):
        barriers = scenarios.barriers[scenarios.first[i] : scenarios.first[i + 1]]
        if is_end and _closes(barriers, origin.starts[0]):
            continue
        count = find_affected(origin, outward, inward, marks, barriers, changes)
        if count < 0:
            search_all(outward, marks, barriers, origin.starts)
            count = _compare(origin.distance, outward, changes)
        closed = put_up(barriers, marks)
        for at in range(count):
            x = changes.vertex[at]
            if not is_closed(closed, x):
                add(totals[i], harm_of(changes.after[at] - changes.before[at], volume[x]))
        take_down(closed)


@step
def _closes(barriers: Records, vertex: Scalar) -> bool:
    found = False
    for barrier in barriers:
        found |= barrier.u == barrier.v == vertex
    return found


@step
def _compare(before: Array, front: Front, changes: Affected) -> int:
    count = 0
    for x in range(len(before)):
        after = front.cost[Index(x)]
        if not at_most(front.network, after, before[x]):
            changes.vertex[count], changes.before[count], changes.after[count] = x, before[x], after
            count += 1
    return count
