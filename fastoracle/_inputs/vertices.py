"""From the cells of a table, or from typed text, to the vertices of a known graph."""

import unicodedata
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.arrow import is_blank, is_text, plain, text_array, to_arrow, to_numpy, where
from .._base.errors import InputError, NotFoundError, show
from .._base.numbers import as_text
from .._labels import Column, Labels, Place, as_column, item
from .._labels.kinds import IntegerLabels
from .._tabular.formulas import unguard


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
        for twin in unicodedata.normalize("NFC", label), unicodedata.normalize("NFD", label):
            if labels.find_one(twin) is not None:
                return f", which spells {label[:80]!a} as {twin[:80]!a}"
    return ""


def find_some(cells: Column, labels: Labels, place: Place) -> Array:
    """Return the vertex of each int64 or Arrow cell, or NONE."""
    filled = ~empty_cells(cells)
    if not filled.all():
        found, rows = indices(len(cells), NONE), np.flatnonzero(filled)
        if len(rows):
            found[rows] = find_some(cells.take(to_arrow(rows)), labels, lambda at: place(rows[at]))
        return found
    column = cells if isinstance(cells, np.ndarray) else as_column(cells, place)[0]
    if isinstance(column, np.ndarray):
        if column.dtype == object or isinstance(labels, IntegerLabels):
            return labels.find(column)
        column = as_text(column)
    return labels.find(labels.parse(column))


def unguard_labels(cells: Column, labels: Labels) -> Column:
    """Undo the guard against formulas in cells of a text file, where that gives a vertex."""
    bare = cells if isinstance(cells, np.ndarray) else unguard(cells)
    return cells if bare is cells else where(find_some(bare, labels, str) != NONE, bare, cells)


def empty_cells(cells: Column) -> Array:
    if isinstance(cells, np.ndarray):
        return np.zeros(len(cells), bool)
    if is_text(cells):
        return is_blank(plain(cells))
    empty = cells.is_null(nan_is_null=True) if pa.types.is_floating(cells.type) else cells.is_null()
    return to_numpy(empty, bool)
