"""The hub layout: any source and any target. To builders and stores, each tree is one source."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, indices
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.dissection.elimination_tree import arrange
from fastoracle_kernels.dissection.nested import dissect
from fastoracle_kernels.hubs import index, query
from fastoracle_kernels.hubs.core import Core, find_core, renumber
from fastoracle_kernels.hubs.index import Frame, HubTables
from fastoracle_kernels.replacement.search import Layer
from fastoracle_kernels.separate.columns import SourceColumns
from fastoracle_kernels.separate.index import Traits
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._base.threads import in_order
from .._graphs.inner import InnerGraph
from .base import Made, held_bytes
from .separate import SCRATCH_BYTES, ProfileLayout


class Hubs(ProfileLayout):
    name = "hubs"
    later_share = 0.7  # the trees of deeper layers are lower, and so their profiles shorter

    def __init__(self, graph: InnerGraph, vertex_failures: bool, core: Core, order: Array) -> None:
        """`order` lists the junctions of the core, each separator before what it separates."""
        super().__init__(graph, vertex_failures)
        self.traits = Traits(not graph.directed, vertex_failures, False, False)
        hierarchy, self.number = arrange(core.skeleton(), order)
        renumber(core.footholds, self.number)
        ways = 1 if graph.network.mirrored else 2
        self.frame = Frame(core.footholds, core.forest, hierarchy, ways)
        self.sizes, self.trees_at_once = index.tree_sizes(self.frame), ways
        self.virtual_sources = (self.sizes - 1).astype(Index)
        self.common_bytes = held_bytes(self.frame) + 8 * len(order)
        self._core_vertex, self._order = core.vertex, order

    @classmethod
    def restored(
        cls, graph: InnerGraph, vertex_failures: bool, vertex: Array, entrance: Array
    ) -> "Hubs":
        """Undo `common_files`, or raise ValueError."""
        if not len(vertex) or vertex.max() >= graph.n_vertices:
            raise ValueError("a junction must be a vertex of the graph")
        core = find_core(graph.network, vertex)
        by_junction = np.lexsort([vertex, entrance])
        fits = np.array_equal(vertex[by_junction], core.vertex)
        if not fits or np.count_nonzero(entrance) != np.count_nonzero(graph.zones):
            raise ValueError("each vertex that cannot be folded must be a junction, and only once")
        return cls(graph, vertex_failures, core, np.argsort(by_junction).astype(Index))

    def common_files(self) -> dict[str, dict[str, Array]]:
        order, exits = self._order, len(self._order) - np.count_nonzero(self.graph.zones)
        depth = self.frame.hierarchy.junctions["depth"][self.number[order]]
        columns = {"vertex": self._core_vertex[order], "entrance": order >= exits, "depth": depth}
        return {"hubs": columns}

    def size_of(self, ordinal: int) -> int:
        return int(self.sizes[ordinal])

    def bytes_needed(self, ordinal: int, extent: Extent) -> int:
        return index.bytes_needed(extent, self.size_of(ordinal), self.traits)

    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> HubTables:
        return index.allocate(self.frame, ordinals[0], extents, self.traits)

    def fill(self, tables: HubTables, ordinal: int, columns: SourceColumns) -> None:
        index.fill(tables, ordinal, columns)

    def export(self, tables: HubTables, ordinal: int) -> SourceColumns:
        return index.export(tables, ordinal)

    def answer(self, tables: HubTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def below(self, tables: HubTables, ordinal: int, vertex: int) -> Array:
        return self._every_vertex  # no source has a tree of its own

    def roots_of(self, sources: Array) -> Array:
        return self.virtual_sources

    def sources_of(self, roots: Array) -> Array:
        return self._every_vertex

    @cached_property
    def _every_vertex(self) -> Array:
        return frozen(np.arange(self.graph.n_vertices, dtype=Index))


class HubBuilder:
    """Folds and dissects the graph when it is made.

    Searches number junctions by their positions in the hierarchy, which keeps neighbours close.
    """

    def __init__(self, graph: InnerGraph, vertex_failures: bool, threads: int) -> None:
        core = find_core(graph.network)
        order = dissect(core.skeleton(), partial(in_order, threads=threads))
        self.layout = layout = Hubs(graph, vertex_failures, core, order)
        self.roots = layout.virtual_sources
        junctions = layout.frame.hierarchy.junctions
        position = junctions["position"][layout.number]
        self._networks = [
            graph.network._replace(
                csr=core.arcs(position, reverse=bool(way)),
                symmetric=layout.frame.ways == 1,
                zones=graph.network.zones[:0],
            )
            for way in range(layout.frame.ways)
        ]
        self._number_at = indices(len(order) + 1, len(order))
        self._number_at[junctions["position"]] = np.arange(len(order))
        self._workspace = Workspace(SCRATCH_BYTES * (len(order) + len(core.tails)))

    def make(self, ordinal: int) -> Made:
        layout = self.layout
        depth, way = divmod(ordinal, layout.frame.ways)
        depth_at = layout.frame.hierarchy.depth_at[: len(layout.number)]
        layer = Layer(np.flatnonzero(depth_at == depth).astype(Index), depth_at < depth)
        made = layout.make(self._networks[way], layer, self._workspace)
        vertex = made.columns.vertex
        vertex[:], vertex[0] = self._number_at.take(vertex), self.roots[ordinal]
        return made
