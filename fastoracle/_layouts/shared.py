"""The shared layout: the multi-source oracle of Gupta and Singh (2018)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.replacement.sweep import sweep
from fastoracle_kernels.replacement.tree import consistent_tree
from fastoracle_kernels.shared import forest, index, query
from fastoracle_kernels.shared.index import SharedTables
from fastoracle_kernels.shared.split import Entries, PairColumns, split
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .base import Layout, Made, Schema

# Applies a function to every source, under a title for the progress bar.
OverSources = Callable[[Callable[[int], Any], str], Iterator[Any]]


class Shared(Layout):
    name = "shared"
    columns_class = PairColumns

    def __init__(self, graph: InnerGraph, nodes: Array) -> None:
        super().__init__(graph, vertex_failures=False)
        self.forest, self.common_bytes = nodes, nodes.nbytes

    def schemas(self, version: int) -> dict[str, Schema]:
        return {"tree": dict.fromkeys(PairColumns._fields[:-1], Index), "near": {"near": Index}}

    def common_files(self) -> dict[str, dict[str, Array]]:
        return {"forest": {name: self.forest[name] for name in forest.NODE.names or ()}}

    def measure(self, columns: PairColumns) -> Extent:
        return index.measure(columns)

    def bytes_needed(self, ordinal: int, extent: Extent) -> int:
        return index.bytes_needed(extent, self.graph.n_vertices)

    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> SharedTables:
        return index.allocate(extents, self.graph.n_vertices, self.forest)

    def fill(self, tables: SharedTables, ordinal: int, columns: PairColumns) -> None:
        index.fill(tables, ordinal, columns)

    def export(self, tables: SharedTables, ordinal: int) -> PairColumns:
        return index.export(tables, ordinal)

    def answer(self, tables: SharedTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def below(self, tables: SharedTables, ordinal: int, vertex: int) -> Array:
        return index.below(tables, ordinal, vertex)


class SharedBuilder:
    """Goes over all sources twice to grow the forest; only then can a source's columns name it.

    With `keep`, the columns of the first pass are held. Without, they are made again, and memory
    follows the forest alone.
    """

    def __init__(
        self, graph: InnerGraph, sources: Array, seed: int, over_sources: OverSources, *, keep: bool
    ) -> None:
        self._graph, self.roots = graph, sources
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

    def make(self, ordinal: int) -> Made:
        source = int(self.roots[ordinal])
        if source in self._kept:
            columns = self._kept.pop(source)
            highest = columns.entry
        else:
            columns, _ = self._split(source)
            # Dask hands workers read-only arrays, and the parents are known by now.
            parent = indices(len(self._parent))
            highest = forest.link(columns.vertex, columns.distance, self._pool, parent)
        return Made(columns._replace(entry=self._position[highest]), index.measure(columns))

    def _split(self, source: int) -> tuple[PairColumns, Entries]:
        tree, non_tree = consistent_tree(self._graph.network, source)
        return split(tree, sweep(tree, non_tree), self._level)

    def _link(self, source: int) -> None:
        if kept := self._kept.get(source):
            kept.entry[:] = forest.link(kept.vertex, kept.distance, self._pool, self._parent)
        else:
            tree, _ = consistent_tree(self._graph.network, source)
            forest.link(tree.vertex, tree.distance, self._pool, self._parent)
