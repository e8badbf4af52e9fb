"""The oracle's methods: each checks its arguments, and hands them to a query or an analysis."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.tables.queries import NOTHING

from .._base.errors import InputError
from .._base.memory import size_text
from .._base.options import folder_path, switch, whole_number
from .._base.threads import thread_count
from .._graphs.graph import Graph
from .._layouts.answerer import Answerer, Failure
from .._layouts.solver import Solver
from .._querying import single_trip
from .._querying.paged import AnySolver, Pager, in_memory
from .._querying.questions import TripQuestions
from .._querying.results import labelled_table
from .._querying.types import Label, OneOrMany
from .._querying.validation import chosen_sources, one_failure, one_ordinal, one_target

if TYPE_CHECKING:
    from .._scenarios.view import Scenario


class Oracle(TripQuestions):
    """Exact distances under a failure. Made by `build` or `load`.

    It is immutable and picklable, and safe to query from many threads and after a fork.

    Examples
    --------
    The examples use a square with a tail::

        1 - 2 - 4
        |   |
        0 - 3

    >>> from fastoracle import build
    >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
    >>> oracle.distance(0, 4), oracle.distance(0, 4, avoid_edge=(2, 4))
    (3.0, inf)
    """

    _solver: AnySolver

    def __init__(self, solver: AnySolver, graph: Graph | None = None, sources: Any = None) -> None:
        self._solver = solver
        self._graph = Graph(solver.graph) if graph is None else graph
        self._sources = solver.sources if sources is None else sources  # hub tables know more

    @property
    def graph(self) -> Graph:
        """The graph that it was built from."""
        return self._graph

    @property
    def sources(self) -> Array:
        """The labels that questions may start from, in the order given; or else every vertex."""
        return frozen(self._solver.graph.labels.take(self._sources))

    @property
    def layout(self) -> str:
        """The form of the tables: "hubs", "overlay", "separate" or "shared"."""
        return self._solver.layout.name

    @property
    def vertex_failures(self) -> bool:
        """Whether it answers `avoid_vertex=`."""
        return self._solver.layout.vertex_failures

    @property
    def nbytes(self) -> int:
        """The memory that the tables take when they are loaded, without the graph."""
        return self._solver.nbytes

    def replacement_distances(self, s: Label, t: Label) -> pa.Table:
        """Return each edge `u`, `v` of `path(s, t)`, and the `distance` when it fails.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.replacement_distances(0, 1).to_pylist()
        [{'u': 0, 'v': 1, 'distance': 3.0}]
        """
        u, v, distance = single_trip.replacements(*self._trip(s, t))
        return labelled_table(self._solver.graph, {"u": u, "v": v}, {"distance": distance})

    def most_vital_edge(self, s: Label, t: Label) -> tuple[Any, Any, float] | None:
        """Return `(u, v, distance)` for the edge whose failure takes `t` farthest from `s`.

        Of equals it is the nearest to `s`. None means that no single edge matters.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.most_vital_edge(0, 4)
        (2, 4, inf)
        """
        return single_trip.most_vital_edge(*self._trip(s, t))

    def affected(
        self,
        s: Label,
        *,
        avoid_edge: tuple[Label, Label] | None = None,
        avoid_vertex: Label | None = None,
        avoid_link: Label | None = None,
    ) -> pa.Table:
        """Return each `target` whose distance from `s` changes, with `before` and `after`.

        The arguments are those of `distance`, for one source and one failure.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.affected(0, avoid_edge=(0, 1)).to_pylist()
        [{'target': 1, 'before': 1.0, 'after': 3.0}]
        """
        ordinal = one_ordinal(self._solver, s)
        failure = one_failure(self._solver, avoid_edge, avoid_vertex, avoid_link)
        if failure.kind == NOTHING:
            options = "avoid_edge, avoid_vertex or avoid_link"
            raise InputError(f"affected needs a failure: pass {options}")
        return single_trip.affected(*in_memory(self._solver, ordinal), failure)

    def without(
        self,
        *,
        edges: OneOrMany | None = None,
        vertices: OneOrMany | None = None,
        links: OneOrMany | None = None,
    ) -> "Scenario":
        """Return a view in which all of these are closed at once.

        `edges` are pairs, `vertices` labels and `links` ids; vertices need no `vertex_failures`.
        The view answers as the oracle does, by searching, and takes further changes.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.without(edges=[(0, 1), (2, 3)]).distance(0, [2, 3])
        array([inf,  1.])
        """
        return self._unchanged.without(edges=edges, vertices=vertices, links=links)

    def with_weights(self, weights: Any, *, reverse: Any = None) -> "Scenario":
        """Return a view in which links have new weights, and `inf` closes one.

        `weights` is a dict by link, or an array with one for each of `graph.links`. It holds for
        both directions of a two-way link, unless `reverse` gives the other in the same form.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.with_weights({0: 2.5}).distance(0, 1)
        2.5
        """
        return self._unchanged.with_weights(weights, reverse=reverse)

    def with_links(self, links: Any) -> "Scenario":
        """Return a view with new links between existing vertices, given as rows (u, v, weight).

        In a directed graph they are one-way.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.with_links([(0, 4, 1.5)]).distance(0, 4)
        1.5
        """
        return self._unchanged.with_links(links)

    def edge_impact(
        self,
        sources: OneOrMany | None = None,
        *,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> pa.Table:
        """Return every edge that matters to some (source, target) pair, worst first.

        Parameters
        ----------
        sources : label or collection of labels, optional
            Count only these of the oracle's sources.
        threads, progress
            As for `build`.

        Returns
        -------
        pyarrow.Table
            Beside `u` and `v`, `disconnected` counts the pairs that the failure cuts off, and
            `detoured` those that it takes farther apart: by `total_increase` together, and by
            `max_increase` at most. Rows are sorted by `disconnected`, then by `total_increase`.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.edge_impact()["disconnected"].to_pylist()
        [1, 0, 0]
        """
        from .._analyses.impact.edges import edge_impact
        from .._analyses.run import Run

        vertices = self._sources if sources is None else chosen_sources(self._solver, sources)
        return edge_impact(self._solver, vertices, Run.checked(threads, progress))

    def fault_tolerant_subgraph(self, *, threads: int | None = None) -> Graph:
        """Return a sparse subgraph that keeps the sources' distances, whichever edge fails.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.fault_tolerant_subgraph()
        <Graph: 5 vertices, 5 edges>
        """
        from .._analyses.subgraph import fault_tolerant_subgraph

        graph = self._solver.graph
        return Graph(fault_tolerant_subgraph(graph, self._sources, thread_count(threads)))

    def verify(self, *, samples: int = 20, seed: int = 0, threads: int | None = None) -> int:
        """Compare the distances of all targets, under some failures, with a fresh search.

        Tables that are still on disk are all read, and so checked against their checksums.

        Parameters
        ----------
        samples : int
            How many failures to try, each on a shortest path from some source.
        seed : int
            Chooses the sources and the failures.
        threads : int, optional
            For reading. By default, one for each core.

        Returns
        -------
        int
            The number of distances compared. If one differs, a `FastOracleError` names it.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.verify(samples=10)
        50
        """
        from .._analyses.verify import verify

        counts = whole_number("samples", samples, least=0), whole_number("seed", seed, least=0)
        return verify(self._solver, *counts, thread_count(threads))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a folder of Parquet files for `load`, all at once or not at all.

        With `overwrite`, it replaces an oracle that is there. It never replaces anything else.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.save("square.oracle")
        """
        from .._store.write import save

        if isinstance(self._solver, Pager):
            folder = self._solver.store.folder
            raise InputError(f"this oracle is not in memory, but in {folder}: copy that folder")
        save(self._solver, folder_path(path), switch("overwrite", overwrite))

    def __repr__(self) -> str:
        graph, failures = self.graph, ", vertex failures" * self.vertex_failures
        return (
            f"<Oracle: {len(self._sources):,} source(s), {graph.n_vertices:,} vertices, "
            f"{graph.n_edges:,} edges, {self.layout} layout{failures}, {size_text(self.nbytes)}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Oracle, (self._solver, self._graph, self._sources)

    @cached_property
    def _unchanged(self) -> "Scenario":
        from .._scenarios.view import unchanged

        return unchanged(self._solver)

    def _under(self, failure: Failure) -> Answerer:
        return self._unchanged._under(failure)

    def _trip(self, s: Any, t: Any) -> tuple[Solver, int, int]:
        """Return tables that hold `s`, its ordinal in them, and the number of `t`."""
        ordinal, target = one_ordinal(self._solver, s), one_target(self._solver, t)
        return *in_memory(self._solver, ordinal), target


def inner_solver(oracle: Oracle) -> AnySolver:
    """The one door from the public class to what is inside."""
    return oracle._solver
