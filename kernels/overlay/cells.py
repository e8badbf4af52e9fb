"""Group the vertices of an elimination tree into cells. Weights play no part in that.

A path of the tree whose vertices share one boundary is a cell, and a small cell joins its parent
where that saves memory: the fundamental and relaxed supernodes of Ashcraft and Grimes (1989).
Boundaries are found by walking the row subtrees (Liu 1990).

Cell 0 is empty, and above all components. Siblings are numbered side by side, after their parent.
A zone is two vertices, one to leave and one to enter, so that no route can pass through it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, indices, record
from ..base.jit import kernel, step
from ..base.machine import LANES
from ..containers.csr import Csr
from ..dissection.elimination_tree import elimination_tree

WIDEST = 2**15 - 1  # of a boundary, so that the positions in a front fit 16 bits
CELL = record(
    block=np.int64,  # where its entries start: its rows, its clique and the costs of its arcs
    parent=Index,
    first_child=Index,  # 0 if it has none
    n_children=Index,  # only those with a clique, which come first
    first_vertex=Index,
    first_map=Index,
    first_arc=Index,
    offset=Index,  # of its front on a stack that holds the fronts of its ancestors too
    n_own=np.uint16,
    n_boundary=np.uint16,
)
PLACE = record(cell=Index, position=Index)
ARC = record(number=Index, tail=np.uint16, head=np.uint16)  # the ends are positions in the front
_CELL_PRICE = 12  # what a cell costs beyond its entries, in entries
_CLIQUE_SHARE = 0.5  # of the saving that counts, since larger cells take longer to search


class Cells(NamedTuple):
    cells: Records  # and one more, which ends their ranges
    places: Records  # by vertex
    vertices: Array  # by cell and position; the entrance of a zone is named by the zone
    maps: Array  # by cell and boundary vertex: its position in the parent's front
    arcs: Records  # by the cell of the deeper end
    entrances: Array  # by vertex: the one by which it is entered; empty if there are no zones
    directed: bool  # whether the graph is
    symmetric: bool  # whether one arc and one row serve both directions


class Arcs(NamedTuple):
    """The arcs that cells are to hold, with each zone split in two."""

    number: Array  # in the graph
    tail: Array
    head: Array


class _Tree(NamedTuple):
    """By node, which is 1 + a vertex's place in the order. Node 0 is above all components."""

    parent: Array
    n_boundary: Array
    n_own: Array  # of the cell that has this node at its top
    top: Array  # of its cell
    mark: Array


def make_cells(
    skeleton: Csr, order: Array, arcs: Arcs, directions: int, widest: int
) -> tuple[Array, ...] | None:
    """Return the first five fields of `Cells`, or None if a boundary is more than `widest`.

    `skeleton` is undirected, and `order` lists its vertices from the top. There are
    rows for 1 or 2 `directions`.
    """
    node, parent = elimination_tree(skeleton, order)
    size = len(parent)
    tree = _Tree(parent, indices(size, 0), indices(size, 1), indices(size), indices(size, 0))
    if not _count_boundaries(skeleton, frozen(order), node, tree, min(widest, WIDEST)):
        return None
    _find_tops(tree, directions)
    cells, cell_of = _number_cells(tree)
    places, vertices = np.empty(len(order), PLACE), indices(len(order))
    n_slots = int(cells["first_map"][-1])
    maps, nodes = np.empty(n_slots, np.uint16), indices(n_slots)
    _place_vertices(frozen(order), cell_of, cells, places, vertices, indices(len(cells), 0))
    tree.mark[:] = 0
    _map_boundaries(skeleton, frozen(order), node, cells, places, maps, nodes, tree.mark)

    deeper = np.maximum(places["cell"][arcs.tail], places["cell"][arcs.head])
    n_arcs = np.bincount(deeper, minlength=len(cells))
    cells["first_arc"], listed = n_arcs.cumsum() - n_arcs, np.empty(len(deeper), ARC)
    _list_arcs(arcs, node, cells, places, nodes, listed, cells["first_arc"].copy())
    own, boundary = (cells[name].astype(np.int64) for name in ("n_own", "n_boundary"))
    n_entries = directions * own * (own + boundary) + (boundary > 1) * boundary**2 + n_arcs
    cells["block"] = n_entries.cumsum() - n_entries
    return cells, places, vertices, maps, listed


