"""The questions behind the queries, in terms of vertex numbers."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.backbone import mark_backbone
from fastoracle_kernels.analysis.impact import IMPACT, add_impact, source_impact
from fastoracle_kernels.analysis.route import Trip, find_route
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import arc_tails, build_csr
from fastoracle_kernels.tables.queries import EDGE

from .._base.arrow import to_arrow
from .._base.threads import for_each, in_order
from .._graphs.graph import Graph
from .._layouts.solver import Failure, Solver


def route(solver: Solver, row: int, target: int, failure: Failure) -> Array:
    """Return the vertices from the source to the target, or none if it is cut off."""
    trip = Trip(row, int(solver.sources[row]), target, *failure)
    return find_route(solver.tables, solver.graph._reversed_network, trip)


def replacements(solver: Solver, row: int, target: int) -> tuple[Array, Array, Array]:
    """Return the ends of each edge on a shortest path, and the distance when that edge fails."""
    vertices = route(solver, row, target, Failure())
    u, v = vertices[:-1], vertices[1:]
    return u, v, solver.distances(row, target, Failure(EDGE, u, v))


def affected(solver: Solver, row: int, failure: Failure) -> pa.Table:
    # Of the two ends of an edge, only the one that loses its own distance has losers below it.
    ends = np.array([failure.u, failure.v])
    hurt = ends[solver.distances(row, ends, failure) > solver.distances(row, ends, Failure())]
    targets = np.sort(solver.layout.below(solver.tables, row, hurt[0])) if len(hurt) else hurt
    before, after = (solver.distances(row, targets, case) for case in (Failure(), failure))
    changed = after > before
    numbers = {"before": before[changed], "after": after[changed]}
    return labelled_table(solver.graph, {"target": targets[changed]}, numbers)


class Impact:
    """What each edge's failure does, summed over sources that may come from several solvers."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._totals = np.zeros(len(graph._csr.head), IMPACT)

    def add(self, solver: Solver, rows: Sequence[int], threads: int) -> None:
        def edges_of(row: int) -> Array:
            source = int(solver.sources[row])
            return source_impact(*solver.layout.intervals_of(solver.tables, row, source))

        for edges in in_order(edges_of, rows, threads):
            add_impact(self._graph._csr, not self._graph.directed, edges, self._totals)

    def worst_first(self) -> tuple[Array, Array, Array]:
        """Return the two ends and the totals of every edge that matters."""
        arcs = np.flatnonzero(self._totals["detoured"] | self._totals["disconnected"])
        keys = [-self._totals[name][arcs] for name in ("total_increase", "disconnected")]
        arcs, csr = arcs[np.lexsort(keys)], self._graph._csr
        return arc_tails(csr)[arcs], csr.head[arcs], self._totals.take(arcs)

    def table(self) -> pa.Table:
        u, v, totals = self.worst_first()
        numbers = {name: totals[name] for name in IMPACT.names or ()}
        return labelled_table(self._graph, {"u": u, "v": v}, numbers)


def backbone(graph: Graph, sources: Array, threads: int) -> Graph:
    csr = graph._csr
    needed = np.zeros(len(csr.head), bool)
    for_each(lambda s: mark_backbone(graph._network, s, needed), sources.tolist(), threads)
    # A pair keeps its two shortest copies: the second is the spare when the first fails.
    tails, is_first = arc_tails(csr), np.ones(len(csr.head), bool)
    is_first[1:] = (tails[1:] != tails[:-1]) | (csr.head[1:] != csr.head[:-1])
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    arcs = np.flatnonzero(needed[first])
    by_length = arcs[np.lexsort([csr.weight[arcs], first[arcs]])] if graph._weighted else arcs
    kept = by_length[arcs - first[arcs] < 2]
    edges = tails[kept], csr.head[kept], csr.weight[kept] if graph._weighted else None
    sparse, _ = build_csr(graph.n_vertices, *edges, directed=graph.directed, merge=False)
    return Graph(graph._labels, sparse, graph.directed, graph._coordinates)


def labelled_table(graph: Graph, vertices: dict[str, Array], numbers: dict[str, Array]) -> pa.Table:
    columns = [*map(graph._labels.take_arrow, vertices.values()), *map(to_arrow, numbers.values())]
    return pa.Table.from_arrays(columns, [*vertices, *numbers])
