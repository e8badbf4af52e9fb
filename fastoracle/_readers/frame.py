"""Tables whose columns have types: Parquet and Feather files, Arrow tables and data frames."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.errors import InputError, InputTypeError, printable
from .._base.limits import check_size
from .._graphs.edges import EdgeList
from .._labels import Place
from .._tabular.names import position
from .._tabular.parquet import ParquetSheet
from .._tabular.table import Table, geometry_marks, marks_of
from .._tabular.unpack import Input
from .link_table.assembly import read_table
from .link_table.ends import named_ends, possible_ends
from .options import Options

_Column = tuple[Any, Callable[[], Any]]  # a name, and the way to its cells


def read_parquet(source: Input, options: Options) -> EdgeList:
    sheet = ParquetSheet(source)
    check_size(0, sheet.n_rows, sheet.name)
    table = _indexed(sheet.schema, sheet.column, sheet.n_rows, options, sheet.name, sheet.place)
    return read_table(table, options)


def read_feather(source: Input, options: Options) -> EdgeList:
    file = source.random_access()
    try:
        file.seek(0)
        is_stream = file.read(4) == b"\xff" * 4
        file.seek(0)
        table = (pa.ipc.open_stream if is_stream else pa.ipc.open_file)(file).read_all()
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = printable(str(error).strip())
        raise InputError(f"{source.name} is not a readable Feather file: {cause}") from error
    return from_arrow(table, options, source.name, lambda row: f"{source.name}, row {row + 1}")


def from_arrow(table: pa.Table, options: Options, where: str, place: Place) -> EdgeList:
    indexed = _indexed(table.schema, table.column, len(table), options, where, place)
    return read_table(indexed, options)


def is_instance(obj: Any, module: str, *classes: str) -> bool:
    """An object can only come from a library that somebody has imported."""
    return isinstance(obj, tuple(getattr(sys.modules.get(module), name, ()) for name in classes))


def table_of(obj: Any, options: Options, where: str) -> Table | None:
    """Wrap the table of another library, or return None if this is not one."""
    place = "row {}".format
    if is_instance(obj, "pandas", "DataFrame"):
        return _from_pandas(obj, options, where, place)
    if is_instance(obj, "polars", "DataFrame"):
        return Table(obj.columns, lambda at: _from_polars(obj.to_series(at)), where, place)
    if isinstance(obj, np.ndarray) and (names := obj.dtype.names):
        return Table(names, lambda at: obj[names[at]], where, place)
    if not hasattr(obj, "__arrow_c_stream__") or len(getattr(obj, "shape", "rc")) != 2:
        return None
    try:
        table = pa.table(obj)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputTypeError(f"a {type(obj).__name__} is not a table") from error
    return _indexed(table.schema, table.column, len(table), options, where, place)


def _from_polars(series: Any) -> Any:
    is_beyond_arrow = any(kind in str(series.dtype) for kind in ("Int128", "Object"))
    return series.to_list() if is_beyond_arrow else series.to_arrow()


def _from_pandas(frame: Any, options: Options, where: str, place: Place) -> Table:
    if frame.index.nlevels > 1:  # OSMnx keeps u and v there
        frame = frame.reset_index(allow_duplicates=True)
    columns = _listed(frame.columns, lambda at: _from_series(frame.iloc[:, at]))
    if [name for name, _ in columns] == [0, 1, 2]:
        return Table([], lambda at: columns[at][1](), where, place, width=3)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        index = frame.index.name, lambda: _from_series(frame.index)
        columns = _with_index(columns, [index], options)
    table = _table(columns, where, place)
    shapes = [name for name, kind in frame.dtypes.items() if kind.name == "geometry"]
    if shapes:
        name = getattr(frame, "_geometry_column_name", None)
        name = name if name in shapes else shapes[0]
        table.marks = {str(name): geometry_marks("wkb", frame[name].array.crs)}
    return table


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


def _listed(names: Iterable[Any], column: Callable[[int], Any]) -> list[_Column]:
    return [(name, partial(column, at)) for at, name in enumerate(names)]


def _table(columns: Sequence[_Column], where: str, place: Place) -> Table:
    return Table([name for name, _ in columns], lambda at: columns[at][1](), where, place)


def _indexed(
    schema: pa.Schema,
    column: Callable[[int], Any],
    n_rows: int,
    options: Options,
    where: str,
    place: Place,
) -> Table:
    """Give back to a table the index of the data frame that it was written from."""
    columns = _listed(schema.names, column)
    index: list[_Column] = []
    for level in _index_levels(schema):
        if isinstance(level, str):
            index += [pair for pair in columns if pair[0] == level]
        elif (numbers := _range(level, n_rows)) is not None:
            index.append((str(level["name"]), numbers.view))
    if index:
        columns = _with_index([pair for pair in columns if pair not in index], index, options)
    table = _table(columns, where, place)
    table.marks = marks_of(schema)
    return table


def _index_levels(schema: pa.Schema) -> list[Any]:
    try:
        return list(json.loads((schema.metadata or {})[b"pandas"])["index_columns"])
    except (KeyError, TypeError, ValueError):
        return []


def _range(level: Any, n_rows: int) -> Any:
    """pandas stores evenly spaced numbers as a start and a step. Unnamed, they only count rows."""
    try:
        numbers = range(level["start"], level["stop"], level["step"])
        if level["name"] is not None and len(numbers) == n_rows:
            return np.arange(numbers.start, numbers.stop, numbers.step, dtype=np.int64)
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    return None


def _with_index(columns: list[_Column], index: list[_Column], options: Options) -> list[_Column]:
    """Put an index first if it holds ends, and else last, where it shifts no position."""
    names = [name for name, _ in columns]
    if options.columns is not None or named_ends(names):
        return columns + index
    weight = position(names, options.weight) if isinstance(options.weight, str) else None
    usable = [at for at in range(len(names)) if at != weight]
    needed = len(index) > 1 or len(possible_ends(names, usable, lambda _: [])) < 2
    return index + columns if needed else columns + index
