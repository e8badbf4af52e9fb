"""The tables of other libraries, none of which is imported here, and plain Python's."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.errors import InputError, InputTypeError, show
from .._labels import row_of
from .geoarrow import geometry_marks, marks_of, native_to_wkb
from .table import RowIds, Table, as_arrow, as_texts


def is_instance(obj: Any, module: str, *classes: str) -> bool:
    """An object can only come from a library that somebody has imported."""
    return isinstance(obj, tuple(getattr(sys.modules.get(module), name, ()) for name in classes))


def is_column(values: Any) -> bool:
    return hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping)


def is_table(obj: Any) -> bool:
    """Tell whether an object has columns with names. It may still be a faulty table."""
    if isinstance(obj, Mapping):
        return any(map(is_column, obj.values())) and all(isinstance(key, str) for key in obj)
    if isinstance(obj, list | tuple):
        return bool(obj) and isinstance(obj[0], Mapping)
    if isinstance(obj, np.ndarray):
        return bool(obj.dtype.names)
    is_frame = hasattr(obj, "__arrow_c_stream__") and len(getattr(obj, "shape", "rc")) == 2
    is_frame &= not isinstance(obj, pa.ChunkedArray) or pa.types.is_struct(obj.type)
    return is_frame or is_instance(obj, "pandas", "DataFrame") or _is_layer(obj)


def from_object(obj: Any, name: str) -> Table:
    """Wrap what `is_table`, or a dict of any columns. They are converted when asked for."""
    if is_instance(obj, "pandas", "DataFrame") or _is_layer(obj):
        return _from_pandas(obj if obj.ndim == 2 else obj.to_frame("geometry"), name)
    if is_instance(obj, "polars", "DataFrame"):
        return Table(obj.columns, lambda at: _from_polars(obj.to_series(at)), name, row_of(name))
    if isinstance(obj, np.ndarray):
        obj = {field: obj[field] for field in obj.dtype.names or ()}
    if isinstance(obj, list | tuple):
        if not all(isinstance(row, Mapping) for row in obj):
            raise InputTypeError(f"{name}: some rows are dicts, and some are not")
        keys = dict.fromkeys(key for row in obj for key in row)
        obj = {key: [row.get(key) for row in obj] for key in keys}
    if isinstance(obj, Mapping):
        return _from_columns(list(obj), list(obj.values()), name)
    try:
        table = pa.table(obj)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputTypeError(f"{name}: a {type(obj).__name__} is not a table") from error
    return from_arrow(table.schema, table.column, len(table), name, is_file=False)


def from_rows(obj: Any, name: str) -> Table:
    """Wrap what has no names for its columns: an array, rows, a Series, or a dict of values."""
    if is_instance(obj, "pandas", "Series"):
        frame = obj.rename_axis(
            obj.index.names if any(obj.index.names) else [""] * obj.index.nlevels
        )
        return _from_pandas(frame.to_frame("volume"), name)
    if isinstance(obj, Mapping):
        table = _from_columns([], [list(obj), list(obj.values())], name)
        table.form = "tuples"
    elif hasattr(obj, "__array__"):
        array = obj if isinstance(obj, np.ma.MaskedArray) else np.asarray(obj)
        if array.ndim not in (1, 2):
            raise InputError(f"{name} is a table or a matrix, not an array of shape {array.shape}")
        table = _from_columns([], list(array.T) if array.ndim == 2 else [array], name)
        table.form = "array"
    elif isinstance(obj, Iterable) and not isinstance(obj, bytes):
        rows = list(obj)
        table = _from_columns([], _transposed(rows, name), name)
        table.form = "tuples" if rows and isinstance(rows[0], tuple) else "array"
    else:
        raise InputTypeError(f"{name} is a file, a table or a matrix, not {show(obj)}")
    return table


def from_arrow(
    schema: pa.Schema, column: Callable[[int], Any], n_rows: int, name: str, *, is_file: bool = True
) -> Table:
    """Wrap Arrow's columns, with the index of the data frame that they were written from."""
    marks, native = marks_of(schema)
    names, levels = schema.names, _index_levels(schema)
    index = [names.index(level) for level in levels if isinstance(level, str) and level in names]
    order = [at for at in range(len(names)) if at not in index] + index
    counted = next(filter(None, (_range(level, n_rows) for level in levels)), None)

    def cells(at: int) -> Any:
        kind = native.get(names[order[at]])
        return native_to_wkb(column(order[at]), kind, name) if kind else column(order[at])

    place = (lambda row: f"{name}, row {row + 1}") if is_file else row_of(name)
    table = Table([names[at] for at in order], cells, name, place, marks=marks)
    table.n_index, table.row_ids = len(index), counted
    if [names[at] for at in index] == ["__index_level_0__"]:
        table.row_ids = RowIds("index", as_arrow(column(index[0])))
    elif counted and levels[0]["name"] is not None:
        table = table.with_row_ids()
        table.row_ids = None
    return table