def n_entries(cells: Cells) -> int:
    return int(cells.cells["block"][-1]) + LANES


def widest_front(cells: Cells) -> int:
    return int((cells.cells["n_own"].astype(Index) + cells.cells["n_boundary"]).max())


def stack_size(cells: Cells) -> int:
    return int(cells.cells["offset"].max()) + widest_front(cells) + 2 * LANES


@step
def front_of(cell: Scalar) -> Scalar:
    return np.int64(cell.n_own) + np.int64(cell.n_boundary)


@step
def rows_of(cells: Cells, cell: Scalar, backward: bool) -> Scalar:
    """Return where the distances from a cell's own vertices start; `backward`, those to them."""
    return cell.block + (backward and not cells.symmetric) * cell.n_own * front_of(cell)


@step
def clique_of(cells: Cells, cell: Scalar) -> Scalar:
    return rows_of(cells, cell, True) + cell.n_own * front_of(cell)


@step
def costs_of(cells: Cells, number: Scalar) -> Scalar:
    """Return what to add to the place of one of a cell's arcs, to find its cost."""
    following = cells.cells[Index(number + 1)]
    return following.block - np.int64(following.first_arc)


@step
def entrance_of(cells: Cells, vertex: Scalar) -> Scalar:
    return cells.entrances[vertex] if len(cells.entrances) else Index(vertex)


@step
def arc_of(cells: Cells, pair: Scalar, side: int) -> tuple[Scalar, Scalar]:
    """Return the ends of a changed pair in the first or the second direction, or NONE twice.

    Those of a closed vertex are the vertex twice, and then its entrance twice.
    """
    if pair.u == pair.v:
        end = entrance_of(cells, pair.u) if side else pair.u
        return (end, end) if pair.after == np.inf else (NONE, NONE)
    if not side:
        return pair.u, entrance_of(cells, pair.v)
    return (NONE, NONE) if cells.directed else (pair.v, entrance_of(cells, pair.u))


@kernel
def _count_boundaries(skeleton: Csr, order: Array, node: Array, tree: _Tree, widest: int) -> bool:
    for above in range(1, len(tree.parent)):
        vertex = order[above - 1]
        for arc in range(skeleton.first[vertex], skeleton.first[vertex + 1]):
            x = node[skeleton.head[arc]]
            while x > above and tree.mark[x] != above:
                if tree.n_boundary[x] == widest:
                    return False
                tree.mark[x], tree.n_boundary[x], x = above, tree.n_boundary[x] + 1, tree.parent[x]
    return True


@kernel
def _find_tops(tree: _Tree, directions: int) -> None:
    """A node that joins its parent's cell is left with no vertices of its own."""
    parent, n_boundary, n_own, top, _ = tree
    for x in range(len(parent) - 1, 0, -1):
        above = parent[x]
        is_same = n_own[above] == 1 and n_boundary[x] == n_boundary[above] + 1
        if above and is_same:
            n_own[above], n_own[x] = n_own[x] + 1, 0
    _follow_tops(tree)
    for x in range(len(parent) - 1, 0, -1):
        above = top[parent[x]]
        own, boundary = np.int64(n_own[x]), np.int64(n_boundary[x])
        added = (
            directions * own * (2 * np.int64(n_own[above]) + np.int64(n_boundary[above]) - boundary)
        )
        saves = added <= _CELL_PRICE + _CLIQUE_SHARE * boundary * boundary
        if above and saves and n_own[above] + own <= WIDEST:
            n_own[above], n_own[x] = n_own[above] + own, 0
    _follow_tops(tree)
    n_own[0] = 0


