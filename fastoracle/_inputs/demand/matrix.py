"""Matrices: a row for each origin, and a column for each destination."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import text_array
from ..._base.errors import InputError, show
from ..._base.numbers import concatenate, is_number
from ..._graphs.inner import InnerGraph
from ..._labels import Column, item
from ..._labels.columns import to_list, to_objects
from .cells import Cells, numbers_in, volumes_in
from .zones import Zones

_Triples = tuple[Array, Array, Array]


def from_sparse(matrix: Any, graph: InnerGraph) -> _Triples:
    order = _zone_order(graph, matrix.shape)
    if order is None:
        raise _wrong_shape(graph, "demand", matrix.shape)
    entries = matrix.tocoo()

    def complain(at: int, problem: str) -> InputError:
        place = f"demand, row {entries.row[at]}, column {entries.col[at]}"
        return InputError(f"{place}: the volume {problem}")

    data = entries.data.astype(object) if entries.dtype.kind == "c" else entries.data
    return order[entries.row], order[entries.col], volumes_in(numbers_in(data, complain), complain)


def read(cells: Cells, zones: Zones) -> _Triples | None:
    """Return origins, destinations and volumes, or None if the cells are no matrix."""
    if cells.form == "tuples" and len(cells.columns) in (2, 3):
        return None
    if cells.form == "text" and not cells.names and cells.n_rows > 1:
        cells = _with_header(cells, zones)
    return _labelled(cells, zones) if cells.names else _bare(cells, zones)


def _bare(cells: Cells, zones: Zones) -> _Triples | None:
    shape = cells.n_rows, len(cells.columns)
    order = _zone_order(zones.graph, shape)
    if order is None:
        if shape[0] == shape[1] > 3:
            raise _wrong_shape(zones.graph, cells.where, shape)
        return None
    if shape == (3, 3) and cells.form != "array":
        may_be_rows = all(zones.knows(to_list(column)).all() for column in cells.columns[:2])
        if may_be_rows and any(item(cells.columns[at], at) for at in range(3)):
            raise InputError(
                f"{cells.where}: three rows of three could be trips or a matrix; add the header "
                "origin,destination,volume, or put the zones above and beside the matrix"
            )
        if not all(is_number(str(item(column, 0))) for column in cells.columns):
            return None
    return _entries(cells, range(shape[1]), order, order)


def _with_header(cells: Cells, zones: Zones) -> Cells:
    """A header of zones looks like any other row, so the graph decides whether there is one."""
    top, width = [str(item(column, 0)) for column in cells.columns], len(cells.columns)
    known = zones.knows(top)
    beside = [str(item(cells.columns[0], row)) for row in range(1, min(cells.n_rows, width + 1))]
    if top == [*beside, ""]:  # nothing stands in the corner, not even a gap
        return cells.below_header(["", *beside])
    has_corner = not known[0] and not is_number(top[0])
    if width == 3:  # a row of trips may well end in a number that is also a zone
        is_header = has_corner and sorted(top[1:]) == sorted(beside)
    elif has_corner:
        is_header = 2 * int(known.sum()) >= width - 1
    else:
        is_header = all(known) and len(set(top)) == width == cells.n_rows - 1 > 3
    return cells.below_header(top) if is_header else cells


def _labelled(cells: Cells, zones: Zones) -> _Triples | None:
    """The origins are in the first column, or in the last as pandas saves them, or in none."""
    names, everything = cells.names, range(len(cells.names))
    known = zones.knows(names)
    key = next((at for at in (0, everything[-1]) if not known[at]), None)
    positions = [at for at in everything if at != key]
    if not positions or 2 * known.sum() <= len(positions):
        return None
    if names == ["", "0", "1", "2"] and cells.n_rows != 3:
        advice = "name them origin, destination and volume"
        raise InputError(f"{cells.where}: the columns are only numbered; {advice}")
    destinations = zones.find(_as_labels([names[at] for at in positions]), lambda _: cells.where)
    if key is not None:
        return _entries(cells, positions, zones.find(cells.columns[key], cells.place), destinations)
    if cells.n_rows != len(names):
        problem = f"{cells.n_rows:,} rows under {len(names):,} zones"
        raise InputError(f"{cells.where}: a matrix has {problem}, and no column of origins")
    return _entries(cells, positions, destinations, destinations)


def _as_labels(names: list[Any]) -> Column:
    return text_array(names) if all(type(name) is str for name in names) else to_objects(names)


def _entries(
    cells: Cells, positions: Sequence[int], origins: Array, destinations: Array
) -> _Triples:
    """Trips within a zone do not count, so their cells may be empty."""
    height, columns = cells.n_rows, [cells.columns[at] for at in positions]

    def complain(cell: int, problem: str) -> InputError:
        column, row = divmod(cell, height)
        at = positions[column]
        name = show(cells.names[at]) if cells.names else at + (cells.form == "text")
        return InputError(f"{cells.place(row)}, column {name}: the volume {problem}")

    def numbers(at: int, column: Column) -> Array:
        return numbers_in(column, lambda row, problem: complain(at * height + row, problem))

    if cells.form == "text":  # all cells together tell what a comma means
        columns = [concatenate(columns)]
        cells.doubt_points(columns[0])
    volumes = np.concatenate([numbers(at, column) for at, column in enumerate(columns)])
    volumes[np.isnan(volumes) & np.equal.outer(destinations, origins).ravel()] = 0
    filled = np.flatnonzero(volumes_in(volumes, complain))
    column, row = np.divmod(filled, max(height, 1))
    return origins[row], destinations[column], volumes[filled]


def _zone_order(graph: InnerGraph, shape: tuple[int, ...]) -> Array | None:
    """Return the vertices that a matrix without labels is over: the zones, or else all."""
    for order in np.flatnonzero(graph.zones), np.arange(graph.n_vertices):
        if len(order) and shape == (len(order), len(order)):
            return order
    return None


def _wrong_shape(graph: InnerGraph, where: str, shape: tuple[int, ...]) -> InputError:
    n_zones = np.count_nonzero(graph.zones)
    counts = f"{n_zones:,} zones and " * bool(n_zones) + f"{graph.n_vertices:,} vertices"
    return InputError(
        f"{where}: the matrix is {' × '.join(map(str, shape))}, but the graph has {counts}; "
        "label its rows and columns, with an empty corner"
    )
