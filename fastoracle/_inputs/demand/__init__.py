"""Demand: the volume between pairs of vertices, or at each vertex, from files and frames."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError
from ..._graphs.inner import InnerGraph
from ..._tabular import roles
from ..._tabular.frames import from_rows, is_column, is_instance
from ..._tabular.opening import is_path, is_table, load_table
from ..._tabular.table import Table
from ..lists import snap_rows
from ..vertices import label_column
from ..zones import Zones, zones_for
from . import long_table, matrix, tntp


class DemandRows(NamedTuple):
    """The user's rows, in their order."""

    vertices: Array
    volumes: Array  # all 1 if the table has none
    table: Table
    gaps: Array | None = None  # to the vertices, if the rows are points


class Demand(NamedTuple):
    """What a user has given."""

    volumes: Any
    nodes: Any = None  # a table that says which vertex stands for each zone
    encoding: str | None = None

    def between_pairs(self, graph: InnerGraph) -> tuple[Array, Array, Array]:
        """Return origins, destinations and volumes. Pairs may repeat."""
        if self._is_sparse:
            return matrix.from_sparse(self.volumes, graph)
        table = long_table.with_pairs_split(self._table())
        pair = long_table.named_pair(table.names)
        zones = self._zones(graph, table, pair or ())
        if not long_table.names_trips(table.names) and (found := matrix.read(table, zones)):
            return found
        if pair is None and table.geometry is not None:
            raise table.lacks("origin, destination and volume", " (places go with nearest=)")
        long_table.warn_of_unused_pair(table, pair)
        ends, volumes = long_table.read(table, pair, 2)
        origins, destinations = (zones.in_column(table, at) for at in ends)
        zones.warn_if_unsure(origins, destinations)
        return origins, destinations, volumes

    def at_vertices(self, graph: InnerGraph) -> tuple[Array, Array]:
        """Return vertices and volumes. Vertices may repeat."""
        return self.rows(graph)[:2]

    def rows(self, graph: InnerGraph) -> DemandRows:
        if self._is_sparse or long_table.named_pair((table := self._table()).names):
            raise InputError(
                "with nearest=, demand is a table of vertex and volume, such as population, "
                "and not one of trips"
            )
        if table.form == "array" and table.width == 1:
            if table.n_rows != (n := graph.n_vertices):
                raise InputError(f"demand has {table.n_rows:,} volumes for {n:,} vertices")
            return DemandRows(np.arange(n), long_table.volumes_in(table, 0), table)
        if self.nodes is None and (snapped := snap_rows(graph, table, roles.HOME)):
            return DemandRows(snapped[0], long_table.read(table, (), 0)[1], table, snapped[1])
        role = roles.HOME if self.nodes is None else (*roles.ZONE, *roles.HOME)
        named = label_column(table, role, graph.labels)
        [at], volumes = long_table.read(table, None if named is None else [named], 1)
        zones = self._zones(graph, table, [] if named is None else [named])
        vertices = zones.in_column(table, at)
        zones.warn_if_unsure(vertices)
        return DemandRows(vertices, volumes, table)

    @property
    def _is_sparse(self) -> bool:
        return is_instance(self.volumes, "scipy.sparse", "sparray", "spmatrix")

    def _table(self) -> Table:
        given = self.volumes
        is_columns = isinstance(given, dict) and any(map(is_column, given.values()))
        if not (is_path(given) or is_table(given) or is_columns):
            return from_rows(given, "demand").with_index_first()
        hints = {"header": long_table.is_header, "shapes": "Point|Polygon", "special": tntp.read}
        table = load_table(given, "demand", self.encoding, **hints)
        ids, names = table.row_ids, table.names
        if ids and ids.name == "index" and names and not table.n_index and not table.shape_columns:
            table = table.with_row_ids()  # it may hold the vertices, or a matrix's origins
            table.names[-1] = ""
        return table.with_index_first()

    def _zones(self, graph: InnerGraph, table: Table, ends: Sequence[int]) -> Zones:
        return zones_for(graph, table, ends, self.nodes, self.volumes, self.encoding)
