"""Where vertices lie: from tables, layers of points, DIMACS and TNTP node files, or arrays."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.errors import InputError, InputTypeError, NotFoundError, show, warn
from .._labels import Labels, item, row_of
from .._labels.columns import to_objects
from .._tabular import roles
from .._tabular.dialect import Dialect
from .._tabular.headers import Match
from .._tabular.names import axis_positions, candidates
from .._tabular.opening import is_path, is_table, open_table
from .._tabular.table import Table
from .._tabular.text import BLANKS, BLOCK_BYTES, Rows, TextFile
from .._tabular.text_table import TextTable
from .vertices import find_some, known_share, label_cells, label_column


def placed_vertices(
    given: Any, labels: Labels, encoding: str | None = None
) -> tuple[Array, str | None]:
    """Return x and y of every vertex, or NaN, and their system. The input may cover more."""
    is_columns = is_table(given) and not (isinstance(given, Mapping) and _are_points(given, labels))
    if not (is_path(given) or is_columns):
        return _from_points(given, labels), None
    with open_table(given, "coordinates", encoding, header=_is_header, special=_special) as table:
        if not table.names and table.width == 2 and not is_path(given):
            return _from_points(given, labels), None
        has_index = table.row_ids and table.row_ids.name != "fid" and not table.n_index
        is_needed = has_index and table.names and not candidates(table.names, roles.NODE)
        return _from_table(table.with_row_ids() if is_needed else table, labels)


def _are_points(given: Mapping[Any, Any], labels: Labels) -> bool:
    """Tell a point for each label from columns, though a vertex may be called x."""
    names = list(given)
    if not (axis_positions(names) or candidates(names, roles.SHAPE_NAME)):
        return True
    return all(labels.find_one(name) is not None for name in names)


def _from_table(table: Table, labels: Labels) -> tuple[Array, str | None]:
    ids = label_column(table, roles.NODE, labels)
    axes = axis_positions(table.names) or table.shape_columns
    if not axes and (table.width - table.n_index == 3 or (table.width > 3 and not table.names)):
        axes = [at for at in range(3) if at != (ids or 0)]
    others = [at for at in range(table.width) if at not in axes]
    if not axes or not others:
        raise table.lacks("the columns id,x,y or id,lon,lat")
    if ids is None and table.names:
        others = [at for at in others if known_share(table, at, labels)] or others[:1]
    if ids is None and table.names and len(others) > 1:
        advice = "call the right column 'vertex'"
        table.warn(f"{show(table.names[others[0]])} is read as the vertex ({advice})")
    coordinates, stranger, crs = np.full((len(labels), 2), np.nan), "", None
    for batch in table.batches(BLOCK_BYTES):
        cells = label_cells(batch, others[0] if ids is None else ids, labels)
        vertices = find_some(cells, labels, batch.place)
        if not stranger and (vertices == NONE).any():
            row = int((vertices == NONE).argmax())
            stranger = f"{batch.place(row)}: {show(item(cells, row))} is not a vertex of the graph"
        points, system = batch.points() or (_by_position(batch, axes), None)
        known, crs = (vertices != NONE) & np.isfinite(points).all(axis=1), crs or system
        coordinates[vertices[known]] = points[known]
    if np.isnan(coordinates).all():
        reason = f" ({stranger.rpartition(': ')[2]})" if stranger else ""
        raise NotFoundError(f"{table.name} places no vertex of the graph{reason}")
    if stranger and (n_unplaced := int(np.isnan(coordinates[:, 0]).sum())):
        warn(f"{stranger}, and {n_unplaced:,} of its vertices get no coordinates")
    return coordinates, crs


def _by_position(table: Table, axes: Any) -> Array:
    if len(axes) != 2:
        return np.full((table.n_rows, 2), np.nan)
    return np.column_stack([table.numbers(at, "coordinate") for at in axes])


def _from_points(given: Any, labels: Labels) -> Array:
    is_mapping = isinstance(given, Mapping)
    try:
        points = np.array(list(given.values()) if is_mapping else given, np.float64)
    except (TypeError, ValueError) as error:
        expected = "a file, a table of id, x and y, or a point for each vertex"
        raise InputTypeError(f"coordinates= takes {expected}, not {show(given)}") from error
    if points.shape != (shape := (len(given if is_mapping else labels), 2)):
        raise InputError(f"coordinates= needs the shape {shape}, not {points.shape}")
    ids = to_objects(given) if is_mapping else labels.array
    columns = ids, *points.T
    table = Table(["vertex", "x", "y"], columns.__getitem__, "coordinates=", row_of("coordinates"))
    return _from_table(table, labels)[0]


def _is_header(cells: list[str]) -> Match:
    return Match(bool(axis_positions(cells) or candidates(cells, roles.SHAPE_NAME)))


def _special(file: TextFile) -> Table | None:
    if re.match(rb"(?:\s*c\b[^\r\n]*+)*+\s*(p aux |v \S+ \S+ \S)", file.head):
        return _DimacsTable(Dialect(file, BLANKS, ["v", "vertex", "x", "y"], [], 0, numeric=False))
    if file.suffix == ".tntp" or re.match(rb"[^;\r\n]*[ \t];[ \t]*[\r\n]", file.head):
        file.blank_out(b";")
        file.blank_out(b"\t")  # TNTP pads its cells with any mix of tabs and spaces
    return None


class _DimacsTable(TextTable):
    def _blocks(self, size: int) -> Iterator[Rows]:
        for rows in map(Rows.filled, self.dialect.file.blocks(BLANKS, size=size)):
            rows = rows.where(~rows.start_with(b"cp"))
            rows.refuse(~rows.start_with(b"v") | (rows.width < 4), "expected 'v ID X Y'")
            yield rows
