"""The separate layout: a tree with profiles for each source on its own."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.containers.csr import is_tiny
from fastoracle_kernels.replacement.search import Layer, Network
from fastoracle_kernels.replacement.sweep import sweep
from fastoracle_kernels.replacement.tree import dominator_tree
from fastoracle_kernels.separate import index, query
from fastoracle_kernels.separate.columns import SourceColumns, converted, measure
from fastoracle_kernels.separate.index import SeparateTables, Traits
from fastoracle_kernels.separate.profiles import make_columns
from fastoracle_kernels.tables.extent import WIDTHS, Extent, Width
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .base import Layout, Made, Schema

SCRATCH_BYTES = 280  # for each vertex and edge; most of it is reserved and never touched


class ProfileLayout(Layout):
    """A layout whose trees are dominator trees with profiles."""

    columns_class = SourceColumns
    traits: Traits

    def make(self, network: Network, source: int | Layer, workspace: Workspace) -> Made:
        with workspace.lease():
            tree, non_tree = dominator_tree(network, source, self.vertex_failures)
            columns = make_columns(tree, sweep(tree, non_tree))
            if network.fits_uint32 and not self.traits.is_tiny:  # a tiny core was swept in floats
                columns = converted(columns, Width(Index, Index))
            extent = self.measure(columns)
            return Made(converted(columns, WIDTHS[extent.width], copy=True), extent)

    def traits_with(self, *, stage_is_distance: bool, keeps_distances: bool) -> Traits:
        graph = self.graph
        tiny = is_tiny(graph.n_vertices, len(graph.csr.head))
        return Traits(
            not graph.directed, self.vertex_failures, stage_is_distance, keeps_distances, tiny
        )

    def schemas(self, version: int) -> dict[str, Schema]:
        cost = self._stored_cost(version)
        tree: Schema = {
            "vertex": Index,
            "size": Index,
            "distance": cost,
            "rank": Index,
            "critical": bool,
            "level": np.uint8,
            "row_length": Index,
        }
        return {"tree": tree, "intervals": {"first_rank": Index, "excess": cost}}

    def stored(self, columns: SourceColumns) -> SourceColumns:
        return converted(columns, Width(Index, self._stored_cost()))

    def measure(self, columns: SourceColumns) -> Extent:
        return measure(columns, self.traits.stage_is_distance)

    def _stored_cost(self, version: int = 2) -> type:
        graph = self.graph
        whole = (
            not (graph.directed or graph.weighted) if version == 1 else graph.network.fits_uint32
        )
        return Index if whole else np.float64


class Separate(ProfileLayout):
    name = "separate"

    @cached_property
    def traits(self) -> Traits:  # type: ignore[override]
        graph = self.graph
        counts_edges = not graph.weighted and not graph.has_parallel_arcs
        return self.traits_with(stage_is_distance=counts_edges, keeps_distances=not counts_edges)

    def bytes_needed(self, ordinal: int, extent: Extent) -> int:
        return index.bytes_needed(extent, self.graph.n_vertices, self.traits)

    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> SeparateTables:
        return index.allocate(extents, [self.graph.n_vertices] * len(extents), self.traits)

    def fill(self, tables: SeparateTables, ordinal: int, columns: SourceColumns) -> None:
        index.fill(tables, ordinal, columns)

    def export(self, tables: SeparateTables, ordinal: int) -> SourceColumns:
        return index.export(tables, ordinal)

    def answer(self, tables: SeparateTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def below(self, tables: SeparateTables, ordinal: int, vertex: int) -> Array:
        return index.below(tables, self.graph.csr, ordinal, vertex)


class Outgrown(Exception):
    """A source has more intervals than its builder allows."""


class SeparateBuilder:
    def __init__(
        self, graph: InnerGraph, sources: Array, vertex_failures: bool, most_cells: float = np.inf
    ) -> None:
        self.layout, self.roots = Separate(graph, vertex_failures), sources
        self._most_cells = most_cells
        self._workspace = Workspace(SCRATCH_BYTES * (graph.n_vertices + graph.n_edges))

    def make(self, ordinal: int) -> Made:
        made = self.layout.make(
            self.layout.graph.network, int(self.roots[ordinal]), self._workspace
        )
        if len(made.columns.excess) > self._most_cells:
            raise Outgrown
        return made
