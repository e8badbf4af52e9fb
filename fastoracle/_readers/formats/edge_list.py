"""Text with one edge per line: plain edge lists, SNAP, KONECT, CSV and TSV."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError
from ..._base.limits import check_unlinked
from ..._base.numbers import is_number
from ..._graphs.edges import EdgeList
from ..._labels import Labels
from ..._tabular.dialect import CSV_DELIMITERS, Dialect, Match, find_dialect
from ..._tabular.names import fold, position
from ..._tabular.text import BLANKS, TextFile
from ..._tabular.text_table import TextTable
from ..link_table.assembly import read_table
from ..link_table.ends import named_ends
from ..options import Options
from .edge_list_checks import (
    question_labels,
    question_shape,
    refuse_other_shapes,
    refuse_second_header,
)
from .konect import with_copies, with_events
from .snap_header import number_ends, read_preamble

_DELIMITERS = {"csv": CSV_DELIMITERS[:-1], "tsv": ["\t"]}
_SHAPE_NAMES = "geometry", "wkt", "shape", "geom", "thegeom", "wkbgeometry"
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
        key = options.weight if isinstance(options.weight, str) else "weight"
        super().__init__(
            dialect, is_loose=bool(options.columns and not dialect.names), attribute=key
        )
        self.preamble, self._options = read_preamble(dialect.file, dialect.start), options
        self.arcs = self.preamble.arcs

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
        u, v = self.take_ends(ends)
        refuse_second_header(dialect, (ends[0], ends[1]), u, v, cast(Array, self.lines))
        labels, (tails, heads) = number_ends([u, v], preamble, self.place)
        if not self.names and not self._options.columns:
            question_shape(dialect, EdgeList(labels, tails, heads, self.place))
        question_labels(dialect, labels)
        return labels, [tails, heads]


def _dialect(file: TextFile, options: Options) -> Dialect:
    asked = [key for key in options.columns or () if isinstance(key, str) and not key.isdecimal()]
    weight = options.weight if not is_number(str(options.weight)) else None
    has_lines = re.search(rb"(?i)LINESTRING|010[25]0000", file.head[: 1 << 16]) is not None

    def recognise(cells: list[str]) -> Match:
        for names in asked, ["source", "target"]:
            if names and all(position(cells, name) is not None for name in names):
                return Match.SURE
        has_shapes = has_lines and any(fold(cell) in _SHAPE_NAMES for cell in cells)
        return Match(named_ends(cells) is not None or weight in cells[2:] or has_shapes)

    delimiters = _DELIMITERS.get(options.format or "")
    if options.format == "edgelist" and re.search(rb"(?m)^[^#%\s]*[^\s,;][ \t]+[^\s,;]", file.head):
        delimiters = [BLANKS]
    return find_dialect(file, recognise, delimiters)
