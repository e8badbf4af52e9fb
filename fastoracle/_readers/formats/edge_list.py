"""Text with one edge per line: plain edge lists, SNAP, KONECT, CSV and TSV."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import matches, substitute
from ..._base.errors import InputError
from ..._base.limits import check_unlinked
from ..._base.numbers import as_text, is_count, is_number
from ..._graphs.edges import EdgeList
from ..._labels import Column, Labels
from ..._tabular.dialect import CSV_DELIMITERS, Dialect, find_dialect
from ..._tabular.ends import named_ends
from ..._tabular.headers import Match, has_attributes
from ..._tabular.names import candidates, position
from ..._tabular.roles import SHAPE_NAME
from ..._tabular.text import BLANKS, Rows, TextFile
from ..._tabular.text_table import TextTable
from ..link_table.assembly import read_table
from ..options import Options
from .edge_list_checks import (
    refuse_other_shapes,
    refuse_second_header,
    warn_of_odd_labels,
    warn_of_odd_shape,
)
from .konect import with_copies, with_events
from .snap_header import number_ends, read_preamble

_DELIMITERS = {"csv": CSV_DELIMITERS[:-1], "tsv": ["\t"]}
_NOT_LENGTHS = {"positive": with_copies, "dynamic": with_events}  # by KONECT's kind of weight


def read(file: TextFile, options: Options) -> EdgeList:
    dialect = _dialect(file, options)
    if not dialect.names and not dialect.sample:
        raise InputError(f"{file.name} has no edges: it is empty, or all comments")
    if not options.columns:
        refuse_other_shapes(dialect)
    table = _EdgeTable(dialect, options)
    if table.has_dicts and options.weighted:
        options = replace(options, weight=True)
    reinterpret = None if dialect.names else _NOT_LENGTHS.get(table.preamble.weights)
    if reinterpret:
        table.also_wanted = [2, 3] if reinterpret is with_events else [2]
    edges = read_table(table, options)
    return reinterpret(edges, table) if reinterpret else edges


class _EdgeTable(TextTable):
    """Checks the ends against what the file declares, and against signs of other formats."""

    def __init__(self, dialect: Dialect, options: Options) -> None:
        super().__init__(dialect)
        self.has_dicts = not dialect.names and has_attributes(dialect.sample)
        self.usable = [0, 1, 2] if self.has_dicts else _usable_columns(dialect)
        is_loose = self.has_dicts or (options.columns and not dialect.names)
        self._widest = None if is_loose else max(self.usable, default=0) + 1
        self.preamble, self._options = read_preamble(dialect.file, dialect.start), options
        self.arcs = self.preamble.arcs
        self.also_wanted: list[int] = []

    def fetch(self, ends: Iterable[int], others: Iterable[int]) -> None:
        if not self._cells:
            self.also_wanted += others
        super().fetch(ends, self.also_wanted)

    def has_numbers(self, at: int) -> bool:
        return self.has_dicts or super().has_numbers(at)

    def _read(self, rows: Rows, at: int, decode: bool) -> Column:
        if self.has_dicts and at == 2:
            weight = self._options.weight
            return _attribute(rows, weight if isinstance(weight, str) else "weight")
        return super()._read(rows, at, decode)

    def number_ends(self, ends: Sequence[int]) -> tuple[Labels, list[Array]]:
        dialect, preamble, n_rows = self.dialect, self.preamble, len(self.lines)
        file = dialect.file
        if self._options.format == "edgelist":
            preamble = replace(preamble, n_vertices=())
        elif n_rows < preamble.n_edges:
            counts = f"the file declares {preamble.n_edges:,} edges but has {n_rows:,}"
            advice = "format='edgelist' reads it as it is"
            raise file.error(preamble.line, f"{counts}, so it seems cut short ({advice})")
        check_unlinked(preamble.all_vertices, n_rows, file.place(preamble.line))
        # The ends may be int32, and are kept only if they have other uses.
        u, v = (self._cells[at] if at in self.also_wanted else self._cells.pop(at) for at in ends)
        refuse_second_header(dialect, (ends[0], ends[1]), u, v, cast(Array, self.lines))
        labels, (tails, heads) = number_ends([u, v], preamble, self.place)
        if not self.names and not self._options.columns:
            warn_of_odd_shape(dialect, EdgeList(labels, tails, heads, self.place))
        warn_of_odd_labels(dialect, labels)
        return labels, [tails, heads]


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


def _dialect(file: TextFile, options: Options) -> Dialect:
    asked = [key for key in options.columns or () if isinstance(key, str) and not key.isdecimal()]
    weight = options.weight if not is_number(str(options.weight)) else None
    has_lines = re.search(rb"(?i)LINESTRING|010[25]0000", file.head[: 1 << 16]) is not None

    def recognise(cells: list[str]) -> Match:
        for names in asked, ["source", "target"]:
            if names and all(position(cells, name) is not None for name in names):
                return Match.SURE
        has_shapes = has_lines and bool(candidates(cells, SHAPE_NAME))
        return Match(named_ends(cells) is not None or weight in cells[2:] or has_shapes)

    delimiters = _DELIMITERS.get(options.format or "")
    if options.format == "edgelist" and re.search(rb"(?m)^[^#%\s]*[^\s,;][ \t]+[^\s,;]", file.head):
        delimiters = [BLANKS]
    return find_dialect(file, recognise, delimiters)
