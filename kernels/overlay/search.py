"""Trips under changes that the cells know nothing of: A* through open cells and cliques.

The cells above the two ends of a trip are opened at once. One with a change in its subtree has a
stale clique, and is opened when the search first comes to its boundary. The potential is the
distance to the target when nothing is changed (Strasser and Zeitz 2021), which keeps the search
near the route. If some arc is shorter there is none, and all changed cells are opened at once.

A route is unpacked by searching again within each cell whose clique it uses.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step, subroutine
from ..base.machine import LANES, least_lane, prefetch
from ..closures.trips import Answers, Trips, keep_route
from .cells import arc_of, clique_of, entrance_of
from .climb import climb, prefetch_climb
from .customize import NARROW_INFINITY, Overlay
from .open_cells import (
    SETTLED,
    Scratch,
    add_node,
    apply_change,
    forget,
    has_room,
    node_of,
    open_cell,
    open_child,
)

# Among equally good nodes this prefers the one nearest the target. It adds less than 1 to a narrow
# potential, and so changes no answer if all lengths are whole.
_TIE_BREAKER = 1 + 2.0**-33
LEG = record(vertex=Index, cell=Index, row=Index, column=Index)  # the cell is NONE for an arc


class Unpacking(NamedTuple):
    """The memory for one route; empty if none is wanted."""

    legs: Records  # a stack of what is still to come, as long as the nodes and the stack together
    route: Array
    place: Array  # by vertex: where it is in the route, if it is there


@kernel
def search_trips(
    overlay: Overlay,
    scratch: Scratch,
    unpacking: Unpacking,
    trips: Trips,
    answers: Answers,
    start: int,
) -> int:
    """Answer the trips from `start` on. Return the first for which some array has no room."""
    for trip in range(start, len(trips.source)):
        source, target = trips.source[trip], trips.target[trip]
        end = source if source == target else entrance_of(overlay.cells, target)
        _prepare(overlay, scratch, trips.changes, trips.further[trip], source, end)
        if scratch.tally[0].is_full:
            return trip
        first, last = node_of(overlay, scratch, source), node_of(overlay, scratch, end)
        is_possible = scratch.nodes[first].potential < np.inf and scratch.nodes[first].distance > 0
        distance = _search(overlay, scratch, first, last) if is_possible else np.inf
        answers.distance[trip], size = distance, 0
        if len(answers.first) and distance < np.inf:
            size = _unpack(overlay, scratch, unpacking, first, last)
        if scratch.tally[0].is_full:
            return trip
        if len(answers.first) and not keep_route(answers, trip, unpacking.route[:size]):
            return trip
    return len(trips.source)


@step
def _prepare(
    overlay: Overlay,
    scratch: Scratch,
    changes: Records,
    further: Records,
    source: Scalar,
    end: Scalar,
) -> None:
    """Note the changes in their cells, and open those cells that are certain to be needed."""
    forget(scratch)
    cells, tally = overlay.cells, scratch.tally[0]
    prefetch_climb(overlay, cells.places[end].cell, True)
    prefetch_climb(overlay, cells.places[source].cell, False)
    _list_changes(overlay, scratch, changes, further)
    listed = scratch.changes[: tally.changes]
    n_ends = 2 if tally.scale else 2 + 2 * len(listed)
    climb(overlay, cells.places[end], scratch.stack, True)
    for i in range(n_ends):
        number = cells.places[_end(source, end, listed, i)].cell
        while number and scratch.states[number].needed != tally.stamp:
            scratch.states[number].needed, number = tally.stamp, cells.cells[number].parent
    for at in range(len(listed) if tally.scale else 0):
        _attach(overlay, scratch, at)
    for i in range(n_ends):
        number, depth = cells.places[_end(source, end, listed, i)].cell, 0
        while number and scratch.states[number].opened != tally.stamp:
            scratch.path[depth], number, depth = number, cells.cells[number].parent, depth + 1
        for at in range(depth - 1, -1, -1):
            open_child(overlay, scratch, scratch.path[at], i == 0)
    for at in range(-1 if tally.scale or tally.is_full else len(listed) - 1, -1, -1):
        apply_change(overlay, scratch, listed[at])


@step
def _end(source: Scalar, end: Scalar, changes: Records, i: int) -> Scalar:
    """Return the end of the trip, its source, and then the ends of the changes in turn."""
    if i < 2:
        return source if i else end
    return changes[i // 2 - 1].head if i % 2 else changes[i // 2 - 1].tail


@step
def _list_changes(overlay: Overlay, scratch: Scratch, changes: Records, further: Records) -> None:
    """List them as arcs, with the last to take effect first, and choose the potentials' scale."""
    tally, shortens, is_whole = scratch.tally[0], False, overlay.infinity == NARROW_INFINITY
    tally.is_full = 2 * (len(changes) + len(further)) > len(scratch.changes)
    for pairs in further, changes:
        for pair in pairs[: 0 if tally.is_full else len(pairs)]:
            shortens |= pair.after < pair.before
            is_whole &= pair.after == np.floor(pair.after)
            for side in range(2):
                change = scratch.changes[tally.changes]
                change.tail, change.head = arc_of(overlay.cells, pair, side)
                change.length = pair.after
                tally.changes += change.tail != NONE
                prefetch(overlay.cells.places, pair.v if side else pair.u)
    tally.scale = 0.0 if shortens else _TIE_BREAKER if is_whole else 1.0


