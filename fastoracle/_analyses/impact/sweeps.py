"""The harm of every single failure, with one sweep for each search."""

from typing import Any

import numpy as np

from fastoracle_kernels.analysis.impact import Failures, source_impact
from fastoracle_kernels.analysis.swept_tree import Outline, recovered, swept
from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.replacement.search import Network
from fastoracle_kernels.replacement.tree import dominator_tree

from ..._graphs.inner import InnerGraph
from ..._graphs.multigraph import Multigraph
from ..._layouts.solver import Solver
from ..by_link import reversed_multigraph
from ..trips import Trips
from .totals import Harm

_SCRATCH_BYTES = 400  # for each vertex and arc; most of it is reserved and never touched


class Sweeps:
    """Finds the harm for one ordinal at a time, on any thread or machine.

    Where trips start together, the network's last vertex leads to them all.
    """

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
        ways = reversed_multigraph(graph) if trips.backward else graph.multigraph
        if trips.together:
            network, link = _with_entrance(graph, ways, trips.starts)
        else:
            network, link = graph.network_of(ways.csr), ways.link
        vertices = np.arange(len(network.csr.first) - 1, dtype=Index)
        return cls(network, Failures(of_vertices, vertices if of_vertices else link), trips)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, (self._network, self._failures, self._trips)

    def __len__(self) -> int:
        return self._trips.n_searches

    def __call__(self, ordinal: int) -> Harm:
        n = len(self._network.csr.first) - 1
        start = n - 1 if self._trips.together else int(self._trips.starts[ordinal])
        with self._workspace.lease():
            volume = self._trips.volume_of(ordinal, n)
            entries = source_impact(self._outline(start), self._network.csr, self._failures, volume)
            return Harm(entries, float(volume.sum()))

    def _outline(self, start: int) -> Outline:
        return swept(*dominator_tree(self._network, start, self._failures.of_vertices))


class KeptSweeps(Sweeps):
    """Takes what the sweeps found from separate tables. It is for edges, and for this machine."""

    def __init__(self, solver: Solver, failures: Failures, trips: Trips) -> None:
        super().__init__(solver.graph.network, failures, trips)
        self._solver = solver

    def _outline(self, start: int) -> Outline:
        [ordinal] = self._solver.ordinals.find(np.array([start])).tolist()
        cost = Index if self._network.small else np.float64
        return recovered(self._solver.tables, ordinal, start, cost)


def _with_entrance(graph: InnerGraph, ways: Multigraph, starts: Array) -> tuple[Network, Array]:
    """Add a last vertex, with a way that cannot fail to each of some sorted vertices."""
    (first, head, weight), zones = ways.csr, graph.zones
    n, count = len(first) - 1, len(starts)
    tails, heads = np.full(count, n), starts
    if not graph.directed:
        tails, heads = np.append(starts, tails), np.append(tails, starts)
    places = first[np.minimum(tails + 1, n)].astype(np.int64)  # at the ends, so rows stay sorted
    # Any one length would do. 1 keeps integers positive, and 0 keeps fractions from rounding.
    length = 1.0 if graph.integral else 0.0
    degrees = np.append(np.diff(first), 0) + np.bincount(tails, minlength=n + 1)
    csr = Csr(
        np.append(0, degrees.cumsum()).astype(Index),
        np.insert(head, places, heads),
        np.insert(weight, places, length) if len(weight) else weight,
    )
    if len(zones):  # no way through a start beats the one that ends there
        zones = np.append(zones, False)
        zones[starts] = False
    return graph.network_of(csr)._replace(zones=zones), np.insert(ways.link, places, NONE)
