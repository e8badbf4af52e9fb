"""Demand: the volume between pairs of vertices, or at each vertex, from files and frames."""

from typing import Any, NamedTuple

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError
from ..._graphs.inner import InnerGraph
from . import matrix, rows, tntp
from .cells import Cells, from_file, from_object, is_path, is_sparse
from .zones import Zones, zones_for


class Demand(NamedTuple):
    """What a user has given."""

    volumes: Any
    nodes: Any = None  # a table that says which vertex stands for each zone
    encoding: str | None = None

    def between_pairs(self, graph: InnerGraph) -> tuple[Array, Array, Array]:
        """Return origins, destinations and volumes. Pairs may repeat."""
        if is_sparse(self.volumes):
            return matrix.from_sparse(self.volumes, graph)
        cells = self._cells()
        zones = self._zones(graph, cells)
        if not rows.names_trips(cells.names) and (found := matrix.read(cells, zones)):
            return found
        return rows.between_pairs(cells, zones)

    def at_vertices(self, graph: InnerGraph) -> tuple[Array, Array]:
        """Return vertices and volumes. Vertices may repeat."""
        if is_sparse(self.volumes) or rows.named_pair((cells := self._cells()).names):
            raise InputError(
                "with nearest=, demand is a table of vertex and volume, such as population, "
                "and not one of trips"
            )
        return rows.at_vertices(cells, self._zones(graph, cells))

    def _cells(self) -> Cells:
        if is_path(self.volumes):
            return from_file(self.volumes, rows.recognise, self.encoding, tntp.read)
        return from_object(self.volumes, "demand")

    def _zones(self, graph: InnerGraph, cells: Cells) -> Zones:
        beside = self.volumes if is_path(self.volumes) else None
        return zones_for(graph, cells, self.nodes, beside, self.encoding)
