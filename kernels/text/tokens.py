"""The tokenizer behind every line format: bytes to rows of cells, and cells to integers.

The input ends with a line end, which stops every scan. Cells are copied out trimmed and
unquoted, in Arrow's layout for strings. Cell 0 is empty and stands for any absent cell.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Scalar
from ..base.jit import kernel, step
from .lookup import Texts

# What a row looks like. Whether one that is MARKED, such as "#tag b", is a comment is left open.
PLAIN, COMMENT, MARKED, UNCLOSED = range(4)

_TAB, _LF, _CR, _SPACE, _QUOTE, _APOSTROPHE, _HASH, _PERCENT, _MINUS, _ZERO = b"\t\n\r \"'#%-0"


class RowIndex(NamedTuple):
    first: Array  # the first cell of each row
    width: Array  # its cells up to the last one that is not empty
    line: Array
    kind: Array


@step
def _byte(data: Array, at: Scalar) -> Scalar:
    return data[np.uint64(at)]


@step
def _ends_line(byte: Scalar) -> bool:
    return bool((byte == _LF) | (byte == _CR))


@step
def _is_blank(byte: Scalar) -> bool:
    return bool((byte == _SPACE) | (byte == _TAB))


@step
def _ends_cell(byte: Scalar, delimiter: int) -> bool:
    return bool(byte == delimiter or _ends_line(byte) or (byte == _TAB and delimiter == _SPACE))


@step
def _skip_padding(data: Array, at: int, delimiter: int) -> int:
    while _byte(data, at) == _SPACE or (_byte(data, at) == _TAB and delimiter != _TAB):
        at += 1
    return at


@step
def _row_kind(data: Array, at: int) -> int:
    if data[at] != _HASH and data[at] != _PERCENT:
        return PLAIN
    marker = data[at]
    while data[at] == marker:
        at += 1
    return COMMENT if _is_blank(data[at]) or _ends_line(data[at]) else MARKED


@step
def _closing_quote(data: Array, at: int, multiline: bool) -> int:
    """Return where the quote at `at` closes, or else where the search for that stopped."""
    quote = data[at]
    at += 1
    while at < len(data) and (multiline or not _ends_line(data[at])):
        if data[at] == quote:
            if data[at + 1] != quote:
                break
            at += 1
        at += 1
    return at


@step
def _copy_quoted(data: Array, at: int, close: int, text: Array, size: int) -> tuple[int, int]:
    """Return the new size of `text`, and how many line ends were copied."""
    breaks = 0
    while at < close:
        text[size] = data[at]
        size += 1
        breaks += data[at] == _LF or (data[at] == _CR and data[at + 1] != _LF)
        at += 2 if data[at] == data[close] else 1
    return size, breaks


@step
def _copy_bare(data: Array, at: int, delimiter: int, text: Array, size: int) -> tuple[int, int]:
    """Return the new size of `text`, and where the cell ends."""
    start = size
    while not _ends_cell(_byte(data, at), delimiter):
        text[np.uint64(size)] = _byte(data, at)
        size += 1
        at += 1
    while size > start and _is_blank(_byte(text, size - 1)):
        size -= 1
    return size, at


@kernel
def split_rows(
    data: Array,
    delimiter: int,
    single_quotes: bool,
    final: bool,
    line: int,
    cells: Texts,
    rows: RowIndex,
    done: Array,
) -> None:
    """Split lines, the first of which has the number `line`. A space stands for any blanks.

    Quotes follow RFC 4180. With `single_quotes`, apostrophes do too, but only within a line.
    Unless the data is `final`, stop before a row whose quote is still open. `done` receives the
    numbers of bytes, rows and cells that are finished, and the number of the next line.
    """
    spaced = delimiter == _SPACE
    other_quote = _APOSTROPHE if single_quotes else _QUOTE
    at = size = row = 0
    cell = 1
    cells.offsets[0] = cells.offsets[1] = 0
    done[0], done[1], done[2], done[3] = at, row, cell, line
    while at < len(data):
        at = _skip_padding(data, at, delimiter)
        kind = _row_kind(data, at)
        first, width = cell, 0
        rows.line[row] = line
        while not _ends_line(_byte(data, at)):
            start, quoted = size, False
            opening = _byte(data, at)
            if (opening == _QUOTE) | (opening == other_quote):
                multiline = kind == PLAIN and not spaced and opening == _QUOTE
                close = _closing_quote(data, at, multiline)
                if close == len(data) and not final:
                    return
                if close < len(data) and data[close] == opening:
                    after = close + 1 if spaced else _skip_padding(data, close + 1, delimiter)
                    quoted = _ends_cell(data[after], delimiter)
                    if quoted:
                        size, breaks = _copy_quoted(data, at + 1, close, cells.data, size)
                        at, line = after, line + breaks
                if multiline and not quoted and data[_closing_quote(data, at, False)] != _QUOTE:
                    kind = UNCLOSED
            elif spaced and kind == PLAIN and width > 1 and _row_kind(data, at) == COMMENT:
                _, at = _copy_bare(data, at, _LF, cells.data, size)  # a remark after the cells
                break
            if not quoted:
                size, at = _copy_bare(data, at, delimiter, cells.data, size)
            cell += 1
            cells.offsets[np.uint64(cell)] = size
            if size > start:
                width = cell - first
            if not _ends_line(_byte(data, at)):
                at = _skip_padding(data, at + 1, delimiter)
        at += 2 if data[at] == _CR and at + 1 < len(data) and data[at + 1] == _LF else 1
        rows.first[row], rows.width[row], rows.kind[row] = first, width, kind
        row, line = row + 1, line + 1
        done[0], done[1], done[2], done[3] = at, row, cell, line


@kernel
def parse_integers(cells: Texts, chosen: Array, values: Array) -> bool:
    """Parse the chosen cells, unless one is not an int64 exactly as Python would print it."""
    for i in range(len(chosen)):
        at, stop = cells.offsets[chosen[i]], cells.offsets[chosen[i] + 1]
        negative = at < stop and _byte(cells.data, at) == _MINUS
        at += negative
        digits = stop - at
        if not 0 < digits < 20 or (_byte(cells.data, at) == _ZERO and digits + negative > 1):
            return False
        value = np.uint64(0)
        for place in range(at, stop):
            digit = np.uint64(_byte(cells.data, place)) - np.uint64(_ZERO)
            if digit > np.uint64(9):
                return False
            value = value * np.uint64(10) + digit
        if np.int64(value) < 0:
            return False
        values[i] = -np.int64(value) if negative else np.int64(value)
    return True
