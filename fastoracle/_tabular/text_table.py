"""A text file as a `Table`. It is read once, and only the columns that are wanted are kept."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_blank, is_text, matches, substitute, to_arrow, with_nulls
from .._base.errors import InputError, show
from .._base.limits import check_size
from .._base.numbers import as_text, concatenate, is_number, parse_numbers
from .._labels import Column
from .dialect import Dialect
from .formulas import unguard_all
from .line_numbers import LineNumbers
from .names import fold
from .roles import LINK_IDS, NAMES
from .table import Table
from .text import BLANKS, BLOCK_BYTES, Rows

_WKT_START = re.compile(r"(?i)'?(SRID=\d+;?\s*)?((MULTI)?(LINESTRING|POLYGON)|$)")
_ID_NAMES = {fold(name) for name in (*LINK_IDS, *NAMES)}
_INT32 = np.iinfo(np.int32)


class TextTable(Table):
    is_typed = False

    def __init__(self, dialect: Dialect) -> None:
        file, lines = dialect.file, LineNumbers()
        width = len(dialect.names) or max((len(row.cells) for row in dialect.sample), default=0)
        super().__init__(
            dialect.names, _absent, dialect.where, lambda row: file.place(lines[row]), width=width
        )
        self.dialect, self.lines = dialect, lines
        self.name, self.delimiter = file.name, dialect.delimiter
        self._widest: int | None = width  # the most cells that a row may have
        self._split = next(filter(self._is_split, self.shape_columns), None)

    def fetch(self, ends: Iterable[int], others: Iterable[int]) -> None:
        if self._cells:
            return
        decode = dict.fromkeys(others, False) | dict.fromkeys(ends, True)
        parts: dict[int, list[Column]] = {at: [] for at in decode}
        for rows in self._blocks(BLOCK_BYTES):
            self.lines.extend(rows.line)
            check_size(0, len(self.lines), self.name)
            for at, blocks in parts.items():
                blocks.append(_narrow(self._read(rows, at, decode[at])))
        self._cells = {at: _joined(parts.pop(at)) for at in decode}

    def load(self) -> Table:
        self.fetch(self.usable, ())
        return self

    def batches(self, size: int) -> Iterator[Table]:
        for rows in self._blocks(size):
            columns = [self._read(rows, at, True) for at in range(self.width)]
            batch = self.with_columns(self.names, columns.__getitem__)
            batch.place = rows.file.places(rows.line)
            yield batch

    def cells(self, at: int) -> Any:
        cells = super().cells(at)
        return cells.astype(np.int64, copy=False) if isinstance(cells, np.ndarray) else cells

    def arrow(self, at: int) -> pa.Array:
        column = super().arrow(at)
        return unguard_all(column) if is_text(column) else column

    def sample(self, at: int) -> list[str]:
        return ["".join(line.cells[at : at + 1]) for line in self.dialect.sample]

    def has_numbers(self, at: int) -> bool:
        shifted = self._split is not None and at > self._split
        return shifted or any(is_number(cell.replace(",", ".")) for cell in self.sample(at))

    def _kept(self, at: int) -> pa.Array:
        """Make numbers of a column that holds nothing else. "007" is a name."""
        column = self.arrow(at)
        if not is_text(column) or (blank := is_blank(column)).all():
            return column
        if (blank | matches(column, r"^-?(0|[1-9][0-9]{0,14})([.,][0-9]*)?([eE][-+]\d+)?$")).all():
            with suppress(InputError):
                numbers = to_arrow(parse_numbers(column, lambda *_: InputError()))
                return with_nulls(numbers, blank)
        return column

    def _is_split(self, at: int) -> bool:
        """Tell whether a column holds WKT that lacks double quotes, and so falls apart."""
        dialect = self.dialect
        wide = [line.cells[at] for line in dialect.sample if len(line.cells) > len(self.names)]
        starts = all(cell and _WKT_START.match(cell) for cell in wide)
        return dialect.delimiter != BLANKS and bool(wide) and starts

    def _blocks(self, size: int) -> Iterator[Rows]:
        return self.dialect.blocks(self._widest if self._split is None else None, size)

    def _read(self, rows: Rows, at: int, decode: bool) -> Column:
        position: int | Array = at
        if self._split is not None and at >= self._split:
            surplus = np.maximum(rows.width - len(self.names), 0)
            if at == self._split:
                return _rejoined(rows, at, surplus, self.dialect.delimiter)
            position = at + surplus
        if not decode and fold(self.name_of(at)) in _ID_NAMES:
            try:
                return rows.column(position)
            except InputError:  # the edges are sound without it
                doubt = f"{show(self.name_of(at))} is not UTF-8 (encoding= names its code page)"
                rows.file.warn_once("encoding", None, doubt)
        return rows.column(position, decode=decode)


def _absent(at: int) -> Any:
    raise LookupError(f"column {at} was not fetched")


def _narrow(block: Column) -> Column:
    """Halve the memory that integers take, while they are still in the cache."""
    if isinstance(block, np.ndarray) and block.min(initial=0) >= _INT32.min:
        return block.astype(np.int32) if block.max(initial=0) <= _INT32.max else block
    return block


def _joined(blocks: list[Column]) -> Column:
    are_integers = all(isinstance(block, np.ndarray) for block in blocks)
    return np.concatenate(blocks) if are_integers else concatenate(blocks)


def _rejoined(rows: Rows, at: int, surplus: Array, delimiter: str) -> Column:
    import pyarrow.compute as pc

    counts = np.where(rows.width > at, surplus + 1, 0)
    offsets = np.append(0, np.cumsum(counts))
    row = np.repeat(np.arange(len(rows)), counts)
    cells = rows.first[row] + at + np.arange(len(row)) - offsets[row]
    pieces = as_text(rows.values(cells, rows.line[row], decode=False))
    lists = pa.LargeListArray.from_arrays(to_arrow(offsets), pieces)
    texts = pc.binary_join(lists, pa.scalar(delimiter, pa.large_string()))
    problem = "there are too many cells (quote a value that holds the delimiter)"
    rows.refuse((surplus > 0) & ~matches(texts, r"\(.*\)\s*'?$"), problem)
    return substitute(texts, "^'|'$", "")
