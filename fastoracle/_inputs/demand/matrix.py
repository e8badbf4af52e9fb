"""Matrices: a row for each origin, and a column for each destination."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import text_array
from ..._base.errors import InputError, show
from ..._base.numbers import concatenate, is_number, to_floats
from ..._graphs.inner import InnerGraph
from ..._labels import Column, item
from ..._labels.columns import to_list, to_objects
from ..._tabular.table import Table
from ..vertices import unguard_labels
from ..zones import Zones
from .long_table import checked_volumes, warn_of_thousands_marks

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
    return (
        order[entries.row],
        order[entries.col],
        checked_volumes(to_floats(data, complain), complain),
    )


def read(table: Table, zones: Zones) -> _Triples | None:
    """Return origins, destinations and volumes, or None if the table is no matrix."""
    if table.form == "tuples" and table.width in (2, 3):
        return None
    if not table.is_typed and not table.names and table.n_rows > 1:
        table = _with_header(table, zones)
    return _labelled(table, zones) if table.names else _bare(table, zones)


def _bare(table: Table, zones: Zones) -> _Triples | None:
    shape = table.n_rows, table.width
    order = _zone_order(zones.graph, shape)
    if order is None:
        if shape[0] == shape[1] > 3:
            raise _wrong_shape(zones.graph, table.where, shape)
        return None
    if shape == (3, 3) and table.form != "array":
        may_be_rows = all(
            zones.knows(to_list(column)).all() for column in map(table.column, (0, 1))
        )
        if may_be_rows and any(item(table.column(at), at) for at in range(3)):
            raise InputError(
                f"{table.where}: three rows of three could be trips or a matrix; add the header "
                "origin,destination,volume, or put the zones above and beside the matrix"
            )
        if not all(
            is_number(str(item(column, 0))) for column in map(table.column, range(table.width))
        ):
            return None
    return _entries(table, range(shape[1]), order, order)


def _with_header(table: Table, zones: Zones) -> Table:
    """A header of zones looks like any other row, so the graph decides whether there is one."""
    top, width = (
        [str(item(column, 0)) for column in map(table.column, range(table.width))],
        table.width,
    )
    known = zones.knows(top)
    beside = [str(item(table.column(0), row)) for row in range(1, min(table.n_rows, width + 1))]
    if top == [*beside, ""]:  # nothing stands in the corner, not even a gap
        return _below_header(table, ["", *beside])
    has_corner = not known[0] and not is_number(top[0])
    if width == 3:  # a row of trips may well end in a number that is also a zone
        is_header = has_corner and sorted(top[1:]) == sorted(beside)
    elif has_corner:
        is_header = 2 * int(known.sum()) >= width - 1
    else:
        is_header = all(known) and len(set(top)) == width == table.n_rows - 1 > 3
    return _below_header(table, top) if is_header else table


def _below_header(table: Table, names: list[str]) -> Table:
    below = table.with_columns(names, lambda at: table.column(at)[1:])
    below.where, below.place = table.place(0), lambda row: table.place(row + 1)
    return below


def _labelled(table: Table, zones: Zones) -> _Triples | None:
    """The origins are in the first column, or in the last, or in none."""
    names, everything = table.names, range(len(table.names))
    known = zones.knows(names)
    key = next((at for at in (0, everything[-1]) if not known[at]), None)
    positions = [at for at in everything if at != key]
    if not positions or 2 * known.sum() <= len(positions):
        return None
    if names == ["", "0", "1", "2"] and table.n_rows != 3:
        advice = "name them origin, destination and volume"
        raise InputError(f"{table.where}: the columns are only numbered; {advice}")
    header = _as_labels([names[at] for at in positions])
    header = header if table.is_typed else unguard_labels(header, zones.graph.labels)
    destinations = zones.find(header, lambda _: table.where)
    if key is not None:
        return _entries(table, positions, zones.in_column(table, key), destinations)
    if table.n_rows != len(names):
        problem = f"{table.n_rows:,} rows under {len(names):,} zones"
        raise InputError(f"{table.where}: a matrix has {problem}, and no column of origins")
    return _entries(table, positions, destinations, destinations)


def _as_labels(names: list[Any]) -> Column:
    return text_array(names) if all(type(name) is str for name in names) else to_objects(names)


def _entries(
    table: Table, positions: Sequence[int], origins: Array, destinations: Array
) -> _Triples:
    """Trips within a zone do not count, so their cells may be empty."""
    height, columns = table.n_rows, [table.column(at) for at in positions]

    def complain(cell: int, problem: str) -> InputError:
        column, row = divmod(cell, height)
        at = positions[column]
        name = show(table.names[at]) if table.names else at + (not table.is_typed)
        return InputError(f"{table.place(row)}, column {name}: the volume {problem}")

    def numbers(at: int, column: Column) -> Array:
        return to_floats(column, lambda row, problem: complain(at * height + row, problem))

    if not table.is_typed:  # all cells together tell what a comma means
        columns = [concatenate(columns)]
        warn_of_thousands_marks(table, columns[0])
    volumes = np.concatenate([numbers(at, column) for at, column in enumerate(columns)])
    volumes[np.isnan(volumes) & np.equal.outer(destinations, origins).ravel()] = 0
    filled = np.flatnonzero(checked_volumes(volumes, complain))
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
