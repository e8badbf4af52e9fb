"""Decide what the ids of a text file are: integers if they all spell one, or else text."""

from decimal import Decimal

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_blank, matches, to_arrow, to_numpy
from .._base.errors import InputError, show, warn
from .._base.limits import MAX_EXACT_LENGTH
from .._base.numbers import as_text
from .._labels import Column, Place, as_column
from .._tabular.formulas import unguard_all

_INTEGER = r"^(0|-?[1-9][0-9]{0,999})$"
# As pandas, numpy and R write whole numbers: 7.0, 7.000e+00, 1e+05. "007" and "1e5" are names.
_FLOAT = r"^-?(0|[1-9][0-9]{0,99})(\.[0-9]{1,99}([eE][-+]?[0-9]{1,3})?|[eE][-+][0-9]{1,3})$"
DASHES = r"\p{Pd}+|\x{2212}|\?+|\.+"  # what people type where a value is missing
_GAP = (
    rf"(?i)^({DASHES}|[\pP\pS]+|#?n[./]?a\.?|<na>|nan|null|none|nil|\\N|unknown|missing|#\w+[!?])$"
)
_SPREADSHEET_ROUNDS_FROM = 10**11


def typed_ids(columns: list[Column], place: Place) -> list[Column]:
    """Give columns of one length a common type."""
    if all(isinstance(column, np.ndarray) for column in columns):
        return columns
    texts = pa.concat_arrays([as_text(column) for column in columns])
    size = len(columns[0])
    ids = _typed(texts, lambda at: place(at % size))
    return [ids[size * at : size * (at + 1)] for at in range(len(columns))]


def typed_names(texts: pa.Array) -> Column:
    """Type the names that a file declares for its vertices, among which "1.5" is a fine one."""
    integer = matches(texts, _INTEGER)
    return _integers(texts, integer, str) if integer.all() else texts


def vertex_names(texts: pa.Array, n: int, asked: str | None, place: str) -> Column | None:
    """Return `typed_names` if each of n vertices has its own, which they must if `asked` for."""
    if len(texts.unique()) == n and not is_blank(texts).any():
        return typed_names(texts)
    if asked:
        problem = "does not give every vertex a name of its own"
        raise InputError(f"{place}: columns={show(asked)} {problem}")
    return None


def _typed(texts: pa.Array, place: Place) -> Column:
    if (empty := is_blank(texts)).any():
        raise InputError(f"{place(int(empty.argmax()))}: a vertex is missing")
    integer = matches(texts, _INTEGER)
    strays = np.flatnonzero(~integer)
    if _all_match(texts, strays, _FLOAT):
        return _integers(texts, integer, place)
    are_few = len(strays) <= max(len(texts) // 10, len(texts) > 4)
    if are_few or (integer.any() and _all_match(texts, strays, _GAP)):
        stray = show(texts[int(strays[0])].as_py())
        warn(f"{place(int(strays[0]))}: {stray} is not an integer, so all vertices are text")
    return unguard_all(texts)


def _all_match(texts: pa.Array, rows: Array, pattern: str) -> bool:
    """The first row settles it for most columns."""
    return all(matches(texts.take(to_arrow(some)), pattern).all() for some in (rows[:1], rows))


def _integers(texts: pa.Array, integer: Array, place: Place) -> Column:
    if matches(texts, r"^-?[0-9]{1,18}$").all():
        return to_numpy(texts.cast(pa.int64()), np.int64)
    if matches(texts, r"^-?[0-9]{1,15}(\.0+)?$").all():
        return to_numpy(texts.cast(pa.float64()), np.float64).astype(np.int64)
    distinct = texts.dictionary_encode()
    codes = to_numpy(distinct.indices, np.int32)
    first = np.unique(codes, return_index=True)[1]
    spelled = zip(texts.take(to_arrow(first)).to_pylist(), first.tolist(), strict=True)
    values = [int(text) if integer[at] else _whole(text, place(at)) for text, at in spelled]
    return as_column(values, place)[0][codes]


def _whole(text: str, place: str) -> int:
    value = Decimal(text)
    if value != value.to_integral_value():
        advice = "columns= chooses other columns"
        raise InputError(f"{place}: the vertex {show(text)} is not a whole number ({advice})")
    if abs(value) >= (_SPREADSHEET_ROUNDS_FROM if "E" in text else MAX_EXACT_LENGTH):
        raise InputError(f"{place}: the vertex {show(text)} has been rounded; save all its digits")
    return int(value)
