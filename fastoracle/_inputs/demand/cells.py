"""All the cells of a file, a frame or an array, before anyone knows what they mean."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import is_text, matches, plain, to_arrow, to_numpy
from ..._base.errors import InputError, InputTypeError, show, warn
from ..._base.numbers import Complaint, concatenate, parse_numbers
from ..._labels import Column, Place, row_of
from ..._labels.columns import to_objects
from ..._tabular.dialect import Recogniser, find_dialect
from ..._tabular.parquet import ParquetSheet
from ..._tabular.sheet import TextBatches
from ..._tabular.text import BLOCK_BYTES, TextFile
from ..._tabular.unpack import FilePath, open_input

_THOUSANDS_POINT = r"^\s*[1-9][0-9]{0,2}\.[0-9]{3}\s*$"


@dataclass(frozen=True)
class Cells:
    names: list[Any]  # empty without a header; a frame's index is a first column
    columns: list[Column]  # Arrow, or else numpy's int64 or objects
    place: Place
    where: str  # the place of the header
    form: Literal["text", "frame", "array", "tuples"] = "frame"
    delimiter: str = ""

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def below_header(self, names: list[Any]) -> "Cells":
        """Take the first row for a header after all."""
        place, columns = self.place, [column[1:] for column in self.columns]
        return replace(
            self, names=names, columns=columns, place=lambda row: place(row + 1), where=place(0)
        )

    def doubt_points(self, volumes: Column) -> None:
        """Warn of 1.400 for 1400, as spreadsheets write it where the comma marks decimals."""
        if self.delimiter not in (";", "\t") or not is_text(volumes):
            return
        grouped = matches(volumes, _THOUSANDS_POINT)
        if grouped.any() and (grouped | matches(volumes, r"^\s*[0-9]{0,3}\s*$")).all():
            at = int(grouped.argmax())
            text = volumes[at].as_py().strip()
            warn(
                f"{self.place(at % self.n_rows)}: the volume {show(text)} is read as "
                f"{float(text):g}; if the point marks thousands, save the file without it"
            )


def is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def is_sparse(given: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(given))


def from_file(
    path: FilePath,
    recognise: Recogniser,
    encoding: str | None,
    special: Callable[[TextFile], Cells | None] = lambda _: None,
) -> Cells:
    """Read Parquet, or text in a `special` format, or else delimited text."""
    with open_input(path) as source:
        if source.is_parquet:
            file = ParquetSheet(source)
            table = pa.concat_tables(file.batches(BLOCK_BYTES << 6))
            return Cells(file.names, [*map(plain, table.columns)], file.place, file.name)
        text = TextFile(source, encoding)
        if cells := special(text):
            return cells
        dialect = find_dialect(text, recognise)
        sheet = TextBatches(dialect)
        batches = list(sheet.batches(BLOCK_BYTES))
    pieces = list(zip(*(batch.columns for batch in batches), strict=True))
    starts = np.cumsum([0, *map(len, pieces[0] if pieces else [])])
    places = [batch.place for batch in batches]

    def place(row: int) -> str:
        batch = int(starts.searchsorted(row, "right")) - 1
        return places[batch](row - starts[batch])

    columns = [*map(concatenate, pieces)]
    return Cells(sheet.names, columns, place, sheet.where, "text", dialect.delimiter)


def from_object(given: Any, name: str) -> Cells:
    """Read a frame, a dict of columns or of volumes, an array, or rows."""
    form: Literal["frame", "array", "tuples"] = "frame"
    names: list[Any] = []
    if hasattr(given, "reset_index"):
        names, columns = _from_pandas(given)
    elif isinstance(given, Mapping) and all(map(_is_column, given.values())):
        names, columns = list(given), list(given.values())
    elif isinstance(given, Mapping):
        form, columns = "tuples", [to_objects(given), list(given.values())]
    elif isinstance(given, np.ndarray) and given.dtype.names:
        names, columns = list(given.dtype.names), [given[field] for field in given.dtype.names]
    elif hasattr(given, "__arrow_c_stream__") and len(getattr(given, "shape", "")) == 2:
        table = pa.table(given)
        names, columns = table.column_names, table.columns
    elif hasattr(given, "__array__"):
        form, columns = "array", _from_array(given, name)
    elif _is_column(given) or (isinstance(given, Iterable) and not isinstance(given, bytes)):
        rows = list(given)
        form = "tuples" if rows and isinstance(rows[0], tuple) else "array"
        columns = _transposed(rows, name)
    else:
        raise InputTypeError(f"{name} is a file, a table or a matrix, not {show(given)}")
    if len(set(map(len, columns))) > 1:
        raise InputError(f"{name}: the columns differ in length")
    return Cells(names, [*map(_as_cells, columns)], row_of(name), name, form)


def numbers_in(column: Column, complain: Complaint) -> Array:
    """Return float64, with NaN where a cell is empty."""
    if is_text(column):
        column = parse_numbers(column, complain)
    if isinstance(column, pa.Array):
        if not pa.types.is_integer(column.type) and not pa.types.is_floating(column.type):
            return numbers_in(to_objects(column.to_pylist()), complain)
        numbers, floats = np.full(len(column), np.nan), column.cast(pa.float64(), safe=False)
        numbers[to_numpy(floats.is_valid(), bool)] = to_numpy(floats.drop_null(), np.float64)
        return numbers
    if column.dtype == object:
        return np.array([_number(value, row, complain) for row, value in enumerate(column)], float)
    return np.asarray(column, np.float64)


def volumes_in(numbers: Array, complain: Complaint) -> Array:
    bad = ~((numbers >= 0) & (numbers < np.inf))
    if bad.any():
        row = int(bad.argmax())
        if np.isnan(numbers[row]):
            raise complain(row, "is missing; write 0 where there is none")
        raise complain(row, f"is {numbers[row]:.10g}; volumes are finite and not negative")
    return numbers


def _number(value: Any, row: int, complain: Complaint) -> float:
    if value is None:
        return np.nan
    if not isinstance(value, Real | Decimal | np.bool_):
        raise complain(row, f"is {show(value)}, not a number")
    try:
        return float(value)
    except OverflowError:
        return np.inf


def _is_column(values: Any) -> bool:
    return hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping)


def _from_pandas(frame: Any) -> tuple[list[Any], list[Any]]:
    """The index comes first, unless it only counts rows. So it is with names."""
    is_series = frame.ndim == 1
    frame = frame.to_frame("volume") if is_series else frame
    index, (height, width) = frame.index, frame.shape
    names, columns = list(frame.columns), [frame.iloc[:, at] for at in range(width)]
    if _only_counts(frame.columns) and (_only_counts(index) or height != width):
        return [], columns
    if _only_counts(index) and not is_series and not index.equals(frame.columns):
        return names, columns
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    titles = ["" if title is None or title in names else title for title in index.names]
    return [*titles, *names], [*levels, *columns]


def _only_counts(axis: Any) -> bool:
    return axis.name is None and getattr(axis, "start", None) == 0 and axis.step == 1


def _from_array(given: Any, name: str) -> list[Any]:
    array = np.asarray(given)
    if np.ma.is_masked(given):
        array = np.where(given.mask, None, array)  # type: ignore[call-overload]
    if array.ndim not in (1, 2):
        raise InputError(f"{name} is a table or a matrix, not an array of shape {array.shape}")
    return list(np.atleast_2d(array.T))


def _transposed(rows: list[Any], name: str) -> list[Any]:
    if not any(map(_is_column, rows)):
        return [rows] if rows else []
    for at, row in enumerate(rows):
        if not _is_column(row) or len(row) != len(rows[0]):
            raise InputError(f"{name}, row {at}: {show(row)} differs in length from other rows")
    return list(zip(*rows, strict=True))


def _as_cells(values: Any) -> Column:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return plain(values)
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iuf" and np.ndim(values) == 1:
        return to_arrow(np.asarray(values, dtype.newbyteorder("=")))
    if hasattr(values, "isna"):  # pandas has gaps of its own
        gaps = values.isna()
        values = (None if gap else value for value, gap in zip(values, gaps, strict=True))
    return to_objects(values)
