"""The shared layout: the paper's multi-source oracle."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.detours.sweep import sweep
from fastoracle_kernels.detours.tree import consistent_tree
from fastoracle_kernels.separate.index import SeparateTables
from fastoracle_kernels.shared import forest, index, query
from fastoracle_kernels.shared.index import SharedTables
from fastoracle_kernels.shared.split import Entries, PairColumns, split
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .base import Layout, Schema
from .separate import SeparateBuilder

# Applies a function to every source, under a title for the progress bar.
OverSources = Callable[[Callable[[int], Any], str], Iterator[Any]]


class Shared(Layout):
    name = "shared"
    columns_class = PairColumns

    def __init__(self, graph: InnerGraph, nodes: Array) -> None:
        super().__init__(graph, vertex_failures=False)
        self.forest, self.common_bytes = nodes, nodes.nbytes

    def schemas(self) -> dict[str, Schema]:
        return {"tree": dict.fromkeys(PairColumns._fields[:-1], Index), "near": {"near": Index}}

    def measure(self, columns: PairColumns) -> Extent:
        return index.measure(columns)

    def bytes_needed(self, extent: Extent) -> int:
        return index.bytes_needed(extent, self.graph.n_vertices)

    def allocate(self, extents: Sequence[Extent]) -> SharedTables:
        return index.allocate(extents, self.graph.n_vertices, self.forest)

    def fill(self, tables: SharedTables, ordinal: int, columns: PairColumns) -> None:
        index.fill(tables, ordinal, columns)

    def export(self, tables: SharedTables, ordinal: int) -> PairColumns:
        return index.export(tables, ordinal)

    def answer(self, tables: SharedTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def below(self, tables: SharedTables, ordinal: int, vertex: int) -> Array:
        return index.below(tables, ordinal, vertex)

    def intervals_of(
        self, tables: SharedTables, ordinal: int, source: int
    ) -> tuple[SeparateTables, int]:
        # One sweep costs less than reading every failure off the shared tables.
        builder = SeparateBuilder(self.graph, vertex_failures=False)
        separate, columns = builder.layout, builder.columns(source)
        intervals = separate.allocate([separate.measure(columns)])
        separate.fill(intervals, 0, columns)
        return intervals, 0


class SharedBuilder:
    """Goes over all sources twice to grow the forest; only then can a source's columns name it.

    With `keep`, the columns of the first pass are held. Without, they are made again, and memory
    follows the forest alone.
    """

    def __init__(
        self, graph: InnerGraph, seed: int, over_sources: OverSources, *, keep: bool
    ) -> None:
        self._graph = graph
        self._level = np.random.default_rng(seed).geometric(0.5, graph.n_vertices).astype(np.uint8)
        self._kept: dict[int, PairColumns] = {}
        self._pool = forest.no_entries(graph.n_vertices)
        for columns, entries in over_sources(self._split, "finding detours"):
            self._pool = forest.union(self._pool, entries)
            if keep:
                self._kept[int(columns.vertex[0])] = columns
        self._parent = indices(len(self._pool.entries) + 1, NONE)
        for _ in over_sources(self._link, "linking entries"):
            pass
        nodes, self._position = forest.plant(self._pool, self._parent)
        self.layout = Shared(graph, nodes)

    def columns(self, source: int) -> PairColumns:
        if source in self._kept:
            columns = self._kept.pop(source)
            highest = columns.entry
        else:
            columns, _ = self._split(source)
            # Dask hands workers read-only arrays, and the parents are known by now.
            parent = indices(len(self._parent))
            highest = forest.link(columns.vertex, columns.distance, self._pool, parent)
        return columns._replace(entry=self._position[highest])

    def _split(self, source: int) -> tuple[PairColumns, Entries]:
        tree, links = consistent_tree(self._graph.network, source)
        return split(tree, sweep(tree, links), self._level)

    def _link(self, source: int) -> None:
        if kept := self._kept.get(source):
            kept.entry[:] = forest.link(kept.vertex, kept.distance, self._pool, self._parent)
        else:
            tree, _ = consistent_tree(self._graph.network, source)
            forest.link(tree.vertex, tree.distance, self._pool, self._parent)
