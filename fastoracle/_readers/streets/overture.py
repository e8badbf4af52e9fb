"""Overture's segments, which join at their connectors.

A connector has an id, and lies `at` a fraction of the segment's length on the ellipsoid.
"""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import text_array
from ..._base.errors import InputError, show
from ..._graphs.edges import Direction, EdgeList
from ..._labels import encode
from ..._tabular.geometry import Geometry
from ..._tabular.polylines import Polylines
from ..._tabular.table import Table
from ..options import Options
from .lines import Lines
from .pieces import Pieces

_AT_A_POINT = 0.05  # metres: a connector so near to a point of its line is that point
_BARS = {"forward": Direction.FORWARD, "backward": Direction.BACKWARD}


def connector_column(table: Table) -> int | None:
    if "connectors" not in table.names:
        return None
    at = table.names.index("connectors")
    return at if any("connector_id" in cell for cell in table.sample(at)) else None


def join_segments(table: Table, geometry: Geometry, at: int, options: Options) -> Lines:
    lines, n_rows = geometry.polylines, len(geometry.column)
    if not np.array_equal(lines.row, np.arange(n_rows)):
        odd = int(np.argmax(np.bincount(lines.row, minlength=n_rows) != 1))
        raise InputError(f"{table.place(odd)}: a segment with connectors must be one line")
    row, fraction, names = _connectors(table, at)
    labels, (vertex,) = encode(text_array(names))
    cut = _between(geometry, row, fraction)
    within = row[:-1] == row[1:]
    pieces = Pieces.of(geometry, cut, vertex[:-1][within], vertex[1:][within])
    coordinates = np.empty((len(labels), 2))
    coordinates[pieces.heads] = cut.points[cut.first[1:] - 1, :2]
    coordinates[pieces.tails] = cut.points[cut.first[:-1], :2]
    edges = EdgeList(labels, *pieces.row_ends(), table.place, arcs=False)
    edges = replace(edges, coordinates=coordinates, crs=geometry.crs)
    edges = edges.noting(ends="Overture's 'connectors'; segments of every class count")
    if "access_restrictions" not in table.names or "direction" in options.roles:
        return Lines(edges, geometry, pieces, (at,))
    rules = table.names.index("access_restrictions")
    edges = edges.noting(direction="the headings that 'access_restrictions' denies to all")
    return Lines(
        replace(edges, directions=_directions(table, rules)), geometry, pieces, (at, rules)
    )


def _lists(table: Table, at: int) -> list[Any]:
    """A GIS layer or a text holds lists as JSON."""
    cells = table.arrow(at).to_pylist()
    for row, cell in enumerate(cells):
        try:
            cells[row] = cell = (json.loads(cell or "[]") if isinstance(cell, str) else cell) or []
        except (ValueError, RecursionError):
            cell = None
        if not isinstance(cell, list) or not all(isinstance(item, dict) for item in cell):
            raise InputError(f"{table.place(row)}: {show(table.names[at])} is no list of records")
    return cells  # type: ignore[no-any-return]


def _connectors(table: Table, at: int) -> tuple[Array, Array, list[str]]:
    """Return the row, fraction and id of each connector, in order along the segments."""
    found: list[tuple[int, float, str]] = []
    for row, connectors in enumerate(_lists(table, at)):
        own = [(item.get("at"), item.get("connector_id")) for item in connectors]
        for fraction, name in own:
            if not (name and isinstance(fraction, int | float) and 0 <= fraction <= 1):
                problem = "a connector needs a 'connector_id', and an 'at' from 0 to 1"
                raise InputError(f"{table.place(row)}: {problem}, not {show((name, fraction))}")
        # An end without a connector is a dead end, named after its row.
        own += [(end, f"{row}@{end}") for end in (0, 1) if all(x != end for x, _ in own)]
        found += sorted({(row, fraction, str(name)) for fraction, name in own})
    rows, fractions, names = zip(*found, strict=True)
    return np.array(rows), np.array(fractions, np.float64), list(names)


def _between(geometry: Geometry, row: Array, fraction: Array) -> Polylines:
    """Return the part of its segment between each connector and the next."""
    lines, steps = geometry.polylines, geometry.steps(geometry.polylines)
    steps[lines.first[1:-1] - 1] = 1  # all segments on one axis, a metre apart
    along = np.append(0, np.cumsum(steps))
    start, stop = along[lines.first[:-1]][row], along[lines.first[1:] - 1][row]
    at = np.minimum(start + fraction * (stop - start), stop)
    nearest = along[np.rint(np.interp(at, along, np.arange(len(along)))).astype(np.int64)]
    at = np.where(abs(nearest - at) < _AT_A_POINT, nearest, at)
    merged = np.append(at, along[~np.isin(along, at)])
    order = np.argsort(merged, kind="stable")
    points = np.column_stack([np.interp(merged[order], along, axis) for axis in lines.points.T])
    first = np.append(np.searchsorted(merged[order], along[lines.first[:-1]]), len(points))
    return Polylines(points, first, lines.row).cut(order < len(at))[0]


def _directions(table: Table, at: int) -> Array:
    """Follow the rules that bar one heading to everybody, at all times and on the whole segment."""
    directions = []
    for rules in _lists(table, at):
        direction = Direction.BOTH
        for rule in rules:
            when = rule.get("when") if isinstance(rule.get("when"), dict) else {}
            is_general = [key for key, value in when.items() if value] == ["heading"]
            if is_general and rule.get("access_type") == "denied" and not rule.get("between"):
                direction &= ~_BARS.get(str(when["heading"]), Direction.CLOSED)
        directions.append(direction)
    return np.array(directions, np.uint8)
