"""Tables as CSV text that is safe to open or print, and reads back to the same values."""

import numpy as np
import pyarrow as pa

from .._base.arrow import is_text, matches, plain, text_array, to_arrow, to_numpy, where
from .._base.errors import printable
from .._base.limits import MAX_EXACT_LENGTH
from .._tabular.formulas import guard

# Any likely delimiter, a line end, padding that would be trimmed, or the mark of a comment.
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[ #%]| $'


def csv_header(names: list[str], delimiter: str, *, terminal: bool) -> bytes:
    if all(name.isascii() and name.isidentifier() for name in names):
        return f"{delimiter.join(names)}\n".encode()  # which spares importing Arrow's functions
    columns = [text_array([name]) for name in names]
    return csv_rows(pa.Table.from_arrays(columns, names), delimiter, terminal=terminal)


def csv_rows(table: pa.Table, delimiter: str, *, terminal: bool) -> bytes:
    from pyarrow import csv

    columns = [_writable(plain(column), terminal) for column in table.columns]
    quoted = any(is_text(column) and matches(column, _NEEDS_QUOTES).any() for column in columns)
    # pyarrow quotes every text or none.
    options = csv.WriteOptions(
        include_header=False,
        batch_size=1 << 14,
        delimiter=delimiter,
        quoting_style="needed" if quoted else "none",
    )
    sink = pa.BufferOutputStream()
    csv.write_csv(pa.Table.from_arrays(columns, table.column_names), sink, options)
    return bytes(sink.getvalue())


def _writable(column: pa.Array, terminal: bool) -> pa.Array:
    kind = column.type
    if kind == pa.float64():
        return _without_exponents(column)
    if pa.types.is_primitive(kind) and not pa.types.is_interval(kind):
        return column
    if not is_text(column):
        known = to_numpy(column.is_valid(), bool)
        column = where(known, text_array(map(str, column.to_pylist())), _nulls(len(column)))
    if terminal and (unsafe := matches(column, r"\pC|\p{Zl}|\p{Zp}")).any():
        shown = text_array(printable(text or "") for text in column.to_pylist())
        column = where(unsafe, shown, column)
    return guard(column)


def _without_exponents(column: pa.Array) -> pa.Array:
    """Spell out whole numbers, which Arrow would write as 1e+10 from there on."""
    values = np.frombuffer(column.buffers()[1] or b"", np.float64)[column.offset :][: len(column)]
    whole = (abs(values) <= MAX_EXACT_LENGTH) & (values == np.rint(values))
    if column.null_count:
        whole &= to_numpy(column.is_valid(), bool)
    integers = to_arrow(np.where(whole, values, 0).astype(np.int64))
    if whole.all():
        return integers
    if not np.any(whole & (abs(values) >= 1e10)):
        return column
    return where(whole, integers.cast(pa.large_string()), column.cast(pa.large_string()))


def _nulls(size: int) -> pa.Array:
    return pa.nulls(size, pa.large_string())
