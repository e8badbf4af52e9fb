"""The oracle as users see it."""

import os
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.tables.queries import NOTHING

from ._analyses import link_routes, routes
from ._analyses.impact import edge_impact
from ._analyses.subgraph import backbone
from ._base.errors import InputError, show
from ._base.memory import size_text
from ._base.options import folder_path, switch, whole_number
from ._base.sizes import parse_size
from ._base.threads import thread_count
from ._graphs.graph import Graph
from ._layouts.solver import Failure, Solver
from ._querying.distance import answer_any, answer_plain, answer_plain_link
from ._querying.gate import Operand, distinct_vertices, one_failure, one_ordinal, one_target
from ._querying.paged import AnySolver, Pager, in_memory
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

    def __init__(self, solver: AnySolver, graph: Graph | None = None) -> None:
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
        avoid_link: Any = None,
        threads: int | None = None,
    ) -> Any:
        """Return the distance from `s` to `t` when an edge or a vertex fails, or `inf`.

        Arguments are labels or arrays of them, and broadcast as in numpy. Labels alone give a
        float, and arrays give a float64 array. `avoid_edge` is a tuple `(u, v)`; anything else
        is read as rows of pairs. Large batches use `threads`, by default one for each core.
        """
        if threads is None:
            if avoid_link is None:
                distance = answer_plain(self._solver, s, t, avoid_edge, avoid_vertex)
            elif avoid_edge is None and avoid_vertex is None:
                distance = answer_plain_link(self._solver, s, t, avoid_link)
            else:
                distance = np.nan
            if distance == distance:  # not NaN
                return distance
        return answer_any(self._solver, s, t, (avoid_edge, avoid_vertex, avoid_link), threads)

    def path(
        self,
        s: Any,
        t: Any,
        *,
        avoid_edge: Any = None,
        avoid_vertex: Any = None,
        avoid_link: Any = None,
    ) -> list[Any] | None:
        """Return the labels along a shortest route that avoids the failure, or None."""
        failure = one_failure(self._solver, avoid_edge, avoid_vertex, avoid_link)
        route = link_routes.route(*self._trip(s, t), failure)
        return self._solver.graph.labels.take(route).tolist() or None

    def replacement_distances(self, s: Any, t: Any) -> pa.Table:
        """Return each edge `u`, `v` of `path(s, t)`, and the `distance` when it fails."""
        u, v, distance = routes.replacements(*self._trip(s, t))
        return labelled_table(self._solver.graph, {"u": u, "v": v}, {"distance": distance})

    def most_vital_edge(self, s: Any, t: Any) -> tuple[Any, Any, float] | None:
        """Return `(u, v, distance)` for the edge whose failure takes `t` farthest from `s`.

        Of equals it is the nearest to `s`. None means that no single edge matters.
        """
        solver, ordinal, target = self._trip(s, t)
        label = solver.graph.labels.label
        u, v, distance = routes.replacements(solver, ordinal, target)
        if distance.max(initial=0) <= solver.answer_one(ordinal, target, *Failure()):
            return None
        worst = distance.argmax()
        return label(u[worst]), label(v[worst]), float(distance[worst])

    def affected(
        self, s: Any, *, avoid_edge: Any = None, avoid_vertex: Any = None, avoid_link: Any = None
    ) -> pa.Table:
        """Return each `target` whose distance from `s` changes, with `before` and `after`."""
        ordinal = one_ordinal(self._solver, s)
        failure = one_failure(self._solver, avoid_edge, avoid_vertex, avoid_link)
        if failure.kind == NOTHING:
            raise InputError(
                "affected needs a failure: pass avoid_edge, avoid_vertex or avoid_link"
            )
        return link_routes.affected(*in_memory(self._solver, ordinal), failure)

    def without(self, *, edges: Any = None, vertices: Any = None, links: Any = None) -> Any:
        """Return a view in which all of these are closed at once."""
        from ._analyses.closures import ClosedOracle

        return ClosedOracle.of(self._solver, edges, vertices, links)

    def edge_impact(
        self, sources: Any = None, *, threads: int | None = None, progress: bool | None = None
    ) -> pa.Table:
        """Return every edge `u`, `v` that matters to some (source, target) pair, worst first.

        `disconnected` counts the pairs that its failure cuts off, and `detoured` those that it
        takes farther apart: by `total_increase` together, and by `max_increase` at most. Rows
        are sorted by `disconnected`, and then by `total_increase`.
        """
        graph, vertices = self._solver.graph, self._solver.sources
        if sources is not None:
            labels = graph.labels.take(distinct_vertices(graph, sources))
            vertices = vertices[Operand.of(graph, "sources", labels).ordinals(self._solver)]
        shown = None if progress is None else switch("progress", progress)
        return edge_impact(graph, vertices, thread_count(threads), shown)

    def fault_tolerant_subgraph(self, *, threads: int | None = None) -> Graph:
        """Return a sparse subgraph that keeps the sources' distances, whichever edge fails."""
        return Graph(backbone(self._solver.graph, self._solver.sources, thread_count(threads)))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a folder of Parquet files, all at once or not at all.

        With `overwrite`, it replaces an oracle that is there. It never replaces anything else.
        """
        from ._store.write import save

        if isinstance(self._solver, Pager):
            folder = self._solver.store.folder
            raise InputError(f"this oracle is not in memory, but in {folder}: copy that folder")
        save(self._solver, folder_path(path), switch("overwrite", overwrite))

    def __repr__(self) -> str:
        graph, failures = self.graph, ", vertex failures" * self.vertex_failures
        return (
            f"<Oracle: {len(self._solver.sources):,} source(s), {graph.n_vertices:,} vertices, "
            f"{graph.n_edges:,} edges, {self.layout} layout{failures}, {size_text(self.nbytes)}>"
        )

    def _trip(self, s: Any, t: Any) -> tuple[Solver, int, int]:
        """Return tables that hold `s`, its ordinal in them, and the number of `t`."""
        ordinal, target = one_ordinal(self._solver, s), one_target(self._solver, t)
        return *in_memory(self._solver, ordinal), target


def load(
    path: str | os.PathLike[str], *, sources: Any = None, memory: int | str | None = None
) -> Oracle:
    """Open a saved oracle. With `sources`, only their tables are read."""
    folder = folder_path(path)
    # An oracle that goes on reading must outlive a change of the working directory.
    pager = Pager(folder, 0) if memory is None else Pager(folder.absolute(), _bytes(memory))
    if sources is not None:
        pager.choose(distinct_vertices(pager.graph, sources))
    return Oracle(pager.load() if memory is None or pager.nbytes <= pager.budget else pager)


def _bytes(memory: Any) -> int:
    if not isinstance(memory, str):
        whole = isinstance(memory, float) and memory.is_integer()  # such as 2e9
        return whole_number("memory", int(memory) if whole else memory, least=1)
    if not (size := parse_size(memory)):
        raise InputError(f"memory is a size such as '500M' or '4G', not {show(memory)}")
    return size
