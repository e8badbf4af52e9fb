"""Formats that declare their size and number their vertices from 1."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index

from ..._base.errors import InputError, show
from ..._base.limits import check_size, check_unlinked
from ..._base.numbers import concatenate, is_count, parse_numbers
from ..._graphs.edges import EdgeList
from ..._labels import Column, Place, RangeLabels, item
from ..._tabular.line_numbers import LineNumbers
from ..._tabular.text import Rows, TextFile


def read_counts(file: TextFile, line: int, cells: Sequence[str], form: str) -> tuple[int, int]:
    """Read the numbers of vertices and edges from a header of the given `form`."""
    if len(cells) != 2 or not all(map(is_count, cells)):
        raise file.error(line, f"expected {form!r} with whole numbers; found {show(list(cells))}")
    n, m = map(int, cells)
    check_size(n, m, file.place(line))
    return n, m


def check_count(file: TextFile, line: int, declared: int, found: int, noun: str) -> None:
    if found != declared:
        cause = ", so it seems cut short" * (found < declared)
        raise file.error(line, f"the file declares {declared:,} {noun} but has {found:,}{cause}")


def vertex_numbers(ids: Column, n: int, place: Place) -> Array:
    """Turn ids from 1 to n into vertex numbers."""

    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{place(row)}: the vertex {problem}")

    numbers = parse_numbers(ids, complain)
    bad = ~((numbers >= 1) & (numbers <= n))
    if numbers.dtype.kind == "f":
        bad |= numbers != np.rint(numbers)
    if bad.any():
        row = int(bad.argmax())
        problem = f"{show(item(ids, row))} is not a whole number in the declared range 1 to {n:,}"
        raise complain(row, "is missing" if item(ids, row) == "" else problem)
    return np.asarray((numbers - 1).astype(Index))


class NumberedEdges:
    """Collects the edges between vertices 1 to n, block by block."""

    def __init__(self, file: TextFile, n: int) -> None:
        self._file, self._n = file, n
        self._tails = [np.empty(0, Index)]
        self._heads = [np.empty(0, Index)]
        self._lines = LineNumbers()
        self._weights: list[Column] = []

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, tails: Column, heads: Column, lines: Array, weights: Column = None) -> None:
        place = self._file.places(lines)
        self._tails.append(vertex_numbers(tails, self._n, place))
        self._heads.append(vertex_numbers(heads, self._n, place))
        self._lines.extend(lines)
        if weights is not None:
            self._weights.append(weights)

    def add_rows(self, rows: Rows, tail: int | Array, weight: int | Array | None) -> None:
        """Add an edge per row, from the cells at positions `tail` and `tail + 1`."""
        weights = None if weight is None else rows.column(weight, decode=False)
        self.add(rows.column(tail), rows.column(tail + 1), rows.line, weights)

    def weights(self) -> Column | None:
        return concatenate(self._weights) if self._weights else None

    def edge_list(self, arcs: bool | Array | None) -> EdgeList:
        check_unlinked(self._n, len(self), self._file.name)
        tails, heads = np.concatenate(self._tails), np.concatenate(self._heads)
        file, lines = self._file, self._lines
        labels = RangeLabels(range(1, self._n + 1))
        return EdgeList(labels, tails, heads, lambda row: file.place(lines[row]), arcs=arcs)
