"""What each of many scenarios does to the targets of one search.

The search is repaired for each, as in Ramalingam and Reps' dynamic shortest paths, or done again
where that is quicker. No scenario here may shorten an arc.
"""

from typing import NamedTuple

from ..base.arrays import Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..closures.changed_pairs import is_closed, mark_changes, unmark
from ..closures.front import Front
from ..closures.plain import search_all
from ..closures.repair import Affected, Searched, find_affected
from ..closures.rounding import at_most
from .totals import add, impact_of


class Scenarios(NamedTuple):
    first: Array  # the changed vertex pairs of scenario i are first[i] to first[i + 1] - 1
    pairs: Records


class Scratch(NamedTuple):
    outward: Front  # leads away from the starts
    inward: Front
    marks: Array
    affected: Affected


@kernel
def sum_scenarios(
    origin: Searched,
    volume: Array,
    is_end: bool,
    scenarios: Scenarios,
    scratch: Scratch,
    totals: Records,
) -> None:
    """Add to `totals`, by scenario. With `is_end`, the one start is an end of every trip.

    Trips that start or end at a closed vertex do not count.
    """
    outward, inward, marks, affected = scratch
    for i in range(len(totals)):
        pairs = scenarios.pairs[scenarios.first[i] : scenarios.first[i + 1]]
        if is_end and _closes(pairs, origin.starts[0]):
            continue
        count = find_affected(origin, outward, inward, marks, pairs, affected)
        if count < 0:
            search_all(outward, marks, pairs, origin.starts)
            count = _compare(origin.distance, outward, affected)
        closed = mark_changes(pairs, marks)
        for at in range(count):
            x = affected.vertex[at]
            if not is_closed(closed, x):
                add(totals[i], impact_of(affected.after[at] - affected.before[at], volume[x]))
        unmark(closed)


@step
def _closes(pairs: Records, vertex: Scalar) -> bool:
    found = False
    for pair in pairs:
        found |= pair.u == pair.v == vertex
    return found


@step
def _compare(before: Array, front: Front, affected: Affected) -> int:
    count = 0
    for x in range(len(before)):
        after = front.cost[Index(x)]
        if not at_most(front.network, after, before[x]):
            affected.vertex[count], affected.before[count], affected.after[count] = (
                x,
                before[x],
                after,
            )
            count += 1
    return count
