"""Labels are validated here: from any container, they leave as one of three kinds of column."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen

from .._base.arrow import is_text, plain, text_array, to_numpy
from .._base.errors import InputError, InputTypeError, show
from .._base.limits import MAX_NESTING

# Flat and without gaps: int64, or Arrow large_string, or Python objects for anything else.
Column: TypeAlias = Any
Shape: TypeAlias = tuple[int, ...]
# Describes where the item with a given index came from, for an error message.
Place: TypeAlias = Callable[[int], str]

_INT64 = np.iinfo(np.int64)
_MANY = 50_000  # strings, which repay the import of pandas that Arrow's converter sets off


def row_of(name: str) -> Place:
    return lambda row: f"{name}, row {row}"


def as_column(values: Any, place: Place, *, tuples: bool = False) -> tuple[Column, Shape]:
    """Flatten labels into a column. With `tuples`, a tuple is one label and not a sequence."""
    if hasattr(values, "__arrow_c_stream__") and not _is_backed_by_numpy(values):
        values = pa.chunked_array(values) if len(getattr(values, "shape", "1")) == 1 else values
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return _from_arrow(values, place), (len(values),)
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise _missing(place, np.ma.getmaskarray(values))
    array = _as_array(values, place, tuples)
    return _from_numpy(array.reshape(-1), place), array.shape


def flat_column(values: Any, place: Place) -> Column:
    """Return a column for a flat sequence of labels, in which a tuple is one label."""
    values = list(values) if isinstance(values, tuple) else values
    column, shape = as_column(values, place, tuples=True)
    if len(shape) != 1:
        raise InputError(f"{place(0)}: expected a flat sequence of vertices, not the shape {shape}")
    return column


def item(column: Column, index: int) -> Any:
    """Return one label of a column as a Python value."""
    return column[index].as_py() if isinstance(column, pa.Array) else column.item(index)


def to_list(column: Column) -> list[Any]:
    return list(column.to_pylist() if isinstance(column, pa.Array) else column.tolist())


def to_objects(labels: Iterable[Any]) -> Array:
    return np.fromiter(labels, object)  # np.array would take tuples apart


def _is_backed_by_numpy(values: Any) -> bool:
    return isinstance(getattr(values, "dtype", None), np.dtype)


def _missing(place: Place, gaps: Array) -> InputError:
    return InputError(f"{place(int(gaps.argmax()))}: the vertex is missing")


def _as_array(values: Any, place: Place, tuples: bool) -> Array:
    if isinstance(values, pa.Scalar):
        values = values.as_py()
    if hasattr(values, "__array__"):
        return np.asarray(values)
    if isinstance(values, range) and max(abs(values.start), abs(values.stop)) < 2**53:
        return np.arange(values.start, values.stop, values.step)
    single = (str, bytes, tuple) if tuples else (str, bytes)
    if isinstance(values, single) or not isinstance(values, Iterable):
        return to_objects([values]).reshape(())
    values = list(values.keys() if isinstance(values, Mapping) else values)
    if tuples and not any(isinstance(value, list | np.ndarray) for value in values):
        return to_objects(values)
    try:
        if tuples:
            return np.stack([_as_array(value, place, tuples) for value in values])
        return np.array(values, object)  # any other dtype could round integers or quote them
    except ValueError as error:
        raise InputError(f"{place(0)}: the nested lists differ in length") from error


def _from_arrow(array: Any, place: Place) -> Column:
    array = plain(array)
    if array.null_count:
        raise _missing(place, to_numpy(array.is_null(), bool))
    if is_text(array):
        return array
    if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
        return _from_numpy(to_numpy(array, array.type.to_pandas_dtype()), place)
    return _from_objects(array.to_pylist(), place)


def _from_numpy(array: Array, place: Place) -> Column:
    kind = array.dtype.kind
    if kind == "i" or not array.size or (kind == "u" and array.max() <= _INT64.max):
        return frozen(array, np.int64)
    if kind == "f" and np.all((array == np.rint(array)) & (abs(array) < _exact_below(array))):
        return frozen(array, np.int64)
    if kind in "OUT" and len(array) > _MANY and isinstance(array[0], str):
        with suppress(pa.ArrowException, UnicodeError):  # the slow way names the bad row
            if is_text(texts := pa.array(array.astype(object, copy=False))):
                return _from_arrow(texts, place)
    if kind in "ufOUT":
        return _from_objects(array.tolist() if kind != "f" else list(array), place)
    raise InputTypeError(f"{place(0)}: vertices are integers or strings, not {array.dtype}")


def _exact_below(number: Any) -> int:
    """From here on, a float of this type may be a rounded integer."""
    return int(2 ** min(np.finfo(np.asarray(number).dtype).nmant + 1, 63))


def _from_objects(values: list[Any], place: Place) -> Column:
    kinds = set(map(type, values))
    if not kinds <= {int, str}:
        values = [_plain(value, place, row) for row, value in enumerate(values)]
        kinds = set(map(type, values))
    if kinds == {str}:
        try:
            return text_array(values)
        except UnicodeError as error:
            row = values.index(getattr(error, "object", values[0]))
            raise InputError(f"{place(row)}: {show(values[row])} is not valid text") from error
    if kinds <= {int}:
        with suppress(OverflowError):
            return frozen(np.array(values, np.int64))
    return to_objects(values)


def _plain(value: Any, place: Place, row: int, depth: int = 0) -> Any:
    """Return a label as a built-in int, str or tuple; a tuple may also hold fractions."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, tuple):
        if depth == MAX_NESTING:
            raise InputError(f"{place(row)}: the vertex nests more than {MAX_NESTING} tuples")
        return tuple(_plain(part, place, row, depth + 1) for part in value)
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        raise InputError(f"{place(row)}: the vertex is missing")
    if isinstance(value, Decimal) and value.is_finite() and value == int(value):
        return int(value)
    if not isinstance(value, float | np.floating):
        raise InputTypeError(
            f"{place(row)}: {show(value)} is a {type(value).__name__}; "
            "vertices are integers, strings or tuples of them"
        )
    if depth and math.isfinite(value):
        return float(value)
    if not value.is_integer():
        raise InputError(f"{place(row)}: the vertex {show(value)} is not a whole number")
    if abs(int(value)) >= _exact_below(value):
        raise InputError(f"{place(row)}: the vertex {show(value)} is too large for an exact float")
    return int(value)
