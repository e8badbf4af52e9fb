"""The pairs that an analysis counts, grouped by origin."""

from dataclasses import dataclass

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.base.workspace import empty


@dataclass(frozen=True)
class Trips:
    """All in vertex numbers. Without `first`, each origin sends 1 to every vertex."""

    origins: Array
    first: Array | None = None  # by ordinal: where its share of the next two begins
    destinations: Array | None = None
    volumes: Array | None = None

    @classmethod
    def between(cls, origins: Array, destinations: Array, volumes: Array) -> "Trips":
        """Group rows, and drop those that go nowhere or carry nothing."""
        rows = np.flatnonzero((volumes > 0) & (origins != destinations))
        rows = rows[np.argsort(origins[rows], kind="stable")]
        distinct, first = np.unique(origins[rows], return_index=True)
        return cls(distinct, np.append(first, len(rows)), destinations[rows], volumes[rows])

    def volume_from(self, ordinal: int, n_vertices: int) -> Array:
        """Return what one origin sends to each vertex. Repeated pairs add up."""
        volume = empty(n_vertices, np.float64)
        if self.first is None or self.destinations is None or self.volumes is None:
            volume[:] = 1
        else:
            volume[:], rows = 0, slice(*self.first[ordinal : ordinal + 2])
            np.add.at(volume, self.destinations[rows], self.volumes[rows])
        return volume
