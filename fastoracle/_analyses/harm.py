"""Sum the harm of every failure over many origins, with one sweep for each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.analysis.harm import COLUMNS, HARM
from fastoracle_kernels.analysis.impact import Failures, add_entries, source_impact
from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.base.workspace import Workspace
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.detours.search import Network

from .._base.threads import in_order, progress_bar
from .trips import Trips

_SCRATCH_BYTES = 400  # for each vertex and arc; most of it is reserved and never touched


class Harm(NamedTuple):
    """What failures do to the trips of some origins."""

    entries: Array  # of the kernels' ENTRY
    stranded: float  # the volume that has no route to begin with


class Sweeps:
    """Finds the harm for one origin at a time, on any thread or machine."""

    def __init__(self, network: Network, failures: Failures, trips: Trips) -> None:
        # Pickling forgets that arrays are read-only.
        csr, zones = Csr(*map(frozen, network.csr)), frozen(network.zones)
        self._network = network._replace(csr=csr, zones=zones)
        self._failures = failures._replace(number=frozen(failures.number))
        self._trips = trips
        self._workspace = Workspace(_SCRATCH_BYTES * (len(csr.first) + len(csr.head) // 2))

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, (self._network, self._failures, self._trips)

    def __call__(self, ordinal: int) -> Harm:
        origin = int(self._trips.origins[ordinal])
        with self._workspace.lease():
            volume = self._trips.volume_from(ordinal, len(self._network.csr.first) - 1)
            entries = source_impact(self._network, self._failures, origin, volume)
            return Harm(entries, float(volume.sum()))


class Run(NamedTuple):
    """Where the work is done, and whether it shows."""

    threads: int
    progress: bool | None

    def totals(
        self, harm_from: Callable[[int], Harm], n_origins: int, n_failures: int
    ) -> tuple[Array, float]:
        """Return the totals by failure, and the stranded volume. Threads never change a digit."""
        totals, stranded = np.zeros(n_failures, HARM), 0.0
        with progress_bar("impact", n_origins, self.progress) as advance:
            for harm in in_order(harm_from, range(n_origins), self.threads):
                add_entries(harm.entries, totals)
                stranded += harm.stranded
                advance(1)
        return totals, stranded


def columns_of(totals: Array, *, counted: bool) -> dict[str, Array]:
    """Pairs that are `counted`, and not weighed, come in whole numbers."""
    whole = COLUMNS[:2] if counted else ()
    return {name: totals[name].astype(np.int64 if name in whole else float) for name in COLUMNS}
