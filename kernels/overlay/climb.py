"""Distances where the cells are up to date, by the elimination tree search of a hierarchy.

A climb from a vertex to the root takes one min-plus product for each cell, and leaves on a stack
the distance to each front on its way. A shortest route meets in its highest cell. For all targets
a sweep down follows the climb, as in PHAST (Delling, Goldberg, Nowatzyk and Werneck 2011).
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar
from ..base.jit import kernel, step
from ..base.machine import LANES, prefetch
from . import lanes
from .cells import entrance_of, front_of, rows_of
from .customize import Overlay


@kernel
def climb_trips(
    overlay: Overlay, stacks: Array, sources: Array, targets: Array, out: Array
) -> None:
    """Fill `out`. There are two stacks."""
    cells, latest = overlay.cells, NONE
    for trip in range(len(out)):
        source, target = sources[trip], targets[trip]
        end = cells.places[source if source == target else entrance_of(cells, target)]
        prefetch_climb(overlay, end.cell, True)
        if source != latest:
            prefetch_climb(overlay, cells.places[source].cell, False)
            climb(overlay, cells.places[source], stacks[0], False)
            latest = source
        out[trip] = as_length(overlay, _meet(overlay, cells.places[source].cell, end, stacks))


@kernel
def sweep(
    overlay: Overlay, stacks: Array, on_path: Array, vertex: int, backward: bool, out: Array
) -> None:
    """Lower `out` to the distances from a vertex, or to it. `on_path` is as long as a stack."""
    cells, ahead, down = overlay.cells, stacks[0], stacks[1]
    start = cells.places[entrance_of(cells, vertex) if backward else Index(vertex)]
    climb(overlay, start, ahead, backward)
    on_path[:], number = 0, start.cell
    while number:
        on_path[cells.cells[number].offset], number = number, cells.cells[number].parent
    number = cells.cells[0].first_child
    while number:  # in preorder, so that the stack holds the parent's front
        cell = cells.cells[number]
        at, above = np.int64(cell.offset), cells.cells[cell.parent].offset
        for j in range(cell.n_boundary):
            down[Index(at + cell.n_own + j)] = down[
                Index(above + cells.maps[Index(cell.first_map + j)])
            ]
        descend(
            overlay, cell, down, at, ahead[: len(ahead) * (on_path[at] == number)], not backward
        )
        for own in range(cell.n_own):
            x = cells.vertices[Index(cell.first_vertex + own)]
            out[x] = min(out[x], as_length(overlay, down[Index(at + own)]))
        number = cell.first_child if cell.first_child else _next_sibling(overlay, number)


@step
def climb(overlay: Overlay, start: Scalar, stack: Array, backward: bool) -> None:
    cell = overlay.cells.cells[start.cell]
    _set_out(overlay, cell, start.position, stack, backward)
    while cell.parent:
        _lift(overlay, cell, stack, backward, overlay.infinity)
        cell = overlay.cells.cells[cell.parent]


@step
def descend(
    overlay: Overlay, cell: Scalar, front: Array, at: Scalar, climbed: Array, backward: bool
) -> None:
    """Given the distances of a cell's boundary in `front[at:]`, add those of its own vertices.

    `climbed` is the stack of the climb if that passed this cell, and else empty.
    """
    own, size, rows = np.int64(cell.n_own), front_of(cell), rows_of(overlay.cells, cell, backward)
    lanes.fill(front, at + size, overlay.infinity)
    for i in range(own):
        least = climbed[Index(cell.offset + i)] if len(climbed) else overlay.infinity
        for lane in range(own, size, LANES):
            least = min(
                least, lanes.least_sum(overlay.entries, rows + i * size + lane, front, at + lane)
            )
        front[np.uint64(at + i)] = least


@step
def as_length(overlay: Overlay, entry: Scalar) -> Scalar:
    return np.float64(entry) if entry < overlay.infinity else np.inf


@step
def prefetch_climb(overlay: Overlay, first: Scalar, backward: bool) -> None:
    """The lowest cells are seldom in the cache, and their loads need not wait for each other."""
    cells, number = overlay.cells, Index(first)
    while number:
        cell = cells.cells[number]
        prefetch(cells.maps, cell.first_map)
        for line in range(4):
            prefetch(overlay.entries, rows_of(cells, cell, backward) + line * LANES)
        number = cell.parent


@step
def _meet(overlay: Overlay, first: Scalar, end: Scalar, stacks: Array) -> Scalar:
    """Climb from the end of a trip. The first stack holds the climb from its start."""
    cells, ahead, behind = overlay.cells.cells, stacks[0], stacks[1]
    best, number, other = overlay.infinity, end.cell, Index(first)
    _set_out(overlay, cells[number], end.position, behind, True)
    while number:
        cell = cells[number]
        while other > number:
            other = cells[other].parent
        for at in range(cell.offset, Index(cell.offset + cell.n_own * (other == number))):
            best = min(best, ahead.dtype.type(ahead[at] + behind[at]))
        _lift(overlay, cell, behind, True, best)
        number = cell.parent
    return best


@step
def _set_out(
    overlay: Overlay, cell: Scalar, position: Scalar, stack: Array, backward: bool
) -> None:
    size = front_of(cell)
    row = rows_of(overlay.cells, cell, backward) + position * size
    for lane in range(0, size, LANES):
        lanes.copy(stack, cell.offset + lane, overlay.entries, row + lane, LANES)


@step
def _lift(overlay: Overlay, child: Scalar, stack: Array, backward: bool, limit: Scalar) -> None:
    """Go on from a cell's boundary to its parent's front, where that is nearer than a limit."""
    cells, entries, infinity = overlay
    cell = cells.cells[child.parent]
    at, size, rows = np.int64(cell.offset), front_of(cell), rows_of(cells, cell, backward)
    for lane in range(0, size, LANES):
        lanes.fill(stack, at + lane, infinity)
    for j in range(child.n_boundary):  # those that are the parent's own come last
        position = cells.maps[Index(child.first_map + j)]
        distance = stack[Index(child.offset + child.n_own + j)]
        if position >= cell.n_own:
            stack[Index(at + position)] = distance
        elif distance < limit:
            for lane in range(0, size, LANES):
                lanes.relax(stack, at + lane, distance, entries, rows + position * size + lane)


@step
def _next_sibling(overlay: Overlay, last: Scalar) -> Scalar:
    """Return that of this cell or of its nearest ancestor that has one, or else 0."""
    cells, number = overlay.cells.cells, Index(last)
    while number and cells[Index(number + 1)].parent != cells[number].parent:
        number = cells[number].parent
    return Index(number + 1) if number else Index(0)
