"""Columns of cells, which are int64 or Arrow text, and the numbers that they spell."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .arrow import is_text, matches, plain, substitute, to_arrow, to_numpy, where
from .errors import InputError, show

Cells: TypeAlias = Any  # a column: int64, or Arrow text
# Makes the error for a row from what is wrong with its value, such as "is 'x', not a number".
Complaint: TypeAlias = Callable[[int, str], InputError]

NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_DECIMAL_COMMA = r"^[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?$"
_THOUSANDS_COMMA = r"^[-+]?[1-9][0-9]{0,2},[0-9]{3}$"
_GROUPED = r"^[-+]?[0-9]{1,3}([.,'\x{2019}\pZ][0-9]{3})+([.,][0-9]+)?$"
_NUMBER = re.compile(NUMBER)
_UNGROUP = "save it without separators and with a decimal point"


def is_number(cell: str) -> bool:
    return _NUMBER.match(cell) is not None


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 100


def as_text(column: Cells) -> pa.Array:
    if isinstance(column, pa.Array):
        return column
    if column.dtype == object:  # integers beyond 64 bits
        return pa.array(list(map(str, column)), pa.large_string())
    return to_arrow(column).cast(pa.large_string())


def concatenate(columns: Sequence[Cells]) -> Cells:
    if all(isinstance(column, np.ndarray) for column in columns):
        return np.concatenate([np.empty(0, np.int64), *columns])
    return pa.concat_arrays([as_text(column) for column in columns])


def parse_numbers(column: Cells, complain: Complaint) -> Array:
    """Return int64 if all cells are integers, or else float64 with NaN for the empty ones."""
    if isinstance(column, np.ndarray):
        return column
    texts = plain(column)
    if matches(texts, r"^-?[0-9]{1,18}$").all():
        return to_numpy(texts.cast(pa.int64()), np.int64)
    if matches(texts, r"^-?[0-9]{1,99}$").all():
        return np.array([int(text) for text in texts.to_pylist()], object)
    valid = matches(texts, NUMBER)
    if not valid.all():
        texts = substitute(texts, r"^[\s\pZ]+|[\s\pZ]+$", "")
        valid = matches(texts, NUMBER + r"|^(?i:[-+]?(inf|infinity|nan))$")
        commas = matches(texts, _DECIMAL_COMMA)
        if (bad := ~valid & ~commas & matches(texts, ".")).any():
            row = int(bad.argmax())
            grouped = matches(texts[row : row + 1], _GROUPED)[0]
            problem = f"which has its thousands marked; {_UNGROUP}" if grouped else "not a number"
            raise complain(row, f"is {show(column[row].as_py())}, {problem}")
        if commas.any():
            texts, valid = _with_decimal_points(texts, commas, complain), valid | commas
    numbers = np.full(len(texts), np.nan)
    numbers[valid] = to_numpy(texts.filter(to_arrow(valid)).cast(pa.float64()), np.float64)
    return numbers


def to_floats(column: Any, complain: Complaint) -> Array:
    """Return a column of Arrow or numpy as float64, with NaN where a cell is empty."""
    if is_text(column):
        column = parse_numbers(column, complain)
    if isinstance(column, np.ndarray) and column.dtype != object:
        return np.asarray(column, np.float64)
    if isinstance(column, pa.Array):
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            numbers, floats = np.full(len(column), np.nan), column.cast(pa.float64(), safe=False)
            numbers[to_numpy(floats.is_valid(), bool)] = to_numpy(floats.drop_null(), np.float64)
            return numbers
        column = column.to_pylist()
    return np.array([_to_float(value, row, complain) for row, value in enumerate(column)], float)


def _to_float(value: Any, row: int, complain: Complaint) -> float:
    if value is None:
        return np.nan
    if not isinstance(value, Real | Decimal | np.bool_):
        raise complain(row, f"is {show(value)}, not a number")
    try:
        return float(value)
    except OverflowError:
        return np.inf


def _with_decimal_points(texts: pa.Array, commas: Array, complain: Complaint) -> pa.Array:
    points, unclear = matches(texts, r"\."), matches(texts, _THOUSANDS_COMMA)
    if np.array_equal(commas, unclear):
        row, doubt = int(commas.argmax()), "where the comma could mark decimals or thousands"
    elif points.any():
        example = show(texts[int((commas & ~unclear).argmax())].as_py())
        row, doubt = int(points.argmax()), f"with a point, though {example} has a decimal comma"
    else:
        return where(commas, substitute(texts, ",", "."), texts)
    raise complain(row, f"is {show(texts[row].as_py())}, {doubt}; {_UNGROUP}")