@step
def _attach(overlay: Overlay, scratch: Scratch, at: int) -> None:
    """Hand a change to the cell that holds its arc. That one and its ancestors are then stale."""
    cells, change, stamp = overlay.cells, scratch.changes[at], scratch.tally[0].stamp
    number = holder = max(cells.places[change.tail].cell, cells.places[change.head].cell)
    while number and scratch.states[number].changed != stamp:
        state = scratch.states[number]
        state.changed, state.first_change, number = stamp, NONE, cells.cells[number].parent
    change.next, scratch.states[holder].first_change = scratch.states[holder].first_change, at


@subroutine
def _search(overlay: Overlay, scratch: Scratch, first: Scalar, last: Scalar) -> Scalar:
    """Return the distance between two nodes. Each node's list of cliques is used up."""
    tally, x = scratch.tally[0], Index(first)
    scratch.nodes[x].distance = 0.0
    while x != last and x != NONE and not tally.is_full:
        node = scratch.nodes[x]
        distance, node.distance = node.distance, SETTLED
        while node.first_clique != NONE:
            at = node.first_clique
            number, node.first_clique = scratch.cliques[at].cell, scratch.cliques[at].next
            if scratch.states[number].changed != tally.stamp:
                _relax_clique(overlay, scratch, x, distance, at)
            elif scratch.states[number].opened != tally.stamp:
                open_child(overlay, scratch, number, False)
        at = node.first_arc
        while at != NONE:
            _relax(scratch, x, NONE, scratch.arcs[at].head, distance + scratch.arcs[at].length)
            at = scratch.arcs[at].next
        x = _take_best(scratch)
    return scratch.nodes[last].distance if x == last else np.inf


@step
def _relax_clique(
    overlay: Overlay, scratch: Scratch, x: Scalar, distance: Scalar, at: Scalar
) -> None:
    cells, row = overlay.cells, scratch.cliques[at]
    cell = cells.cells[row.cell]
    start, front = (
        clique_of(cells, cell) + np.int64(row.row * cell.n_boundary),
        scratch.states[cell.parent].front,
    )
    for j in range(cell.n_boundary):
        entry = overlay.entries[np.uint64(start + j)]
        if entry < overlay.infinity:
            y = scratch.fronts[Index(front + cells.maps[Index(cell.first_map + j)])]
            _relax(scratch, x, at, y, distance + entry)


@step
def _relax(scratch: Scratch, x: Scalar, via: Scalar, y: Scalar, distance: Scalar) -> None:
    node = scratch.nodes[y]
    if distance < node.distance:
        node.distance, node.parent, node.via = distance, x, via
        key = scratch.keys[y] = distance + node.potential
        scratch.least_keys[Index(y // LANES)] = min(scratch.least_keys[Index(y // LANES)], key)


@step
def _take_best(scratch: Scratch) -> Scalar:
    """Nodes are few and improved often, so scanning their keys beats keeping them in a heap."""
    keys, least, best = scratch.keys, scratch.least_keys, 0
    for start in range(0, (scratch.tally[0].nodes + LANES - 1) // LANES, LANES):
        block = start + least_lane(least, start)
        best = block if least[np.uint64(block)] < least[np.uint64(best)] else best
    if least[best] == np.inf:
        return NONE
    start = best * LANES
    x = Index(start + least_lane(keys, start))
    keys[x] = np.inf
    least[best] = keys[np.uint64(start + least_lane(keys, start))]
    return x


@step
def _unpack(
    overlay: Overlay, scratch: Scratch, unpacking: Unpacking, first: Scalar, last: Scalar
) -> int:
    """Leave the vertices of the route that was found in `unpacking.route`, and count them."""
    legs, route, place = unpacking
    size = _extend(route, place, 0, scratch.nodes[first].vertex)
    height = _push_legs(overlay, scratch, legs, 0, first, last)
    while height:
        height -= 1
        leg = legs[height]
        if leg.cell == NONE:
            size = _extend(route, place, size, leg.vertex)
            continue
        forget(scratch)
        if not has_room(overlay, scratch, leg.cell):
            break
        cell, scratch.tally[0].scale = overlay.cells.cells[leg.cell], 1.0
        for j in range(cell.n_boundary):  # these become the first nodes
            scratch.bounds[cell.n_own + j] = 0 if j == leg.column else overlay.infinity
            add_node(overlay, scratch, cell.n_own + j, leg.vertex)
        open_cell(overlay, scratch, leg.cell, False)
        _search(overlay, scratch, leg.row, leg.column)
        height = _push_legs(overlay, scratch, legs, height, leg.row, leg.column)
    return size


@step
def _push_legs(
    overlay: Overlay, scratch: Scratch, legs: Records, height: int, first: Scalar, last: Scalar
) -> int:
    cells, y = overlay.cells, Index(last)
    while y != first:
        node, leg = scratch.nodes[y], legs[height]
        leg.vertex, leg.cell = node.vertex, NONE
        if node.via != NONE:
            leg.cell, leg.row, leg.column = (
                scratch.cliques[node.via].cell,
                scratch.cliques[node.via].row,
                0,
            )
            cell = cells.cells[leg.cell]
            front = scratch.fronts[scratch.states[cell.parent].front :]
            while front[cells.maps[cell.first_map + leg.column]] != y:
                leg.column += 1
        y, height = node.parent, height + 1
    return height


@step
def _extend(route: Array, place: Array, size: int, vertex: Scalar) -> int:
    """Append a vertex. If the route has passed it, the cycle since then has no length, and goes."""
    if place[vertex] < size and route[place[vertex]] == vertex:
        return np.int64(place[vertex]) + 1  # type: ignore[return-value]
    route[size], place[vertex] = vertex, size
    return size + 1
