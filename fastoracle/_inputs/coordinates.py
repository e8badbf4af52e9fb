"""Where vertices lie: tables of id, x and y, DIMACS .co files and TNTP node files."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import is_text, to_numpy
from .._base.errors import InputError, NotFoundError, show, warn
from .._base.numbers import parse_numbers
from .._labels import Column, Labels, Place, item
from .._tabular.dialect import Match, find_dialect
from .._tabular.names import VERTEX_COLUMNS, axis_positions, first_of, fold
from .._tabular.parquet import ParquetSheet
from .._tabular.sheet import Batch, ParquetBatches, Sheet, TextBatches
from .._tabular.text import BLANKS, BLOCK_BYTES, TextFile
from .._tabular.unpack import FilePath, Input, open_input
from .vertices import find_some, unguard_labels


def read_coordinates(path: FilePath, labels: Labels, *, encoding: str | None = None) -> Array:
    """Return x and y of every vertex, or NaN. The file may cover more than the graph."""
    coordinates = np.full((len(labels), 2), np.nan)
    stranger = ""
    with open_input(path) as source:
        for (ids, *axes), place in _batches(source, encoding):
            ids = ids if source.is_parquet else unguard_labels(ids, labels)
            vertices = find_some(ids, labels, place)
            if not stranger and (vertices == NONE).any():
                row = int((vertices == NONE).argmax())
                stranger = f"{place(row)}: {show(item(ids, row))} is not a vertex of the graph"
            points = np.column_stack([_floats(axis, place) for axis in axes])
            known = (vertices != NONE) & np.isfinite(points).all(axis=1)
            coordinates[vertices[known]] = points[known]
    if np.isnan(coordinates).all():
        raise NotFoundError(f"{source.name} gives coordinates for no vertex of the graph")
    if stranger and (n_unplaced := int(np.isnan(coordinates[:, 0]).sum())):
        warn(f"{stranger}, and {n_unplaced:,} of its vertices get no coordinates")
    return coordinates


def _batches(source: Input, encoding: str | None) -> Iterator[Batch]:
    """Yield the columns id, x and y."""
    if source.is_parquet:
        return _from_sheet(ParquetBatches(ParquetSheet(source)))
    file = TextFile(source, encoding)
    if re.match(rb"(?:\s*c\b[^\r\n]*+)*+\s*(p aux |v \S+ \S+ \S)", file.head):
        return _from_dimacs(file)
    if file.suffix == ".tntp" or re.match(rb"[^;\r\n]*[ \t];[ \t]*[\r\n]", file.head):
        file.blank_out(b";")
        file.blank_out(b"\t")  # TNTP pads its cells with any mix of tabs and spaces
    return _from_sheet(
        TextBatches(find_dialect(file, lambda row: Match(bool(axis_positions(row)))))
    )


def _from_dimacs(file: TextFile) -> Iterator[Batch]:
    for rows in file.blocks(BLANKS):
        rows = rows.filled()
        rows = rows.where(~rows.start_with(b"cp"))
        rows.refuse(~rows.start_with(b"v") | (rows.width < 4), "expected 'v ID X Y'")
        yield Batch([rows.column(at) for at in (1, 2, 3)], file.places(rows.line))


def _from_sheet(sheet: Sheet) -> Iterator[Batch]:
    axes = axis_positions(sheet.names) or (1, 2)
    others = [at for at in range(sheet.width) if at not in axes]
    if sheet.width < 3 or (sheet.names and sheet.width > 3 and not axis_positions(sheet.names)):
        found = show(sheet.names) if sheet.names else f"{sheet.width} column(s)"
        raise InputError(f"{sheet.where}: expected the columns id,x,y or id,lon,lat; found {found}")
    vertex = first_of([fold(name) for name in sheet.names], VERTEX_COLUMNS)
    chosen = others[0] if vertex is None else vertex, *axes
    for columns, place in sheet.batches(BLOCK_BYTES):
        yield Batch([columns[at] for at in chosen], place)


def _floats(cells: Column, place: Place) -> Array:
    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{place(row)}: the coordinate {problem}")

    if isinstance(cells, np.ndarray) or is_text(cells):
        return parse_numbers(cells, complain).astype(np.float64)
    try:
        floats = cells.cast(pa.float64(), safe=False)
    except pa.ArrowException as error:
        raise complain(0, f"has the type {cells.type}, not a number") from error
    values = np.full(len(floats), np.nan)
    values[to_numpy(floats.is_valid(), bool)] = to_numpy(floats.drop_null(), np.float64)
    return values
