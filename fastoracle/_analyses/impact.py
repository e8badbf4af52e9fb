"""What the failure of each edge does to many pairs together."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.impact import Failures, edge_numbers
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import arc_tails

from .._graphs.inner import InnerGraph
from .._layouts.solver import Solver
from .._querying.results import labelled_table
from .harm import Run, Sweeps, columns_of
from .trips import Trips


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
