"""The rows of `access`: where people are, and the way back to the user's own points."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from .._base.arrow import to_arrow
from .._base.errors import InputError, require
from .._graphs.inner import InnerGraph
from .._inputs.demand import Demand
from .._spatial.points import Points
from .._spatial.positions import require_positions
from .._tabular.geometry import with_geometry
from .._tabular.table import Table


class Residents(NamedTuple):
    """All are by row. Rows that name no vertex have `gaps`, and rows with a place `points`."""

    vertices: Array
    volumes: Array | None = None
    gaps: Array | None = None
    points: Table | None = None

    @classmethod
    def of(cls, graph: InnerGraph, demand: Any, nodes: Any, encoding: str | None) -> "Residents":
        if demand is None:
            if nodes is not None:
                raise InputError("nodes= places the zones of demand=, which is missing")
            return cls(np.arange(graph.n_vertices, dtype=Index))
        rows = Demand(demand, nodes, encoding).rows(graph)
        is_placed = rows.gaps is not None or rows.table.geometry is not None
        return cls(rows.vertices, rows.volumes, rows.gaps, rows.table if is_placed else None)

    def beside(
        self, graph: InnerGraph, answers: dict[str, pa.Array], scenarios: pa.Array | None = None
    ) -> pa.Table:
        """Return the result. The answers go through all rows once, or once for each scenario."""
        count = len(self.vertices)
        rows = np.tile(np.arange(count), 1 if scenarios is None else len(scenarios))
        columns = {}
        if scenarios is not None:
            columns["scenario"] = scenarios.take(to_arrow(np.arange(len(scenarios)).repeat(count)))
        columns["vertex"] = graph.labels.take_arrow(self.vertices.take(rows))
        if self.volumes is not None:
            columns["volume"] = to_arrow(self.volumes.astype(np.float64).take(rows))
        columns |= answers
        if self.gaps is not None:
            columns["gap"] = to_arrow(self.gaps.take(rows))
        table = pa.Table.from_arrays(list(columns.values()), list(columns))
        return table if self.points is None else _with_points(table, self.points, rows, graph)


def _with_points(result: pa.Table, table: Table, rows: Array, graph: InnerGraph) -> pa.Table:
    """Add the user's columns, and last their shapes. A name that is taken gets `input_`."""
    shapely = require("shapely", "results on points")
    own, geometry, taken = table.to_arrow(), table.geometry, to_arrow(rows)
    if geometry is not None:
        shapes, crs = geometry.shapes, geometry.crs
    else:
        points = Points.in_table(table)
        assert points is not None
        shapes = shapely.points(points.xy)
        crs = points.system_beside(require_positions(graph, points.where))
    for name, column in zip(own.column_names, own.columns, strict=True):
        if geometry is None or name != geometry.name:
            while name in (*result.column_names, "scenario", "link", "geometry"):
                name = f"input_{name}"
            result = result.append_column(name, column.take(taken))
    wkb = pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.binary())
    return with_geometry(result.append_column("geometry", wkb.take(taken)), "geometry", crs)
