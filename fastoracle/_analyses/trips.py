"""The pairs that an analysis counts, grouped by the vertex that a search starts from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.base.workspace import empty

from .._base.errors import InputError, warn
from .._base.options import switch
from .._graphs.inner import InnerGraph
from .._inputs.demand import Demand
from .._inputs.lists import distinct_vertices


@dataclass(frozen=True)
class Trips:
    """All in vertex numbers. Without `first`, each search counts 1 for every vertex."""

    starts: Array
    first: Array | None = None  # by ordinal: where its share of the next two begins
    ends: Array | None = None
    volumes: Array | None = None
    backward: bool = False  # whether searches start at destinations, and go against the arcs
    together: bool = False  # whether there is one search, from all the starts at once

    @classmethod
    def of(
        cls,
        graph: InnerGraph,
        demand: Any = None,
        sources: Any = None,
        nearest: Any = None,
        *,
        nodes: Any = None,
        encoding: str | None = None,
        outward: Any = False,
    ) -> "Trips":
        """Take the options of a public call."""
        if demand is None and nodes is not None:
            raise InputError("nodes= places the zones of demand=, which is missing")
        if (outward := switch("outward", outward)) and nearest is None:
            raise InputError("outward= measures from the facilities of nearest=, which is missing")
        given = None if demand is None else Demand(demand, nodes, encoding)
        if sources is not None:
            if given or nearest is not None:
                raise InputError(f"pass sources= or {'demand' if given else 'nearest'}=, not both")
            return cls(distinct_vertices(graph, sources, "sources", encoding))
        if nearest is not None:
            starts = np.sort(distinct_vertices(graph, nearest, "nearest", encoding))
            if given is None:
                return cls(starts, backward=not outward, together=True)
            ends, volumes = given.at_vertices(graph)
            return cls(starts, np.array([0, len(ends)]), ends, volumes, not outward, together=True)
        if given is None:
            return cls(np.arange(graph.n_vertices))
        trips = cls.between(*given.between_pairs(graph))
        if not trips.n_searches:
            warn("the demand has no volume between different vertices, so no trip is affected")
        return trips

    @classmethod
    def between(cls, origins: Array, destinations: Array, volumes: Array) -> "Trips":
        """Group rows by the end that takes fewer searches. Those that stay put do not count."""
        rows = np.flatnonzero((volumes > 0) & (origins != destinations))
        starts, ends = origins[rows], destinations[rows]
        backward = _n_distinct(ends) < _n_distinct(starts)
        if backward:
            starts, ends = ends, starts
        order = np.argsort(starts, kind="stable")
        distinct, first = np.unique(starts[order], return_index=True)
        first = np.append(first, len(rows))
        return cls(distinct, first, ends[order], volumes[rows[order]], backward)

    @property
    def n_searches(self) -> int:
        return 1 if self.together else len(self.starts)

    @property
    def weighed(self) -> bool:
        return self.volumes is not None

    def starts_of(self, ordinal: int) -> Array:
        return self.starts if self.together else self.starts[ordinal : ordinal + 1]

    def volume_of(self, ordinal: int, n_vertices: int) -> Array:
        """Return what one search counts for each vertex. Repeated pairs add up."""
        volume = empty(n_vertices, np.float64)
        if self.first is None or self.ends is None or self.volumes is None:
            volume[:] = 1
        else:
            volume[:], rows = 0, slice(*self.first[ordinal : ordinal + 2])
            np.add.at(volume, self.ends[rows], self.volumes[rows])
        return volume

    def warn_of_unrouted(self, volume: float) -> None:
        if self.volumes is not None and volume:
            share = f"{volume:,.10g} of a volume of {self.volumes.sum():,.10g}"
            warn(f"{share} has no route to begin with, and does not count")


def _n_distinct(vertices: Array) -> int:
    return int(np.count_nonzero(np.bincount(vertices)))
