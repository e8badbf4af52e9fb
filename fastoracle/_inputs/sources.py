"""Lists of source vertices, in a file or in a flag."""

import csv
from collections.abc import Iterator

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array
from fastoracle_kernels.text.tokens import COMMENT, MARKED, PLAIN

from .._base.arrow import plain, text_array
from .._base.errors import InputError, show
from .._base.numbers import is_number
from .._labels import Labels
from .._labels.kinds import IntegerLabels
from .._tabular.dialect import DELIMITERS, warn_of_comment
from .._tabular.names import VERTEX_COLUMNS, first_of, fold
from .._tabular.parquet import ParquetSheet
from .._tabular.text import BLANKS, WHOLE_LINE, Line, TextFile
from .._tabular.unpack import FilePath, open_input
from .vertices import find_all, find_some, unguard_labels

_HEADERS = ("source", "sources", "sourceid", "sourcenode", "src", "s", *VERTEX_COLUMNS)
_Entry = tuple[int, str]  # a line number and a label


def split_list(text: str) -> list[str]:
    """Split at commas, but not within quotes or within the brackets of a tuple."""
    try:
        cells = next(csv.reader([text.strip()], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"{show(text)} is not a comma-separated list") from error
    labels, depth = [""], 0
    for cell in cells:
        if depth > 0:
            labels[-1] += f", {cell}"
        else:
            labels.append(cell)
        if depth > 0 or cell.startswith("("):
            depth += cell.count("(") - cell.count(")")
    return [label if f'"{label}"' in text else label.strip() for label in labels if label.strip()]


def read_sources(path: FilePath, labels: Labels, *, encoding: str | None = None) -> Array:
    """Read a label per line, a line of labels, or a table with a column such as `source`."""
    with open_input(path) as source:
        if source.is_parquet:
            return _from_parquet(ParquetSheet(source), labels)
        file = TextFile(source, encoding)
        file.read_ahead()
    # Labels may hold commas and spaces, so the graph decides which way of splitting is right.
    best: tuple[float, list[_Entry], list[Line]] = (-1, [], [])
    for entries, titles in _readings(file, labels):
        share = float(np.mean(_known([label for _, label in entries], labels))) if entries else -1
        if share > best[0]:
            best = share, entries, titles
        if share == 1:
            break
    _, entries, titles = best
    if not entries:
        raise InputError(f"{file.name} lists no sources, one per line or in a column 'source'")
    for number, _, cells in titles:
        file.warn_once("title", number, f"{show(' '.join(cells))} is skipped as a title")
    lines, texts = zip(*entries, strict=True)
    used = set(lines)
    for row in file.sample(BLANKS):
        if row.kind == MARKED and len(row.cells) == 1 and row.number not in used:
            warn_of_comment(file, row)
    return find_all(unguard_labels(text_array(texts), labels), labels, file.places(np.array(lines)))


def _from_parquet(sheet: ParquetSheet, labels: Labels) -> Array:
    at = 0 if len(sheet.names) == 1 else _header_position(sheet.names)
    if at is None:
        raise InputError(f"{sheet.name} has no column 'source' among {show(sheet.names)}")
    return find_all(plain(sheet.column(at)), labels, sheet.place)


def _header_position(cells: list[str]) -> int | None:
    return first_of([fold(cell) for cell in cells], _HEADERS)


def _known(texts: list[str], labels: Labels) -> Array:
    return np.asarray(find_some(unguard_labels(text_array(texts), labels), labels, str) != NONE)


def _readings(file: TextFile, labels: Labels) -> Iterator[tuple[list[_Entry], list[Line]]]:
    """Yield the labels, and the lines skipped as titles, for each way to split the file."""
    for delimiter in WHOLE_LINE, *(d for d in DELIMITERS if d.encode() in file.head):
        rows = [row for row in file.sample(delimiter, strict=True) if _is_data(row, labels)]
        at, column = _find_header(rows, labels)
        if column is not None:
            yield [(row.number, "".join(row.cells[column:][:1])) for row in rows[at + 1 :]], []
            continue
        titles = rows[:1] if len(rows) > 1 and _is_title(rows[0], labels) else []
        rows = rows[len(titles) :]
        if len(rows) == 1 or all(len(row.cells) == 1 for row in rows):
            yield [(row.number, cell) for row in rows for cell in row.cells if cell], titles


def _is_data(row: Line, labels: Labels) -> bool:
    return row.kind not in (COMMENT, MARKED) or bool(_known(row.cells[:1], labels).all())


def _is_title(row: Line, labels: Labels) -> bool:
    numbered = isinstance(labels, IntegerLabels)
    return numbered and row.kind == PLAIN and not any(is_number(cell[:1]) for cell in row.cells)


def _find_header(rows: list[Line], labels: Labels) -> tuple[int, int | None]:
    for at, row in enumerate(rows[:20]):
        column, known = _header_position(row.cells), _known(row.cells, labels)
        if column is not None and not known.all():
            return at, column
        if known.any():
            break
    return 0, None
