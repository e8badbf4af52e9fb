"""Customization: the rows and the clique of each cell, from the bottom up.

A dense matrix over a cell's front takes the cell's own arcs and its children's cliques. The
algorithm of Floyd and Warshall then pivots on the cell's own vertices alone, in vector lanes. After
a change to a few arcs, only the cells that hold them and their ancestors need that again.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar
from ..base.jit import kernel, step
from ..base.machine import LANES
from ..base.workspace import aligned
from . import lanes
from .cells import Cells, arc_of, clique_of, costs_of, front_of, rows_of, widest_front

NARROW_INFINITY = Index(2**31 - 1)


class Overlay(NamedTuple):
    cells: Cells
    entries: Array  # uint32 if no route can be as long as NARROW_INFINITY, and else float64
    infinity: Scalar


def new_matrix(overlay: Overlay) -> Array:
    front = widest_front(overlay.cells)
    return aligned(np.zeros, front * (front + LANES) + LANES, overlay.entries.dtype)


@kernel
def set_costs(overlay: Overlay, lengths: Array) -> None:
    """Take the length of each arc of the graph; or none, if all are 1."""
    cells = overlay.cells
    for number in range(len(cells.cells) - 1):
        costs = costs_of(cells, number)
        for at in range(cells.cells[number].first_arc, cells.cells[number + 1].first_arc):
            length = lengths[cells.arcs[Index(at)].number] if len(lengths) else 1.0
            overlay.entries[np.uint64(costs + at)] = min(length, overlay.infinity)


@kernel
def change_costs(overlay: Overlay, changes: Records, closed: Array, is_stale: Array) -> None:
    """Enter changes to arcs that exist, and mark the cells that are to be eliminated again.

    `closed` is by cell and position, like `vertices`.
    """
    cells = overlay.cells
    for pair in changes:
        for side in range(2):
            tail, head = arc_of(cells, pair, side)
            if tail == NONE:
                continue
            number = max(cells.places[tail].cell, cells.places[head].cell)
            cell, costs = cells.cells[number], costs_of(cells, number)
            first = _slot_of(cells, cells.places[tail].cell, cells.places[tail].position)
            second = _slot_of(cells, cells.places[head].cell, cells.places[head].position)
            closed[first] |= tail == head
            for at in range(cell.first_arc, cells.cells[number + 1].first_arc):
                arc = cells.arcs[at]
                if (
                    _slot_of(cells, number, arc.tail) == first
                    and _slot_of(cells, number, arc.head) == second
                ):
                    overlay.entries[costs + at] = min(pair.after, overlay.infinity)
            while number and not is_stale[number]:
                is_stale[number], number = True, cells.cells[number].parent


@kernel
def restore(overlay: Overlay, original: Overlay, numbers: Array, closed: Array) -> None:
    """Make some cells as they are in the original, which may be narrower."""
    cells = overlay.cells.cells
    for number in numbers:
        for at in range(cells[number].block, cells[number + 1].block):
            entry = original.entries[np.uint64(at)]
            overlay.entries[np.uint64(at)] = (
                entry if entry < original.infinity else overlay.infinity
            )
        for at in range(cells[number].first_vertex, cells[number + 1].first_vertex):
            closed[at] = False


@kernel
def eliminate(overlay: Overlay, numbers: Array, closed: Array, matrix: Array) -> None:
    """Customize some cells, listed from the last. `closed` may be empty."""
    for number in numbers:
        cell = overlay.cells.cells[number]
        front = front_of(cell)
        stride = (front + LANES - 1) // LANES * LANES
        _assemble(overlay, number, matrix, stride)
        for own in range(cell.n_own if len(closed) else 0):
            for other in range(front if closed[cell.first_vertex + own] else 0):
                matrix[own * stride + other] = matrix[other * stride + own] = overlay.infinity
        for pivot in range(cell.n_own):
            for row in range(0, front * stride, stride):
                to_pivot = matrix[np.uint64(row + pivot)]
                for lane in range(0, stride, LANES):
                    lanes.relax(matrix, row + lane, to_pivot, matrix, pivot * stride + lane)
        _keep(overlay, cell, matrix, stride)


@step
def _assemble(overlay: Overlay, number: Scalar, matrix: Array, stride: int) -> None:
    cells, entries, infinity = overlay
    cell, costs = cells.cells[number], costs_of(cells, number)
    for at in range(0, front_of(cell) * stride, LANES):
        lanes.fill(matrix, at, infinity)
    for at in range(cell.first_arc, cells.cells[Index(number + 1)].first_arc):
        arc, cost = cells.arcs[Index(at)], entries[np.uint64(costs + at)]
        _lower(matrix, arc.tail * stride + arc.head, cost)
        if cells.symmetric:
            _lower(matrix, arc.head * stride + arc.tail, cost)
    for child in cells.cells[cell.first_child :][: cell.n_children]:
        at, positions = clique_of(cells, child), cells.maps[child.first_map :][: child.n_boundary]
        for row in positions:
            for column in positions:
                _lower(matrix, row * stride + column, entries[np.uint64(at)])
                at += 1
    for own in range(cell.n_own):
        matrix[np.uint64(own * stride + own)] = 0


@step
def _keep(overlay: Overlay, cell: Scalar, matrix: Array, stride: int) -> None:
    cells, entries, _ = overlay
    own, front = np.int64(cell.n_own), front_of(cell)
    _copy_rows(entries, rows_of(cells, cell, False), matrix, 0, stride, own, front)
    if not cells.symmetric:
        at = rows_of(cells, cell, True)
        for column in range(own):
            for row in range(front):
                entries[np.uint64(at + row)] = matrix[np.uint64(row * stride + column)]
            at += front
    if cell.n_boundary > 1:
        corner, size = own * stride + own, front - own
        _copy_rows(entries, clique_of(cells, cell), matrix, corner, stride, size, size)


@step
def _copy_rows(
    into: Array, at: int, matrix: Array, start: Scalar, stride: int, count: Scalar, width: int
) -> None:
    for row in range(count):
        for lane in range(0, width, LANES):
            lanes.copy(
                into, at + row * width + lane, matrix, start + row * stride + lane, width - lane
            )


@step
def _lower(matrix: Array, at: int, cost: Scalar) -> None:
    matrix[np.uint64(at)] = min(matrix[np.uint64(at)], cost)


@step
def _slot_of(cells: Cells, number: Scalar, position: Scalar) -> Scalar:
    """Return the place in `vertices` of the vertex at a position of a cell's front."""
    cell, at = cells.cells[number], np.int64(position)
    while at >= cell.n_own:
        at, cell = (
            np.int64(cells.maps[cell.first_map + (at - cell.n_own)]),
            cells.cells[cell.parent],
        )
    return cell.first_vertex + at