@step
def _follow_tops(tree: _Tree) -> None:
    for x in range(len(tree.parent)):
        tree.top[x] = x if tree.n_own[x] else tree.top[tree.parent[x]]


def _number_cells(tree: _Tree) -> tuple[Records, Array]:
    """Return the cells with their relatives and their sizes, and the cell of each node."""
    tops = np.flatnonzero(tree.n_own)
    keys = 2 * tree.top[tree.parent[tops]].astype(np.int64) + (tree.n_boundary[tops] < 2)
    tops = np.append(0, tops[keys.argsort(kind="stable")])
    number, cells = indices(len(tree.parent)), np.zeros(len(tops) + 1, CELL)
    number[tops] = np.arange(len(tops))
    cell_of = number[tree.top]
    cells["parent"] = np.append(cell_of[tree.parent[tops]], NONE)
    cells["n_own"][:-1], cells["n_boundary"][:-1] = tree.n_own[tops], tree.n_boundary[tops]
    cells["first_vertex"][1:] = tree.n_own[tops].cumsum()
    cells["first_map"][1:] = tree.n_boundary[tops].cumsum()
    return cells, cell_of


@kernel
def _place_vertices(
    order: Array, cell_of: Array, cells: Records, places: Records, vertices: Array, filled: Array
) -> None:
    """Also tell each cell its children and its offset."""
    for at in range(len(order)):
        number, place = cell_of[at + 1], places[order[at]]
        place.cell, place.position = number, filled[number]
        vertices[cells[number].first_vertex + filled[number]] = order[at]
        filled[number] += 1
    for number in range(1, len(cells) - 1):
        cell = cells[number]
        parent = cells[cell.parent]
        cell.offset = parent.offset + (front_of(parent) + 2 * LANES - 1) // LANES * LANES
        parent.first_child = parent.first_child if parent.first_child else number
        parent.n_children += cell.n_boundary > 1


@kernel
def _map_boundaries(
    skeleton: Csr,
    order: Array,
    node: Array,
    cells: Records,
    places: Records,
    maps: Array,
    nodes: Array,
    filled: Array,
) -> None:
    """Fill `maps`, and beside it `nodes` with the boundaries themselves, each from the top."""
    for vertex in order:
        above, home = node[vertex], places[vertex]
        for arc in range(skeleton.first[vertex], skeleton.first[vertex + 1]):
            number = places[skeleton.head[arc]].cell
            below: Scalar = -1
            while number > home.cell:
                cell = cells[number]
                slot = np.int64(cell.first_map) + np.int64(filled[number])
                is_known = filled[number] > 0 and nodes[slot - 1] == above
                if not is_known:
                    nodes[slot], maps[slot] = above, home.position
                    filled[number] += 1
                if below >= 0:
                    maps[below] = cell.n_own + filled[number] - 1
                if is_known:
                    break
                number, below = cell.parent, slot


@kernel
def _list_arcs(
    arcs: Arcs,
    node: Array,
    cells: Records,
    places: Records,
    nodes: Array,
    listed: Records,
    cursor: Array,
) -> None:
    for i in range(len(arcs.number)):
        tail, head = arcs.tail[i], arcs.head[i]
        number = max(places[tail].cell, places[head].cell)
        arc = listed[cursor[number]]
        cursor[number] += 1
        arc.number = arcs.number[i]
        arc.tail = _position_in(cells, number, places[tail], node[tail], nodes)
        arc.head = _position_in(cells, number, places[head], node[head], nodes)


@step
def _position_in(
    cells: Records, number: Scalar, place: Scalar, node: Scalar, nodes: Array
) -> Scalar:
    if place.cell == number:
        return np.int64(place.position)
    cell, low = cells[number], 0
    high: Scalar = np.int64(cell.n_boundary)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if nodes[cell.first_map + middle] < node else (low, middle)
    return cell.n_own + low
