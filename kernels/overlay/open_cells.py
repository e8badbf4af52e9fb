"""The graph that a search sees: the vertices and arcs of open cells, and their children's cliques.

Opening a cell makes a *node* of each of its own vertices. Nothing shared is written, and a new
search forgets the last by its stamp.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import step, subroutine
from ..base.machine import LANES
from ..base.workspace import aligned
from . import lanes
from .cells import costs_of, front_of, stack_size
from .climb import as_length, descend
from .customize import Overlay

SETTLED = -1.0  # the distance of a node that nothing may improve, which a closed vertex has too
_NODE = record(
    distance=np.float64,
    potential=np.float64,  # no more than its distance to the target
    first_arc=Index,
    first_clique=Index,
    parent=Index,
    via=Index,  # the row of a clique that led here; NONE for an arc
    vertex=Index,
)
_ARC = record(length=np.float64, head=Index, next=Index)
_CLIQUE_ROW = record(cell=Index, row=Index, next=Index)
# The first three hold the stamp of the latest search that found the cell so.
_STATE = record(changed=Index, needed=Index, opened=Index, front=Index, first_change=Index)
_CHANGE = record(length=np.float64, tail=Index, head=Index, next=Index)
_TALLY = record(
    stamp=Index,
    nodes=np.int64,
    arcs=np.int64,
    cliques=np.int64,
    fronts=np.int64,
    changes=np.int64,
    scale=np.float64,  # of the potentials; 0 if they are void
    is_full=bool,
)
_BLOCK = LANES * LANES


class Scratch(NamedTuple):
    """One thread's memory."""

    tally: Records  # one cell
    states: Records  # by cell
    nodes: Records
    arcs: Records
    cliques: Records
    changes: Records
    fronts: Array  # the nodes in the front of each open cell
    bounds: Array  # beside those: their distances to the target when nothing is changed
    keys: Array  # by node: its priority, or infinity
    least_keys: Array  # of each LANES nodes
    stack: Array  # of the climb from the target
    path: Array  # some cells on the way to the root


