"""What the failure of each link, vertex or edge does to many pairs together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.impact import Failures, edge_numbers
from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.containers.csr import arc_tails

from .._base import cluster
from .._base.errors import warn
from .._base.options import switch
from .._base.threads import thread_count
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._layouts.solver import Solver
from .._querying.gate import distinct_vertices
from .._querying.results import labelled_table
from .._readers.objects import as_graph
from .by_link import link_table
from .harm import Run, Search, columns_of
from .sweeps import Sweeps
from .trips import Trips


def impact(
    graph: Graph | Any,
    *,
    demand: Any = None,
    sources: Any = None,
    nearest: Any = None,
    of: Any = "links",
    threads: int | None = None,
    progress: bool | None = None,
    client: Any = None,
) -> pa.Table:
    """Return what the failure of each link or vertex costs some trips."""
    inner = inner_graph(as_graph(graph))
    run = Run(thread_count(threads), progress and switch("progress", progress), client)
    if client is not None:
        cluster.check(client)
    if nearest is not None:
        trips = Trips.to_nearest(distinct_vertices(inner, nearest))
    else:
        trips = Trips(
            np.arange(inner.n_vertices) if sources is None else distinct_vertices(inner, sources)
        )
    if of == "vertices":
        sweeps = Sweeps.of(inner, trips, of_vertices=True)
        columns = _columns(run, sweeps, trips, inner.n_vertices)
        return labelled_table(inner, {"vertex": np.arange(inner.n_vertices, dtype=Index)}, columns)
    columns = _columns(run, Sweeps.of(inner, trips, of_vertices=False), trips, len(inner.links))
    if (owner := inner.links.owner) is not None:
        columns = {name: column[owner] for name, column in columns.items()}
    return link_table(inner, columns)


def _columns(run: Run, search: Search, trips: Trips, n_failures: int) -> dict[str, Array]:
    totals, stranded = run.totals(search, trips.n_searches, n_failures)
    if trips.volumes is not None and stranded:
        share = f"{stranded:,.10g} of a volume of {trips.volumes.sum():,.10g}"
        warn(f"{share} has no route to begin with, and does not count")
    return columns_of(totals, counted=not trips.weighed)


def edge_impact(graph: InnerGraph, sources: Array, threads: int, progress: bool | None) -> pa.Table:
    """Return every edge that matters to some sources, worst first."""
    u, v, totals = worst_edges(graph, sources, threads, progress)
    return labelled_table(graph, {"u": u, "v": v}, columns_of(totals, counted=True))


def worst_edges(
    graph: InnerGraph, sources: Array, threads: int, progress: bool | None
) -> tuple[Array, Array, Array]:
    """Return the two ends and the totals of every edge that matters, worst first."""
    csr, network = graph.csr, graph.network
    sweeps = Sweeps(network, Failures(False, edge_numbers(network)), Trips(sources))
    totals, _ = Run(threads, progress).totals(sweeps, len(sources), len(csr.head))
    arcs = np.flatnonzero(totals["detoured"] + totals["disconnected"])
    arcs = arcs[np.lexsort([-totals[name][arcs] for name in ("total_increase", "disconnected")])]
    return arc_tails(csr)[arcs], csr.head[arcs], totals.take(arcs)


class Impact:
    """The impact of edges, for sources that may come from several solvers."""

    def __init__(self, graph: InnerGraph) -> None:
        self._graph, self._threads = graph, 1
        self._sources: list[int] = []

    def add(self, solver: Solver, ordinals: Sequence[int], threads: int) -> None:
        self._sources += solver.sources[list(ordinals)].tolist()
        self._threads = threads

    def worst_first(self) -> tuple[Array, Array, Array]:
        return worst_edges(self._graph, np.array(self._sources), self._threads, False)

    def table(self) -> pa.Table:
        return edge_impact(self._graph, np.array(self._sources), self._threads, False)
