"""Rows that are cut at junctions: each piece is a link, with its row's columns and its own line."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import to_arrow, where
from ..._base.limits import check_size
from ..._graphs.edges import Direction, EdgeList
from ..._graphs.links import ROW_MARK, ColumnNames
from ..._graphs.weights import as_numbers
from ..._tabular.geometry import Geometry, with_geometry
from ..._tabular.polylines import Polylines

_BY_ROW = "directions", "closed", "spare", "halves"


@dataclass(frozen=True, eq=False)
class Pieces:
    """Every array but `metres` is by piece. A row without a line is kept as one piece."""

    geometry: Geometry
    row: Array
    tails: Array
    heads: Array
    shares: Array  # of the row's length
    shapes: pa.Array  # WKB
    metres: Array  # by row

    @classmethod
    def of(cls, geometry: Geometry, lines: Polylines, tails: Array, heads: Array) -> "Pieces":
        check_size(0, len(tails), "the split lines")
        n_rows, lengths = len(geometry.column), lines.total(geometry.steps(lines))
        metres = np.bincount(lines.row, lengths, n_rows)
        totals = metres[lines.row]
        counts = np.bincount(lines.row, minlength=n_rows)
        shares = np.divide(lengths, totals, out=1 / counts[lines.row], where=totals > 0)
        row, shapes = lines.row, lines.to_wkb()
        if len(missing := np.flatnonzero(counts == 0)):
            order = np.argsort(np.append(row, missing), kind="stable")
            row = np.append(row, missing)[order]
            tails, heads, shares = (
                np.pad(x, (0, len(missing)))[order] for x in (tails, heads, shares)
            )
            shapes = pa.concat_arrays([shapes, pa.nulls(len(missing), shapes.type)])
            shapes = shapes.take(to_arrow(order))
        return cls(geometry, row, tails, heads, shares, shapes, metres)

    def row_ends(self) -> tuple[Array, Array]:
        """Return the vertices at which each whole row starts and ends."""
        first = np.flatnonzero(np.diff(self.row, prepend=-1, append=-1))
        return self.tails[first[:-1]], self.heads[first[1:] - 1]

    def cut(self, rows: EdgeList, weight_names: Collection[str]) -> EdgeList:
        """Give each piece what its row says. The named columns are the weights, in that order."""
        by_row = {name: getattr(rows, name) for name in _BY_ROW}
        taken: dict[str, Any] = {
            name: values[self.row]
            for name, values in by_row.items()
            if isinstance(values, np.ndarray)
        }
        used = rows.used(Direction.BOTH)
        for name in "weights", "back_weights":
            if (weights := getattr(rows, name)) is not None:
                taken[name] = as_numbers(weights, len(rows.tails), rows.bad_weight, used)[self.row]
        assert rows.columns is not None  # they hold the geometry
        columns = rows.columns.drop_columns([self.geometry.name]).take(to_arrow(self.row))
        for name, weights in zip(weight_names, ("weights", "back_weights"), strict=False):
            if weights in taken:
                columns = self._shared_out(columns, name, taken[weights])
        return replace(
            rows,
            tails=self.tails,
            heads=self.heads,
            place=lambda piece: rows.place(self.row[piece]),
            shares=self.shares,
            ids=None,
            names=ColumnNames(),
            columns=self._with_shapes(columns),
            **taken,
        )

    def _shared_out(self, columns: pa.Table, name: str, weights: Array) -> pa.Table:
        """An exported piece must not claim the weight of its whole row."""
        if name not in columns.column_names:
            return columns
        shared = weights * np.where((weights > 0) & (weights < np.inf), self.shares, 1)
        column = where(np.isnan(shared), pa.nulls(len(shared), pa.float64()), to_arrow(shared))
        return columns.set_column(columns.column_names.index(name), name, column)

    def _with_shapes(self, columns: pa.Table) -> pa.Table:
        fields, name = list(columns.schema), "row"
        while name in columns.column_names:
            name = f"new_{name}"
        fields += [pa.field(name, pa.int64(), metadata=ROW_MARK)]
        fields += [pa.field(self.geometry.name, self.shapes.type)]
        cells = [*columns.columns, to_arrow(self.row.astype(np.int64)), self.shapes]
        table = pa.Table.from_arrays(cells, schema=pa.schema(fields))
        return with_geometry(table, self.geometry.name, self.geometry.crs)
