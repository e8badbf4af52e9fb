"""A graph as the rest of the package sees it: plain arrays, in vertex numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, frozen
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.replacement.search import ROUNDING, Network

from .._base.limits import MAX_EXACT_LENGTH
from .._labels import Labels
from .links import Links
from .multigraph import Multigraph


@dataclass(frozen=True, eq=False)
class InnerGraph:
    labels: Labels
    csr: Csr  # read-only
    directed: bool
    coordinates: Array | None = None  # (n, 2), NaN where unknown
    # By vertex: whether routes may only start or end there. Empty if there are no zones.
    zones: Array = field(default_factory=lambda: np.zeros(0, bool))
    given_links: Links | None = None  # None if the input has no rows of its own
    keeps_parallel: bool = False  # whether a failed edge is its shortest link, and not all of them
    # A store keeps none of the following.
    crs: str | None = None  # of the coordinates, as pyproj reads it
    notes: Mapping[str, str] | None = None  # what the reader took for what, by topic
    attributes: pa.Table | None = None  # those of `links`, where there are no `given_links`

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, tuple(getattr(self, part.name) for part in fields(self))

    @property
    def n_vertices(self) -> int:
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        return len(self.csr.head) // (1 if self.directed else 2)

    @property
    def weighted(self) -> bool:
        return len(self.csr.weight) > 0

    @cached_property
    def has_parallel_arcs(self) -> bool:
        """Whether some arcs are parallel."""
        first, head, _ = self.csr
        repeats = np.flatnonzero(head[1:] == head[:-1]) + 1
        return bool(np.any(first[first.searchsorted(repeats.astype(first.dtype))] != repeats))

    @cached_property
    def integral(self) -> bool:
        """Whether every distance is a whole number that float64 holds exactly."""
        return self._is_integral(self.csr)

    @cached_property
    def network(self) -> Network:
        return self.network_of(self.csr)

    @cached_property
    def reversed_network(self) -> Network:
        """The arcs into each vertex."""
        if not self.directed:
            return self.network
        tails, heads, weights = self.edges()
        csr, _ = build_csr(self.n_vertices, heads, tails, weights, directed=True, merge=False)
        return self.network._replace(csr=csr)

    @cached_property
    def links(self) -> Links:
        if self.given_links is None:
            return Links(*self.edges(), attributes=self.attributes)
        return self.given_links

    @cached_property
    def multigraph(self) -> Multigraph:
        return Multigraph.of(self.links, self.n_vertices, self.directed)

    def network_of(self, csr: Csr) -> Network:
        """Return what kernels search, for these vertices and any arcs among them."""
        integral = self.integral if csr is self.csr else self._is_integral(csr)
        rounding, weights = 0.0 if integral else ROUNDING, csr.weight
        longest = float(weights.max(initial=0)) * self.n_vertices
        longest = min(longest, float(weights.sum()) / (1 if self.directed else 2))
        # A candidate distance is at most a route, and an edge or a chain there and back.
        fits_uint32 = integral and 3 * longest < int(NONE) - 1
        positive = fits_uint32 and bool(weights.all())
        return Network(csr, not self.directed, rounding, frozen(self.zones), fits_uint32, positive)

    def edges(self) -> tuple[Array, Array, Array | None]:
        """Return tails, heads and weights, sorted, with each undirected edge once."""
        tails, (_, heads, weights) = arc_tails(self.csr), self.csr
        once = slice(None) if self.directed else tails < heads
        return tails[once], heads[once], weights[once] if self.weighted else None

    def _is_integral(self, csr: Csr) -> bool:
        weights, most_edges = csr.weight, self.n_vertices - 1
        if np.any(weights != np.rint(weights)):
            return False
        if float(weights.max(initial=0)) * most_edges < MAX_EXACT_LENGTH:
            return True
        longest = np.sort(weights)[:: 1 if self.directed else 2][-most_edges:]
        return bool(longest.sum() < MAX_EXACT_LENGTH)


def _restore(labels: Labels, csr: Csr, *others: Any) -> InnerGraph:
    """Pickling leaves the caches behind, and forgets that arrays are read-only."""
    return InnerGraph(labels, Csr(*map(frozen, csr)), *others)
