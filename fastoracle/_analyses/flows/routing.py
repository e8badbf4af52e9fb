"""A network and its trips, in the form that the kernels search.

A trip starts at its origin, and ends at its destination's *sink*. Mostly that is the destination
itself. A zone has a new vertex for it, which takes over all arcs into the zone, so that no route
passes through. So has a vertex with copies, all of which lead there.
"""

from dataclasses import dataclass

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.flows import dag
from fastoracle_kernels.replacement.search import ROUNDING

from ..._graphs.inner import InnerGraph
from ..._graphs.links import Links
from ..trips import Trips
from .arcs import Arcs, by_tail, direction_lengths
from .zero_lengths import depths, unrolled

# In units of the last place: a delay outlasts any difference in distance that counts as a tie.
_ROUNDED_DELAY = 2 * int(ROUNDING * 2**53)


@dataclass(frozen=True)
class Rules:
    """What stays the same from one scenario to the next."""

    n_vertices: int
    directed: bool
    zones: Array  # the vertices that no route passes through
    trips: Trips
    ecmp: bool

    @classmethod
    def of(cls, graph: InnerGraph, trips: Trips, ecmp: bool) -> "Rules":
        zones = np.flatnonzero(graph.zones)
        if trips.together:  # a trip ends at the first facility that it meets
            zones = np.union1d(zones, trips.starts)
        return cls(graph.n_vertices, graph.directed, zones, trips, ecmp)


@dataclass(frozen=True, eq=False)
class Routing:
    network: dag.Network
    trips: dag.Trips
    n_directions: int  # the arcs of no link have this number itself
    lists_all: bool  # whether every cycle of zero length is unrolled

    @classmethod
    def of(cls, rules: Rules, links: Links, exact: bool) -> "Routing":
        arcs, sink, n, lists_all = _with_sinks(rules, links)
        trips, backward = _searches(rules, sink)
        arcs = arcs.reversed() if backward else arcs
        csr, order = by_tail(n, arcs.tail, arcs.head)
        csr, direction = (
            csr._replace(weight=arcs.length[order]),
            arcs.direction[order].astype(Index),
        )
        delay = depths(arcs, n) * Index(1 if exact else _ROUNDED_DELAY)
        network = dag.Network(csr, direction, delay, 0.0 if exact else ROUNDING, rules.ecmp)
        return cls(network, trips, 2 * len(links), lists_all)

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of vertices and of arcs."""
        return len(self.network.delay), len(self.network.direction)

    @property
    def n_searches(self) -> int:
        return len(self.trips.start)

    def for_a_thread(self, copies: int) -> tuple[dag.Network, dag.Dag, dag.Trips]:
        """Return the first arguments of a kernel, with lengths that it may change."""
        (first, head, weight), direction, delay, rounding, ecmp = self.network
        csr = Csr(frozen(first), frozen(head), weight.copy())
        network = dag.Network(csr, frozen(direction), frozen(delay), rounding, ecmp)
        trips = dag.Trips._make(x if isinstance(x, int) else frozen(x) for x in self.trips)
        return network, dag.empty_dag(*self.size, copies), trips


def is_exact(graph: InnerGraph, lengths: Array) -> bool:
    """Tell whether routes tie only if they are equal, where the graph has some other lengths."""
    return graph.integral and bool(np.all(lengths == np.rint(lengths)))


def _with_sinks(rules: Rules, links: Links) -> tuple[Arcs, Array, int, bool]:
    """Return the arcs, each vertex's sink, the number of vertices, and `Routing.lists_all`."""
    n, zones = rules.n_vertices, rules.zones
    sink = np.arange(n)
    sink[zones], n = n + np.arange(len(zones)), n + len(zones)
    arcs = Arcs.of(links, direction_lengths(links, rules.directed))
    arcs, originals, lists_all = unrolled(arcs._replace(head=sink[arcs.head]), n)
    copied, copies = np.unique(originals), n + np.arange(len(originals))
    n += len(copies)
    sink[copied], n = n + np.arange(len(copied)), n + len(copied)
    tails, heads = np.append(copied, copies), sink[np.append(copied, originals)]
    endings = Arcs(tails, heads, np.zeros(len(tails)), np.full(len(tails), 2 * len(links)))
    return Arcs(*map(np.append, arcs, endings)), sink, n, lists_all


def _searches(rules: Rules, sink: Array) -> tuple[dag.Trips, bool]:
    """Return the searches, and whether they go against the arcs.

    With ECMP they must, since a vertex shares its volume by where that is going.
    """
    trips, everywhere = rules.trips, np.arange(rules.n_vertices)
    turned = rules.ecmp and not trips.backward
    if trips.first is None or trips.ends is None or trips.volumes is None:
        roots, ends = (everywhere, trips.starts) if turned else (trips.starts, everywhere)
        count, volumes = 1 if trips.together else len(roots), np.ones(len(ends))
        start, stop = np.zeros(count, np.int64), np.full(count, len(ends))
    else:
        roots, first, ends, volumes = trips.starts, trips.first, trips.ends, trips.volumes
        if turned:
            order = np.argsort(ends, kind="stable")
            origins, volumes = np.repeat(roots, np.diff(first))[order], volumes[order]
            roots, first = np.unique(ends[order], return_index=True)
            first, ends = np.append(first, len(order)), origins
        start, stop = first[:-1].astype(np.int64), first[1:].astype(np.int64)
    backward = trips.backward or turned
    at_root, at_end = (x.astype(Index) for x in (everywhere, sink)[:: -1 if backward else 1])
    width, volumes = len(roots) if trips.together else 1, volumes.astype(np.float64)
    searches = dag.Trips(at_root[roots], at_end[roots], width, start, stop, at_end[ends], volumes)
    return searches, backward