def new_scratch(overlay: Overlay, size: int) -> Scratch:
    """Make room for about `size` nodes."""
    size += -size % _BLOCK
    height, dtype = stack_size(overlay.cells), overlay.entries.dtype
    return Scratch(
        np.zeros(1, _TALLY),
        np.zeros(len(overlay.cells.cells), _STATE),
        np.empty(size, _NODE),
        np.empty(4 * size, _ARC),
        np.empty(4 * size, _CLIQUE_ROW),
        np.empty(size, _CHANGE),
        np.empty(4 * size, Index),
        np.empty(4 * size, dtype),
        np.full(size, np.inf),
        np.full(size // LANES, np.inf),
        aligned(np.zeros, height, dtype),
        np.empty(height // LANES, Index),
    )


@step
def forget(scratch: Scratch) -> None:
    """Close all cells, and take back all changes."""
    tally = scratch.tally[0]
    for at in range(0, tally.nodes, LANES):
        lanes.fill(scratch.keys, at, np.inf)
        scratch.least_keys[at // LANES] = np.inf
    tally.nodes = tally.arcs = tally.cliques = tally.fronts = tally.changes = 0
    if tally.stamp == NONE:
        tally.stamp = 0
        for state in scratch.states:
            state.changed = state.needed = state.opened = 0
    tally.stamp += 1


@step
def node_of(overlay: Overlay, scratch: Scratch, vertex: Scalar) -> Scalar:
    place = overlay.cells.places[vertex]
    return scratch.fronts[Index(scratch.states[place.cell].front + place.position)]


@step
def has_room(overlay: Overlay, scratch: Scratch, number: Scalar) -> bool:
    """Tell whether a cell can be opened, and note if not."""
    cells, tally = overlay.cells.cells, scratch.tally[0]
    cell = cells[number]
    n_arcs = np.int64(cells[Index(number + 1)].first_arc) - np.int64(cell.first_arc)
    n_rows = np.int64(cells[Index(cell.first_child + cell.n_children)].first_map)
    n_rows -= np.int64(cells[cell.first_child].first_map)
    tally.is_full |= tally.nodes + front_of(cell) > len(scratch.nodes)
    tally.is_full |= tally.arcs + 2 * n_arcs + tally.changes > len(scratch.arcs)
    tally.is_full |= tally.cliques + n_rows > len(scratch.cliques)
    tally.is_full |= tally.fronts + front_of(cell) + LANES > len(scratch.fronts)
    return not tally.is_full


@step
def open_child(overlay: Overlay, scratch: Scratch, number: Scalar, holds_target: bool) -> None:
    """Open a cell whose parent is open, if there is room."""
    if not has_room(overlay, scratch, number):
        return
    cell = overlay.cells.cells[number]
    boundary, above = scratch.tally[0].fronts + cell.n_own, scratch.states[cell.parent].front
    for j in range(cell.n_boundary):
        at = Index(above + overlay.cells.maps[Index(cell.first_map + j)])
        scratch.fronts[Index(boundary + j)] = scratch.fronts[at]
        scratch.bounds[Index(boundary + j)] = scratch.bounds[at]
    open_cell(overlay, scratch, number, holds_target)
    state = scratch.states[number]
    change = state.first_change if state.changed == scratch.tally[0].stamp else NONE
    while change != NONE:
        apply_change(overlay, scratch, scratch.changes[change])
        change = scratch.changes[change].next


@subroutine
def open_cell(overlay: Overlay, scratch: Scratch, number: Scalar, holds_target: bool) -> None:
    """The nodes and bounds of its boundary must be in their place, in the next front."""
    cells, tally, state = overlay.cells, scratch.tally[0], scratch.states[number]
    cell, front = cells.cells[number], tally.fronts
    state.opened, state.front, tally.fronts = tally.stamp, front, front + front_of(cell)
    climbed = scratch.stack[: len(scratch.stack) * holds_target]
    descend(overlay, cell, scratch.bounds, front, climbed, False)
    for own in range(cell.n_own):
        add_node(overlay, scratch, front + own, cells.vertices[Index(cell.first_vertex + own)])
    nodes, costs = scratch.fronts[front:], costs_of(cells, number)
    for at in range(cell.first_arc, cells.cells[Index(number + 1)].first_arc):
        arc = cells.arcs[Index(at)]
        length = as_length(overlay, overlay.entries[np.uint64(costs + at)])
        _add_arc(scratch, nodes[arc.tail], nodes[arc.head], length)
        if cells.symmetric:
            _add_arc(scratch, nodes[arc.head], nodes[arc.tail], length)
    count = tally.cliques
    for child in range(cell.first_child, Index(cell.first_child + cell.n_children)):
        first = cells.cells[child].first_map
        if scratch.states[child].needed != tally.stamp:  # or it is about to be opened
            for j in range(cells.cells[child].n_boundary):
                node, row = (
                    scratch.nodes[nodes[cells.maps[Index(first + j)]]],
                    scratch.cliques[Index(count)],
                )
                row.cell, row.row, row.next, node.first_clique = child, j, node.first_clique, count
                count += 1
    tally.cliques = count


@step
def add_node(overlay: Overlay, scratch: Scratch, at: int, vertex: Scalar) -> None:
    """Make the node for a place in `fronts`, whose bound is known."""
    tally = scratch.tally[0]
    node, bound = scratch.nodes[Index(tally.nodes)], as_length(overlay, scratch.bounds[Index(at)])
    scratch.fronts[Index(at)], tally.nodes = tally.nodes, tally.nodes + 1
    node.distance, node.potential = np.inf, bound * tally.scale if tally.scale else 0.0
    node.first_arc, node.first_clique, node.via, node.vertex = NONE, NONE, NONE, vertex


@step
def apply_change(overlay: Overlay, scratch: Scratch, change: Scalar) -> None:
    """Where the cell of one end is still closed, the two have no arc that could change."""
    for end in change.tail, change.head:
        if scratch.states[overlay.cells.places[end].cell].opened != scratch.tally[0].stamp:
            return
    tail, head = node_of(overlay, scratch, change.tail), node_of(overlay, scratch, change.head)
    if tail == head:
        scratch.nodes[tail].distance = SETTLED
        return
    at = scratch.nodes[tail].first_arc
    while at != NONE:
        arc = scratch.arcs[at]
        arc.length, at = np.inf if arc.head == head else arc.length, arc.next
    _add_arc(scratch, tail, head, change.length)


@step
def _add_arc(scratch: Scratch, tail: Scalar, head: Scalar, length: Scalar) -> None:
    tally, node = scratch.tally[0], scratch.nodes[tail]
    arc = scratch.arcs[Index(tally.arcs)]
    arc.length, arc.head, arc.next, node.first_arc = length, head, node.first_arc, tally.arcs
    tally.arcs += 1
