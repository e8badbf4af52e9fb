"""The hub layout: any source and any target. To builders and stores, each tree is one source."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, indices
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.dissection.elimination_tree import arrange
from fastoracle_kernels.hubs import index, query
from fastoracle_kernels.hubs.core import Core, find_core, renumber
from fastoracle_kernels.hubs.index import Frame, HubTables
from fastoracle_kernels.replacement.search import Layer
from fastoracle_kernels.separate.columns import SourceColumns
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .._searching.cells import Dissection, Junctions
from .base import AnyPairLayout, Made, held_bytes
from .separate import SCRATCH_BYTES, ProfileLayout


class Hubs(AnyPairLayout, ProfileLayout):
    name = "hubs"
    later_share = 0.7  # the trees of deeper layers are lower, and so their profiles shorter

    def __init__(self, graph: InnerGraph, vertex_failures: bool, core: Core, order: Array) -> None:
        """`order` lists the junctions of the core, each separator before what it separates."""
        super().__init__(graph, vertex_failures)
        self.traits = self.traits_with(stage_is_distance=False, keeps_distances=False)
        tree, self.number = arrange(core.skeleton(), order)
        renumber(core.accesses, self.number)
        directions = 1 if graph.network.mirrored else 2
        self.frame = Frame(core.accesses, core.forest, tree, directions)
        self.sizes, self.trees_at_once = index.tree_sizes(self.frame), directions
        self.virtual_sources = (self.sizes - 1).astype(Index)
        self.common_bytes = held_bytes(self.frame) + 8 * len(order)
        self.junctions, self._order = Dissection(core, order).junctions(graph), order

    @classmethod
    def restored(cls, graph: InnerGraph, vertex_failures: bool, junctions: Junctions) -> "Hubs":
        """Undo `common_files`, or raise ValueError."""
        vertex, entrance = junctions
        if not len(vertex) or vertex.max() >= graph.n_vertices:
            raise ValueError("a junction must be a vertex of the graph")
        core = find_core(graph.network, vertex)
        by_junction = np.lexsort([vertex, entrance])
        fits = np.array_equal(vertex[by_junction], core.vertex)
        if not fits or np.count_nonzero(entrance) != np.count_nonzero(graph.zones):
            raise ValueError(
                "each vertex that cannot be contracted must be a junction, and only once"
            )
        return cls(graph, vertex_failures, core, np.argsort(by_junction).astype(Index))

    def common_files(self) -> dict[str, dict[str, Array]]:
        depth = self.frame.elimination_tree.junctions["depth"][self.number[self._order]]
        return {"hubs": {**self.junctions._asdict(), "depth": depth}}

    def size_of(self, ordinal: int) -> int:
        return int(self.sizes[ordinal])

    def bytes_needed(self, ordinal: int, extent: Extent) -> int:
        return index.bytes_needed(extent, self.size_of(ordinal), self.traits)

    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> HubTables:
        return index.allocate(self.frame, ordinals[0], extents, self.traits)

    def fill(self, tables: HubTables, ordinal: int, columns: SourceColumns) -> None:
        index.fill(tables, ordinal, columns)

    def finished(self, tables: HubTables) -> HubTables:
        return index.pack(tables)

    def export(self, tables: HubTables, ordinal: int) -> SourceColumns:
        return index.export(tables, ordinal)

    def answer(self, tables: HubTables, queries: Queries, out: Array) -> int:
        return query.answer(tables, self.graph.csr, queries, out)

    def roots_of(self, sources: Array) -> Array:
        return self.virtual_sources


class HubBuilder:
    """Searches number junctions by their positions in the tree, which keeps neighbours close."""

    def __init__(self, graph: InnerGraph, vertex_failures: bool, dissection: Dissection) -> None:
        core, order = dissection
        self.layout = layout = Hubs(graph, vertex_failures, core, order)
        self.roots = layout.virtual_sources
        junctions = layout.frame.elimination_tree.junctions
        position = junctions["position"][layout.number]
        self._networks = [
            graph.network._replace(
                csr=core.arcs(position, reverse=bool(direction)),
                symmetric=layout.frame.directions == 1,
                zones=graph.network.zones[:0],
            )
            for direction in range(layout.frame.directions)
        ]
        self._number_at = indices(len(order) + 1, len(order))
        self._number_at[junctions["position"]] = np.arange(len(order))
        self._workspace = Workspace(SCRATCH_BYTES * (len(order) + len(core.tails)))

    def make(self, ordinal: int) -> Made:
        layout = self.layout
        depth, direction = divmod(ordinal, layout.frame.directions)
        depth_at = layout.frame.elimination_tree.depth_at[: len(layout.number)]
        layer = Layer(np.flatnonzero(depth_at == depth).astype(Index), depth_at < depth)
        made = layout.make(self._networks[direction], layer, self._workspace)
        vertex = made.columns.vertex
        vertex[:], vertex[0] = self._number_at.take(vertex), self.roots[ordinal]
        return made
