"""The pairs that an analysis counts, grouped by the vertex that a search starts from."""

from dataclasses import dataclass

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.base.workspace import empty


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

    @classmethod
    def to_nearest(
        cls, facilities: Array, vertices: Array | None = None, volumes: Array | None = None
    ) -> "Trips":
        first = None if volumes is None else np.array([0, len(volumes)])
        return cls(np.sort(facilities), first, vertices, volumes, backward=True, together=True)

    @property
    def n_searches(self) -> int:
        return 1 if self.together else len(self.starts)

    @property
    def weighed(self) -> bool:
        return self.volumes is not None

    def volume_of(self, ordinal: int, n_vertices: int) -> Array:
        """Return what one search counts for each vertex. Repeated pairs add up."""
        volume = empty(n_vertices, np.float64)
        if self.first is None or self.ends is None or self.volumes is None:
            volume[:] = 1
        else:
            volume[:], rows = 0, slice(*self.first[ordinal : ordinal + 2])
            np.add.at(volume, self.ends[rows], self.volumes[rows])
        return volume


def _n_distinct(vertices: Array) -> int:
    return int(np.count_nonzero(np.bincount(vertices)))
