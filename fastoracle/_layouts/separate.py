"""The separate layout: interval tables for each source on its own."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.detours.sweep import sweep
from fastoracle_kernels.detours.tree import dominator_tree
from fastoracle_kernels.separate import index, query
from fastoracle_kernels.separate.index import SeparateTables
from fastoracle_kernels.separate.profiles import SourceColumns, make_columns
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .base import Layout, Schema

_SCRATCH_BYTES = 280  # for each vertex and edge; most of it is reserved and never touched


class Separate(Layout):
    name = "separate"
    columns_class = SourceColumns

    def schemas(self) -> dict[str, Schema]:
        tree: Schema = {
            "vertex": Index,
            "size": Index,
            "distance": self._cost,
            "rank": Index,
            "critical": bool,
            "level": np.uint8,
            "row_length": Index,
        }
        return {"tree": tree, "intervals": {"first_rank": Index, "excess": self._cost}}

    def measure(self, columns: SourceColumns) -> Extent:
        return index.measure(columns)

    def bytes_needed(self, extent: Extent) -> int:
        return index.bytes_needed(extent, self.graph.n_vertices)

    def allocate(self, extents: Sequence[Extent]) -> SeparateTables:
        graph = self.graph
        return index.allocate(extents, graph.n_vertices, not graph.directed, self.vertex_failures)

    def fill(self, tables: SeparateTables, ordinal: int, columns: SourceColumns) -> None:
        index.fill(tables, ordinal, columns)

    def export(self, tables: SeparateTables, ordinal: int) -> SourceColumns:
        return index.export(tables, ordinal, self._cost)

    def answer(self, tables: SeparateTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def below(self, tables: SeparateTables, ordinal: int, vertex: int) -> Array:
        return index.below(tables, ordinal, vertex)

    def intervals_of(
        self, tables: SeparateTables, ordinal: int, source: int
    ) -> tuple[SeparateTables, int]:
        return tables, ordinal

    @property
    def _cost(self) -> DTypeLike:
        return Index if self.graph.network.counts_edges else np.float64


class Outgrown(Exception):
    """A source has more intervals than its builder allows."""


class SeparateBuilder:
    def __init__(
        self, graph: InnerGraph, vertex_failures: bool, most_cells: float = np.inf
    ) -> None:
        self.layout = Separate(graph, vertex_failures)
        self._most_cells = most_cells
        self._workspace = Workspace(_SCRATCH_BYTES * (graph.n_vertices + graph.n_edges))

    def columns(self, source: int) -> SourceColumns:
        network, vertex_failures = self.layout.graph.network, self.layout.vertex_failures
        with self._workspace.lease():
            tree, links = dominator_tree(network, source, vertex_failures)
            columns = make_columns(tree, sweep(tree, links))
        if len(columns.excess) > self._most_cells:
            raise Outgrown
        return columns
