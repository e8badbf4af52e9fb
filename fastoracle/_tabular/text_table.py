"""A text file as a `Table`. It is read once, and only the columns that are wanted are kept."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_blank, is_text, matches, substitute, to_arrow, where
from .._base.errors import InputError, show
from .._base.limits import check_size
from .._base.numbers import as_text, concatenate, is_count, is_number, parse_numbers
from .._labels import Column
from .._readers.link_table.conventions import LINK_IDS, NAMES
from .dialect import Dialect, has_attributes
from .line_numbers import LineNumbers
from .names import fold
from .table import Table
from .text import BLANKS, Rows

_WKT_START = re.compile(r"(?i)'?(SRID=\d+;?\s*)?((MULTI)?LINESTRING|$)")
_ID_NAMES = {fold(name) for name in (*LINK_IDS, *NAMES)}
_INT32 = np.iinfo(np.int32)


class TextTable(Table):
    is_typed = False

    def __init__(self, dialect: Dialect, *, is_loose: bool, attribute: str) -> None:
        """With `is_loose`, rows may have any length. `attribute` is the key of a dict's weight."""
        self.lines = lines = LineNumbers()
        file = dialect.file
        super().__init__(dialect.names, _absent, dialect.where, lambda row: file.place(lines[row]))
        self.dialect, self._attribute = dialect, attribute
        self.has_dicts = not dialect.names and has_attributes(dialect.sample)
        self.usable = [0, 1, 2] if self.has_dicts else _usable_columns(dialect)
        self.also_wanted: list[int] = []
        self._others: list[int] = []
        self._widest = None if self.has_dicts or is_loose else max(self.usable, default=0) + 1
        self._split = next(filter(self._is_split, self.shape_columns), None)

    def fetch(self, ends: Iterable[int], others: Iterable[int]) -> None:
        if self._cells:
            return
        self._others = [*others, *self.also_wanted]
        decode = dict.fromkeys(self._others, False) | dict.fromkeys(ends, True)
        parts: dict[int, list[Column]] = {at: [] for at in decode}
        for rows in self._blocks():
            self.lines.extend(rows.line)
            check_size(0, len(self.lines), self.dialect.file.name)
            for at, blocks in parts.items():
                blocks.append(_narrow(self._read(rows, at, decode[at])))
        self._cells = {at: _joined(parts.pop(at)) for at in decode}

    def cells(self, at: int) -> Any:
        cells = super().cells(at)
        return cells.astype(np.int64, copy=False) if isinstance(cells, np.ndarray) else cells

    def take_ends(self, ends: Iterable[int]) -> list[Column]:
        """Hand out two columns, which may be int32, and keep them only if they have other uses."""
        return [self._cells[at] if at in self._others else self._cells.pop(at) for at in ends]

    def sample(self, at: int) -> list[str]:
        return ["".join(line.cells[at : at + 1]) for line in self.dialect.sample]

    def has_numbers(self, at: int) -> bool:
        shifted = self.has_dicts or (self._split is not None and at > self._split)
        return shifted or any(is_number(cell.replace(",", ".")) for cell in self.sample(at))

    def _kept(self, at: int) -> pa.Array:
        """Make numbers of a column that holds nothing else. "007" is a name."""
        column = self.arrow(at)
        if not is_text(column) or (blank := is_blank(column)).all():
            return column
        if (blank | matches(column, r"^-?(0|[1-9][0-9]{0,14})([.,][0-9]*)?([eE][-+]\d+)?$")).all():
            with suppress(InputError):
                numbers = to_arrow(parse_numbers(column, lambda *_: InputError()))
                return where(blank, pa.nulls(len(column), numbers.type), numbers)
        return column

    def _is_split(self, at: int) -> bool:
        """Tell whether a column holds WKT that lacks double quotes, and so falls apart."""
        dialect = self.dialect
        wide = [line.cells[at] for line in dialect.sample if len(line.cells) > len(self.names)]
        starts = all(cell and _WKT_START.match(cell) for cell in wide)
        return dialect.delimiter != BLANKS and bool(wide) and starts

    def _blocks(self) -> Iterator[Rows]:
        return self.dialect.blocks(self._widest if self._split is None else None)

    def _read(self, rows: Rows, at: int, decode: bool) -> Column:
        if self.has_dicts and at == 2:
            return _attribute(rows, self._attribute)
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


def _usable_columns(dialect: Dialect) -> list[int]:
    if dialect.names:
        return list(range(len(dialect.names)))
    width, rows = dialect.width, [line.cells for line in dialect.sample]
    # Some rows may add a weight or a remark; more words than usual may be a label that was split.
    extra = [cells[width:] for cells in rows if cells[width:]]
    weights = width == 2 and all(len(cells) == 1 and is_number(cells[0]) for cells in extra)
    remarks = dialect.numeric and not any(all(map(is_count, cells)) for cells in extra)
    if weights or remarks:
        width = max(map(len, rows))
    filled = [at for at in range(width) if any(any(cells[at : at + 1]) for cells in rows)]
    # Tabs also line columns up, which leaves empty ones between them.
    return filled if dialect.delimiter == "\t" else list(range(min(filled, default=0), width))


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


def _attribute(rows: Rows, key: str) -> Column:
    """Take one value from the dict that ends each row; it is empty where the key is absent."""
    cells, row = rows.spread(2)
    texts = as_text(rows.values(cells, rows.line[row], decode=False))
    keys = np.flatnonzero(matches(texts, rf"""^\{{?['"]{re.escape(key)}['"]:$"""))
    chosen = np.zeros(len(rows), np.int64)
    chosen[row[keys]] = cells[keys] + 1
    chosen[chosen >= rows.first + rows.width] = 0
    values = as_text(rows.values(chosen, rows.line, decode=False))
    return substitute(values, r"^np\.\w+\(|\)?[,}]$", "")
