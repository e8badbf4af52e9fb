"""What the failure of each edge does to the sources of an oracle, worst first."""

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.impact import Failures, edge_numbers
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import arc_tails

from ..._layouts import Separate
from ..._layouts.solver import Solver
from ..._querying.paged import AnySolver
from ..._querying.results import labelled_table
from ..run import Run
from ..trips import Trips
from .sweeps import KeptSweeps, Sweeps
from .totals import as_counts, columns_of, totals_of


def edge_impact(solver: AnySolver, sources: Array, run: Run) -> pa.Table:
    """Return every edge that matters to some sources, which are given as vertices."""
    graph, csr = solver.graph, solver.graph.csr
    failures, trips = Failures(False, edge_numbers(graph.network)), Trips(sources)
    if isinstance(solver, Solver) and isinstance(solver.layout, Separate):
        sweeps: Sweeps = KeptSweeps(solver, failures, trips)
    else:
        sweeps = Sweeps(graph.network, failures, trips)
    totals, _ = totals_of(run, sweeps, len(csr.head))
    arcs = np.flatnonzero(np.logical_or(totals["detoured"], totals["disconnected"]))
    totals = totals.take(arcs)
    order = np.lexsort([-totals["total_increase"], -totals["disconnected"]])
    arcs = arcs.take(order)
    ends = {"u": arc_tails(csr).take(arcs), "v": csr.head.take(arcs)}
    return labelled_table(graph, ends, as_counts(columns_of(totals.take(order))))
