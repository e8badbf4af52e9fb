"""Search only below the changes, given the distances from before. No arc may get shorter.

A vertex is lost when no open arc of reduced cost 0 leads to it from a vertex that is not. Losses
spread from the changed pairs; then Dijkstra's algorithm runs among the lost vertices alone. This is
the deletion step of Ramalingam and Reps' dynamic shortest paths (1996).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import kernel, step, subroutine
from ..containers import heap
from ..containers.csr import arc_length
from ..replacement.search import is_zone
from .changed_pairs import Marked, contains, is_closed, mark_changes, unmark
from .front import Front, arcs_of, clear, degree, label, open_length, whole_work
from .rounding import at_most, may_be_at_most

_LOST = np.finfo(np.float64).max  # the cost of a lost vertex to which no route is found
_REPAIR_SHARE = 1 / 6  # of the work of the alternative, which a repair may risk
_LEAST_LIMIT = 256  # a plain search has overheads too


class Searched(NamedTuple):
    """The distances from before, as a search has left them."""

    starts: Array  # sorted
    distance: Array


class Affected(NamedTuple):
    vertex: Array
    before: Array
    after: Array


@kernel
def find_affected(
    origin: Searched, outward: Front, inward: Front, marks: Array, pairs: Records, out: Affected
) -> int:
    """List the vertices that the changes take farther away, and count them.

    Return -1 if so many are lost that a plain search costs less.
    """
    marked = mark_changes(pairs, marks)
    finished = _repair(
        origin, outward, inward, marked, _LEAST_LIMIT + _REPAIR_SHARE * whole_work(outward)
    )
    unmark(marked)
    if not finished:
        return -1
    count = 0
    for y in outward.seen[: outward.tally[0].seen]:
        before, after = origin.distance[y], outward.cost[y]
        out.vertex[count], out.before[count] = y, before
        out.after[count] = np.inf if after == _LOST else after
        count += not at_most(outward.network, after, before)
    return count


@step
def _repair(origin: Searched, outward: Front, inward: Front, marked: Marked, limit: float) -> bool:
    """Leave the lost vertices, with their distances, in `outward`; or give up at a limit of work.

    A lost vertex may turn out to be as near as before. All others keep an infinite cost.
    """
    clear(outward)
    inward.tally[0].work = 0
    if not _spread(origin, outward, inward, marked, limit):
        return False
    _search(origin, outward, inward, marked)
    return True


@step
def _spread(
    origin: Searched, outward: Front, inward: Front, marked: Marked, limit: float
) -> Scalar:
    csr, tally = outward.network.csr, outward.tally[0]
    for pair in marked.pairs:
        for end in pair.u, pair.v:
            _check(origin, outward, inward, marked, end)
        if inward.tally[0].work > limit:
            return False
    while tally.settled < tally.seen:
        if inward.tally[0].work > limit:
            return False
        x = outward.seen[tally.settled]
        tally.settled += 1
        here = origin.distance[x]
        inward.tally[0].work += degree(outward, x)
        for arc in arcs_of(outward, x):
            y, onward = csr.head[Index(arc)], here + arc_length(csr, Index(arc))
            if may_be_at_most(outward.network, onward, origin.distance[y]):
                _check(origin, outward, inward, marked, y)
    return True


@subroutine
def _check(origin: Searched, outward: Front, inward: Front, marked: Marked, y: Scalar) -> None:
    """Count a vertex as lost, unless it has an arc to rely on."""
    network, distance = inward.network, origin.distance[y]
    if outward.cost[y] == _LOST or distance == np.inf:
        return
    if not is_closed(marked, y):
        if distance == 0 and contains(origin.starts, y):
            return
        inward.tally[0].work += degree(inward, y)
        for arc in arcs_of(inward, y):
            x = network.csr.head[Index(arc)]
            if _is_intact(origin, outward, x):
                above = origin.distance[x]
                tight = at_most(
                    network, above + open_length(inward, marked, y, Index(arc)), distance
                )
                # Arcs of no length could rely on each other in a circle.
                if tight and not may_be_at_most(network, distance, above):
                    return
    label(outward, y, _LOST, NONE)


@step
def _is_intact(origin: Searched, outward: Front, x: Scalar) -> Scalar:
    """Tell whether routes still go on from a vertex as they did."""
    passable = not is_zone(outward.network, x) or contains(origin.starts, x)
    return outward.cost[x] == np.inf and passable


@step
def _search(origin: Searched, outward: Front, inward: Front, marked: Marked) -> None:
    cost, queue, lost = outward.cost, outward.queue, outward.seen[: outward.tally[0].seen]
    for y in lost:
        if is_closed(marked, y):
            continue
        for arc in arcs_of(inward, y):
            x = inward.network.csr.head[Index(arc)]
            if _is_intact(origin, outward, x):
                length = open_length(inward, marked, y, Index(arc))
                cost[y] = min(cost[y], origin.distance[x] + length)
        if cost[y] < _LOST:
            heap.push(queue, cost[y], y)
    while queue.size[0]:
        here, x = heap.pop(queue)
        if here > cost[x] or is_zone(outward.network, x):
            continue
        for arc in arcs_of(outward, x):
            y = outward.network.csr.head[Index(arc)]
            onward = here + open_length(outward, marked, x, Index(arc))
            if onward < cost[y] < np.inf:
                cost[y] = onward
                heap.push(queue, onward, y)
