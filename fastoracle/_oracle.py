"""The oracle as users see it."""

import os
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.tables.queries import NOTHING

from ._analyses import routes
from ._analyses.impact import Impact
from ._analyses.subgraph import backbone
from ._base.errors import InputError
from ._base.memory import size_text
from ._base.options import folder_path, switch
from ._base.threads import thread_count
from ._graphs.graph import Graph
from ._layouts.solver import Failure, Solver
from ._querying.distance import answer_any, answer_plain
from ._querying.gate import Operand, distinct_vertices, one_failure, one_ordinal, one_target
from ._querying.results import labelled_table


class Oracle:
    """Exact distances from some sources under one failure. Made by `build` or `load`.

    It is immutable and picklable, and safe to query from many threads and after a fork.
    The examples use a square with a tail:

        1 - 2 - 4
        |   |
        0 - 3

    >>> from fastoracle import build
    >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
    >>> oracle.distance(0, [1, 2, 4], avoid_edge=(0, 1))
    array([3., 2., 3.])
    >>> oracle.path(0, 1, avoid_edge=(0, 1))
    [0, 3, 2, 1]
    >>> oracle.most_vital_edge(0, 4)
    (2, 4, inf)
    """

    def __init__(self, solver: Solver, graph: Graph | None = None) -> None:
        self._solver = solver
        self._graph = Graph(solver.graph) if graph is None else graph

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def sources(self) -> Array:
        """Their labels, in the order given."""
        return frozen(self._solver.graph.labels.take(self._solver.sources))

    @property
    def layout(self) -> str:
        """Either "separate" or "shared"."""
        return self._solver.layout.name

    @property
    def vertex_failures(self) -> bool:
        return self._solver.layout.vertex_failures

    @property
    def nbytes(self) -> int:
        """The memory that the tables take, without the graph."""
        return self._solver.nbytes

    def distance(
        self,
        s: Any,
        t: Any,
        *,
        avoid_edge: Any = None,
        avoid_vertex: Any = None,
        threads: int | None = None,
    ) -> Any:
        """Return the distance from `s` to `t` when an edge or a vertex fails, or `inf`.

        Arguments are labels or arrays of them, and broadcast as in numpy. Labels alone give a
        float, and arrays give a float64 array. `avoid_edge` is a tuple `(u, v)`; anything else
        is read as rows of pairs. Large batches use `threads`, by default one for each core.
        """
        if threads is None:
            distance = answer_plain(self._solver, s, t, avoid_edge, avoid_vertex)
            if distance == distance:  # not NaN
                return distance
        return answer_any(self._solver, s, t, avoid_edge, avoid_vertex, threads)

    def path(
        self, s: Any, t: Any, *, avoid_edge: Any = None, avoid_vertex: Any = None
    ) -> list[Any] | None:
        """Return the labels along a shortest route that avoids the failure, or None."""
        solver = self._solver
        ordinal, target = one_ordinal(solver, s), one_target(solver, t)
        route = routes.route(solver, ordinal, target, one_failure(solver, avoid_edge, avoid_vertex))
        return self._solver.graph.labels.take(route).tolist() or None

    def replacement_distances(self, s: Any, t: Any) -> pa.Table:
        """Return each edge `u`, `v` of `path(s, t)`, and the `distance` when it fails."""
        solver = self._solver
        u, v, distance = routes.replacements(solver, one_ordinal(solver, s), one_target(solver, t))
        return labelled_table(self._solver.graph, {"u": u, "v": v}, {"distance": distance})

    def most_vital_edge(self, s: Any, t: Any) -> tuple[Any, Any, float] | None:
        """Return `(u, v, distance)` for the edge whose failure takes `t` farthest from `s`.

        Of equals it is the nearest to `s`. None means that no single edge matters.
        """
        solver, label = self._solver, self._solver.graph.labels.label
        ordinal, target = one_ordinal(solver, s), one_target(solver, t)
        u, v, distance = routes.replacements(solver, ordinal, target)
        if distance.max(initial=0) <= solver.answer_one(ordinal, target, *Failure()):
            return None
        worst = distance.argmax()
        return label(u[worst]), label(v[worst]), float(distance[worst])

    def affected(self, s: Any, *, avoid_edge: Any = None, avoid_vertex: Any = None) -> pa.Table:
        """Return each `target` whose distance from `s` changes, with `before` and `after`."""
        ordinal, failure = (
            one_ordinal(self._solver, s),
            one_failure(self._solver, avoid_edge, avoid_vertex),
        )
        if failure.kind == NOTHING:
            raise InputError("affected needs a failure: pass avoid_edge or avoid_vertex")
        return routes.affected(self._solver, ordinal, failure)

    def without(self, *, edges: Any = None, vertices: Any = None, links: Any = None) -> Any:
        """Return a view in which all of these are closed at once."""
        from ._analyses.closures import ClosedOracle

        return ClosedOracle.of(self._solver, edges, vertices, links)

    def edge_impact(self, sources: Any = None, *, threads: int | None = None) -> pa.Table:
        """Return every edge `u`, `v` that matters to some (source, target) pair, worst first.

        `disconnected` counts the pairs that its failure cuts off, and `detoured` those that it
        takes farther apart: by `total_increase` together, and by `max_increase` at most. Rows
        are sorted by `disconnected`, and then by `total_increase`.
        """
        solver, ordinals = self._solver, np.arange(len(self._solver.sources))
        if sources is not None:
            labels = self._solver.graph.labels.take(distinct_vertices(self._solver.graph, sources))
            ordinals = Operand.of(self._solver.graph, "sources", labels).ordinals(solver)
        impact = Impact(self._solver.graph)
        impact.add(solver, ordinals.tolist(), thread_count(threads))
        return impact.table()

    def fault_tolerant_subgraph(self, *, threads: int | None = None) -> Graph:
        """Return a sparse subgraph that keeps the sources' distances, whichever edge fails."""
        return Graph(backbone(self._solver.graph, self._solver.sources, thread_count(threads)))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a folder of Parquet files, all at once or not at all.

        With `overwrite`, it replaces an oracle that is there. It never replaces anything else.
        """
        from ._store.write import save

        save(self._solver, folder_path(path), switch("overwrite", overwrite))

    def __repr__(self) -> str:
        graph, failures = self.graph, ", vertex failures" * self.vertex_failures
        return (
            f"<Oracle: {len(self._solver.sources):,} source(s), {graph.n_vertices:,} vertices, "
            f"{graph.n_edges:,} edges, {self.layout} layout{failures}, {size_text(self.nbytes)}>"
        )


def load(path: str | os.PathLike[str], *, sources: Any = None) -> Oracle:
    """Open a saved oracle. With `sources`, only their tables are read."""
    from ._store.read import Store

    store = Store(folder_path(path))
    if sources is None:
        return Oracle(store.load(np.arange(len(store.sources))))
    vertices = distinct_vertices(store.graph, sources)
    return Oracle(store.load(store.ordinals_of(vertices, lambda _: "sources")))
