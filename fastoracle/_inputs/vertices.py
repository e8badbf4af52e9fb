"""From the cells of a table, or from typed text, to the vertices of a known graph."""

import csv
import unicodedata
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.arrow import is_blank, is_text, plain, text_array, to_arrow, to_numpy, where
from .._base.errors import InputError, NotFoundError, show
from .._base.numbers import as_text
from .._labels import Column, Labels, Place, as_column, item
from .._labels.kinds import IntegerLabels
from .._tabular.formulas import unguard
from .._tabular.roles import Role
from .._tabular.table import Table

_GAPS = "", "None", "nan"  # as `Table.sample` spells them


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


def label_column(
    table: Table, role: Role, labels: Labels, noun: str = "vertex", taken: Collection[int] = ()
) -> int | None:
    """Choose the column with a role. Among several, those count that name things of the graph."""
    return table.choose(role, f"the {noun}", taken, lambda at: known_share(table, at, labels) > 0)


def known_share(table: Table, at: int, labels: Labels) -> float:
    """Return how many of the first cells of a column are labels, among those that are filled."""
    texts = [text for text in table.sample(at) if text not in _GAPS]
    return float(are_known(texts, labels).mean()) if texts else 0


def are_known(texts: Sequence[str], labels: Labels) -> Array:
    return np.asarray(find_some(unguard_labels(text_array(texts), labels), labels, str) != NONE)


def label_cells(table: Table, at: int, labels: Labels) -> Column:
    return table.column(at) if table.is_typed else unguard_labels(table.column(at), labels)


def parse_labels(texts: Sequence[str], labels: Labels, place: Place, noun: str = "vertex") -> Array:
    """Return the numbers of labels that somebody typed."""
    # Bytes that the shell's locale cannot decode arrive as surrogates.
    decoded = (text.encode(errors="surrogateescape").decode(errors="replace") for text in texts)
    return find_all(text_array(decoded), labels, place, noun=noun)


def find_all(
    cells: Column, labels: Labels, place: Place, gaps: Array | None = None, noun: str = "vertex"
) -> Array:
    """Return the vertex or link of each cell. Only cells marked as `gaps` may name none."""
    found = find_some(cells, labels, place)
    unknown = found == NONE if gaps is None else (found == NONE) & ~gaps
    if not unknown.any():
        return found
    row = int(unknown.argmax())
    if empty_cells(cells)[row]:
        raise InputError(f"{place(row)}: a {noun} is missing")
    label = item(cells, row)
    problem = f"{show(label)} is not a {noun} of the graph{_lookalike(label, labels)}"
    raise NotFoundError(f"{place(row)}: {problem}")


def _lookalike(label: object, labels: Labels) -> str:
    """Explain a label that differs from a vertex only in how its accents are stored."""
    if isinstance(label, str):
        for form in unicodedata.normalize("NFC", label), unicodedata.normalize("NFD", label):
            if labels.find_one(form) is not None:
                return f", which spells {label[:80]!a} as {form[:80]!a}"
    return ""


def find_some(cells: Column, labels: Labels, place: Place) -> Array:
    """Return the vertex of each cell, or NONE."""
    filled = ~empty_cells(cells)
    if not filled.all():
        found, rows = indices(len(cells), NONE), np.flatnonzero(filled)
        if len(rows):
            some = cells[rows] if isinstance(cells, np.ndarray) else cells.take(to_arrow(rows))
            found[rows] = find_some(some, labels, lambda at: place(rows[at]))
        return found
    column = as_column(cells, place)[0]
    if isinstance(column, np.ndarray):
        if column.dtype == object:  # a spreadsheet mixes numbers and text in one column
            found = labels.find(column)
            rest = found == NONE
            found[rest] = labels.find(labels.parse(text_array(map(str, column[rest]))))
            return found
        if isinstance(labels, IntegerLabels):
            return labels.find(column)
        column = as_text(column)
    return labels.find(labels.parse(column))


def unguard_labels(cells: Column, labels: Labels) -> Column:
    """Undo the guard against formulas in cells of a text file, where that gives a vertex."""
    bare = unguard(cells) if is_text(cells) else cells
    return cells if bare is cells else where(find_some(bare, labels, str) != NONE, bare, cells)


def empty_cells(cells: Column) -> Array:
    if isinstance(cells, np.ndarray):
        if cells.dtype != object:
            return np.zeros(len(cells), bool)
        return np.array([cell is None or (type(cell) is str and not cell) for cell in cells], bool)
    if is_text(cells):
        return is_blank(plain(cells))
    empty = cells.is_null(nan_is_null=True) if pa.types.is_floating(cells.type) else cells.is_null()
    return to_numpy(empty, bool)