def _is_layer(obj: Any) -> bool:
    return is_instance(obj, "geopandas", "GeoSeries")


def _from_columns(names: Sequence[Any], columns: Sequence[Any], name: str) -> Table:
    """A single value beside columns holds for every row, as in pandas."""
    lengths = {len(values) for values in columns if is_column(values)}
    if columns and not lengths:
        raise InputTypeError(f"{name}: {show(names[0])} is {show(columns[0])}, not a column")
    if len(lengths) > 1:
        raise InputError(f"{name}: the columns differ in length")

    def cells(at: int) -> Any:
        values = columns[at] if is_column(columns[at]) else [columns[at]] * max(lengths)
        if is_instance(values, "polars", "Series"):
            return _from_polars(values)
        return _from_series(values) if is_instance(values, "pandas", "Series") else values

    return Table(names, cells, name, row_of(name), width=len(columns))


def _transposed(rows: list[Any], name: str) -> list[Any]:
    if not any(map(is_column, rows)):
        return [rows] if rows else []
    for at, row in enumerate(rows):
        if not is_column(row) or len(row) != len(rows[0]):
            raise InputError(f"{name}, row {at}: {show(row)} differs in length from other rows")
    return list(zip(*rows, strict=True))


def _from_polars(series: Any) -> Any:
    is_beyond_arrow = any(kind in str(series.dtype) for kind in ("Int128", "Object"))
    return series.to_list() if is_beyond_arrow else series.to_arrow()


def _from_pandas(frame: Any, name: str) -> Table:
    """An index with names becomes the last columns. OSMnx keeps u and v there."""
    index, (height, width) = frame.index, frame.shape
    is_named = index.nlevels > 1 or (index.name is not None and index.name not in frame.columns)
    titles = ["" if title is None else title for title in index.names] if is_named else []
    may_be_matrix = height == width and not _only_counts(index)
    is_bare = _only_counts(frame.columns) and not is_named and not may_be_matrix

    def cells(at: int) -> Any:
        return _from_series(frame.iloc[:, at] if at < width else index.get_level_values(at - width))

    names = [] if is_bare else [*frame.columns, *titles]
    table = Table(names, cells, name, row_of(name), width=width + len(titles))
    table.n_index = len(titles)
    if not is_named and not _only_counts(index):
        table.row_ids = RowIds("index", _from_index(index))
    if shapes := [title for title, kind in frame.dtypes.items() if kind.name == "geometry"]:
        title = getattr(frame, "_geometry_column_name", None)
        title = title if title in shapes else shapes[0]
        table.marks = {str(title): geometry_marks("wkb", frame[title].array.crs)}
    return table


def _from_index(index: Any) -> Any:
    """Tuples are labels, which Arrow would take apart."""
    has_tuples = index.dtype == object and any(isinstance(label, tuple) for label in index)
    return as_texts(index) if has_tuples else as_arrow(_from_series(index))


def _only_counts(axis: Any) -> bool:
    return axis.name is None and getattr(axis, "start", None) == 0 and axis.step == 1


def _from_series(series: Any) -> Any:
    """Return a column as numpy or Arrow, either of which keeps integers exact beside gaps."""
    if isinstance(series.dtype, np.dtype):
        return series.to_numpy()
    if series.dtype.name == "geometry":
        return pa.array(sys.modules["shapely"].to_wkb(series.to_numpy()), pa.large_binary())
    try:
        return pa.array(series)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return series.to_numpy(object)


def _index_levels(schema: pa.Schema) -> list[Any]:
    try:
        return list(json.loads((schema.metadata or {})[b"pandas"])["index_columns"])
    except (KeyError, TypeError, ValueError):
        return []


def _range(level: Any, n_rows: int) -> RowIds | None:
    """pandas stores evenly spaced numbers as a start and a step. From 0, they only count rows."""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        numbers, name = range(level["start"], level["stop"], level["step"]), level["name"]
        if len(numbers) == n_rows and (name is not None or numbers != range(n_rows)):
            cells = np.arange(numbers.start, numbers.stop, numbers.step, dtype=np.int64)
            return RowIds("index" if name is None else str(name), as_arrow(cells))
    return None
