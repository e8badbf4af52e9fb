"""What the failure of each edge does to many pairs together."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.impact import IMPACT, add_impact, source_impact
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import arc_tails

from .._base.threads import in_order
from .._graphs.inner import InnerGraph
from .._layouts.solver import Solver
from .._querying.results import labelled_table


class Impact:
    """What each edge's failure does, summed over sources that may come from several solvers."""

    def __init__(self, graph: InnerGraph) -> None:
        self._graph = graph
        self._totals = np.zeros(len(graph.csr.head), IMPACT)

    def add(self, solver: Solver, ordinals: Sequence[int], threads: int) -> None:
        def edges_of(ordinal: int) -> Array:
            source = int(solver.sources[ordinal])
            return source_impact(*solver.layout.intervals_of(solver.tables, ordinal, source))

        for edges in in_order(edges_of, ordinals, threads):
            add_impact(self._graph.csr, not self._graph.directed, edges, self._totals)

    def worst_first(self) -> tuple[Array, Array, Array]:
        """Return the two ends and the totals of every edge that matters."""
        arcs = np.flatnonzero(self._totals["detoured"] | self._totals["disconnected"])
        keys = [-self._totals[name][arcs] for name in ("total_increase", "disconnected")]
        arcs, csr = arcs[np.lexsort(keys)], self._graph.csr
        return arc_tails(csr)[arcs], csr.head[arcs], self._totals.take(arcs)

    def table(self) -> pa.Table:
        u, v, totals = self.worst_first()
        numbers = {name: totals[name] for name in IMPACT.names or ()}
        return labelled_table(self._graph, {"u": u, "v": v}, numbers)
