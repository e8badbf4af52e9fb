"""Text that lists vertices and is no table: a label on each line, or one line of labels."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from fastoracle_kernels.text.tokens import COMMENT, MARKED, PLAIN

from .._base.arrow import text_array
from .._base.errors import InputError, show
from .._base.numbers import is_number
from .._labels import Labels
from .._labels.kinds import IntegerLabels
from .._tabular import roles
from .._tabular.dialect import DELIMITERS, warn_of_comment
from .._tabular.headers import Match
from .._tabular.names import axis_positions, candidates
from .._tabular.table import Table
from .._tabular.text import BLANKS, WHOLE_LINE, Line, TextFile
from .vertices import are_known

_TOP_ROWS = 20  # among which a header stands
_Entry = tuple[int, str]  # a line number and a label


def is_header(cells: list[str]) -> Match:
    if candidates(cells, roles.VERTEX):
        return Match.SURE
    is_named = candidates(cells, roles.LISTED_VERTEX + roles.ZONE + roles.SHAPE_NAME)
    return Match(bool(is_named or axis_positions(cells)))


def read_list(file: TextFile, labels: Labels, name: str) -> Table | None:
    """Return one column of labels, or None if the file has a header above several columns."""
    delimiters = [delimiter for delimiter in DELIMITERS if delimiter.encode() in file.head]
    if any(_has_columns(file, delimiter, labels) for delimiter in delimiters):
        return None
    file.read_ahead()
    # Labels may hold commas and spaces, so the graph decides which way of splitting is right.
    best: tuple[float, list[_Entry], list[Line]] = (-1, [], [])
    for entries, titles in _readings(file, [WHOLE_LINE, *delimiters], labels):
        share = float(are_known([label for _, label in entries], labels).mean()) if entries else -1
        if share > best[0]:
            best = share, entries, titles
        if share == 1:
            break
    _, entries, titles = best
    if not entries:
        noun = "facilities" if name == "nearest" else name
        raise InputError(f"{file.name} lists no {noun}, one per line or in a column 'vertex'")
    for number, _, cells in titles:
        file.warn_once("title", number, f"{show(' '.join(cells))} is skipped as a title")
    lines, texts = zip(*entries, strict=True)
    used = set(lines)
    for row in file.sample(BLANKS):
        if row.kind == MARKED and len(row.cells) == 1 and row.number not in used:
            warn_of_comment(file, row)
    table = Table(["vertex"], lambda _: text_array(texts), file.name, file.places(np.array(lines)))
    table.is_typed = False
    return table


def _has_columns(file: TextFile, delimiter: str, labels: Labels) -> bool:
    rows = islice((row for row in file.sample(delimiter) if row.kind != COMMENT), _TOP_ROWS)
    for top, below in pairwise([*rows, Line(0, PLAIN, [])]):
        known = are_known([*top.cells, delimiter.join(top.cells)], labels)
        if len(top.cells) > 1 and is_header(top.cells) and not (known[:-1].all() or known[-1]):
            # "Node ID" above "New York" is one column.
            return delimiter != BLANKS or not are_known([" ".join(below.cells)], labels)[0]
        if known.any():
            break
    return False


def _readings(
    file: TextFile, delimiters: list[str], labels: Labels
) -> Iterator[tuple[list[_Entry], list[Line]]]:
    """Yield the labels, and the lines skipped as titles, for each way to split the file."""
    for delimiter in delimiters:
        rows = [row for row in file.sample(delimiter, strict=True) if _is_data(row, labels)]
        start = _below_header(rows, labels)
        titles = rows[:1] if not start and len(rows) > 1 and _is_title(rows[0], labels) else []
        rows = rows[start + len(titles) :]
        if len(rows) == 1 or all(len(row.cells) == 1 for row in rows):
            yield [(row.number, cell) for row in rows for cell in row.cells if cell], titles


def _is_data(row: Line, labels: Labels) -> bool:
    return row.kind not in (COMMENT, MARKED) or bool(are_known(row.cells[:1], labels).all())


def _is_title(row: Line, labels: Labels) -> bool:
    numbered = isinstance(labels, IntegerLabels)
    return numbered and row.kind == PLAIN and not any(is_number(cell[:1]) for cell in row.cells)


def _below_header(rows: list[Line], labels: Labels) -> int:
    for at, row in enumerate(rows[:_TOP_ROWS]):
        if are_known(row.cells, labels).any():
            break
        if len(row.cells) == 1 and is_header(row.cells):
            return at + 1
    return 0
