"""The impact of every single failure, with one sweep for each search."""

from typing import Any

import numpy as np

from fastoracle_kernels.analysis.impact import Failures, source_impact
from fastoracle_kernels.analysis.nearest import from_facilities
from fastoracle_kernels.analysis.swept_tree import SweptTree, recovered
from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.replacement.search import Network, cost_type
from fastoracle_kernels.replacement.sweep import sweep
from fastoracle_kernels.replacement.tree import dominator_tree

from ..._graphs.inner import InnerGraph
from ..._layouts.solver import Solver
from ..by_link import reversed_multigraph
from ..trips import Trips
from .totals import Entries

_SCRATCH_BYTES = 400  # for each vertex and arc; most of it is reserved and never touched


class Sweeps:
    """Finds the impact on the trips of one search at a time, on any thread or machine."""

    def __init__(self, network: Network, failures: Failures, trips: Trips) -> None:
        # Pickling forgets that arrays are read-only.
        csr, zones = Csr(*map(frozen, network.csr)), frozen(network.zones)
        self._network = network._replace(csr=csr, zones=zones)
        self._failures = failures._replace(number=frozen(failures.number, Index))
        self._trips = trips
        self._workspace = Workspace(_SCRATCH_BYTES * (len(csr.first) + len(csr.head) // 2))

    @classmethod
    def of(cls, graph: InnerGraph, trips: Trips, *, of_vertices: bool) -> "Sweeps":
        """Failures go by the numbers of vertices, or of the links that own the arcs."""
        arcs = reversed_multigraph(graph) if trips.backward else graph.multigraph
        numbers = np.arange(graph.n_vertices, dtype=Index) if of_vertices else arcs.link
        return cls(graph.network_of(arcs.csr), Failures(of_vertices, numbers), trips)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, (self._network, self._failures, self._trips)

    def __len__(self) -> int:
        return self._trips.n_searches

    def __call__(self, ordinal: int) -> Entries:
        with self._workspace.lease():
            # The last place is for the virtual source above several starts.
            volume = self._trips.volume_of(ordinal, len(self._network.csr.first))
            tree = self._swept_tree(self._trips.starts_of(ordinal))
            entries = source_impact(tree, self._network.csr, self._failures, volume)
            return Entries(entries, float(volume[:-1].sum()))

    def _swept_tree(self, starts: Array) -> SweptTree:
        one = self._network, int(starts[0])
        network, source = from_facilities(self._network, starts) if self._trips.together else one
        tree, other_arcs = dominator_tree(network, source, self._failures.of_vertices)
        return SweptTree.of(tree, sweep(tree, other_arcs))


class KeptSweeps(Sweeps):
    """Takes what the sweeps found from separate tables. It is for edges, and for this machine."""

    def __init__(self, solver: Solver, failures: Failures, trips: Trips) -> None:
        super().__init__(solver.graph.network, failures, trips)
        self._solver = solver

    def _swept_tree(self, starts: Array) -> SweptTree:
        [ordinal] = self._solver.ordinals.find(starts.astype(np.int64)).tolist()
        return recovered(self._solver.tables, ordinal, int(starts[0]), cost_type(self._network))
