"""The flows under many failures, from the few trips that each of them moves.

A failure's shifts must be summed over all searches before they can be compared. So a part of the
work is a block of failures, which goes through the searches in their order. The sums therefore do
not depend on the blocks, and a block whose sums outgrow their table is simply halved.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Records, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.flows import rerouting
from fastoracle_kernels.flows.sums import empty_sums

from ..._graphs.links import Links
from ..run import Run
from .arcs import by_tail, matching
from .routing import Routing
from .shifts import Shifts, merged

_ENOUGH_BLOCKS = 200
_MOST_SUMS = 1 << 21  # of a block, at 24 bytes each
_SUMS_AN_ARC = 8  # on a graph so large that this is more; a single failure needs 2


class Failures(NamedTuple):
    """A row for each direction that a failure closes or makes longer."""

    cause: Array  # the number of the failure, in order
    direction: Array
    length: Array

    @classmethod
    def closing(cls, links: Links, cause: Array) -> "Failures":
        """Let each link fail with its `cause`, and take its mirror along. A spare circuit stays."""
        rows = np.argsort(cause, kind="stable")
        owner = np.arange(len(links)) if links.owner is None else links.owner
        if links.spare is not None:
            rows = rows[~links.spare[owner[rows]]]
        at, closed = matching(owner, owner[rows])
        pairs = np.unique(cause[rows[at]].astype(np.int64) << 32 | closed)
        causes, directions = np.repeat(pairs >> 32, 2), 2 * (pairs[:, None] & 0xFFFFFFFF) + [0, 1]
        return cls(causes, directions.ravel(), np.full(len(causes), np.inf))


def rerouted(
    routing: Routing, before: Array, failures: Failures, peaks_only: bool, run: Run
) -> Shifts:
    """Return the shifts from the flows `before`, or only the greatest on each link."""
    network = routing.network
    row, arc = matching(network.direction, failures.direction)
    causes, first = np.unique(failures.cause[row], return_index=True)
    changes = np.empty(len(arc), rerouting.CHANGE)
    changes["arc"], changes["length"] = arc, failures.length[row]
    n_blocks = min(_n_blocks(routing, before, run), len(causes))
    by_arc = rerouting.Failures(np.append(first, len(arc)), changes)
    blocks = _Blocks(routing, _inward(network.csr), before, causes, by_arc, n_blocks, peaks_only)
    merge = partial(merged, peaks_only)
    try:
        with run.results("failures", blocks, merge, "blocks") as parts:
            return merge(parts)
    finally:
        blocks.abandoned = True


def _n_blocks(routing: Routing, flows: Array, run: Run) -> int:
    """More blocks even out the work and show progress, but each repeats the intact searches.

    All repairs of a search cost about as many searches as its routes have links.
    """
    trips = routing.trips
    volume = np.append(0, trips.volumes.cumsum())
    total = np.sum(volume[trips.stop] - volume[trips.start])
    links_a_route = flows.sum() / total if 0 < total < np.inf else 0
    threads = run.threads if run.client is None else sum(run.client.nthreads().values())
    return max(int(min(links_a_route / 2, _ENOUGH_BLOCKS)), 4 * threads, 1)


def _inward(csr: Csr) -> rerouting.Inward:
    reverse, arc = by_tail(len(csr.first) - 1, csr.head, arc_tails(csr))
    return rerouting.Inward(reverse.first, reverse.head, arc)


@dataclass
class _Blocks:
    """Reroutes one block at a time, on any thread or machine."""

    routing: Routing
    inward: rerouting.Inward
    before: Array
    causes: Array
    failures: rerouting.Failures
    n_blocks: int
    peaks_only: bool
    abandoned: bool = False  # after Ctrl-C, threads need not finish their blocks

    def __len__(self) -> int:
        return self.n_blocks

    def __call__(self, block: int) -> Shifts:
        return self._shifts(*(at * len(self.causes) // self.n_blocks for at in (block, block + 1)))

    def _shifts(self, start: int, stop: int) -> Shifts:
        sums = self._sums(start, stop)
        if sums is None:
            middle = (start + stop) // 2
            return merged(self.peaks_only, map(self._shifts, (start, middle), (middle, stop)))
        sums = sums[sums["direction"] < self.routing.n_directions]
        cause, before = self.causes[start:][sums["failure"]], self.before[sums["direction"]]
        shifts = Shifts.of(cause, sums["direction"], before, before + sums["amount"])
        return shifts.peaks() if self.peaks_only else shifts

    def _sums(self, start: int, stop: int) -> Records | None:
        """Return None if they do not fit. Those of a single failure always do."""
        routing, first = self.routing, self.failures.first[start : stop + 1]
        n, n_arcs = routing.size
        changes = np.array(self.failures.changes[first[0] : first[-1]], rerouting.CHANGE)
        most = max(_MOST_SUMS, _SUMS_AN_ARC * n_arcs)
        sums = empty_sums(min((stop - start + 1) * n_arcs, most))
        reroute = bound(
            rerouting.reroute,
            *routing.for_a_thread(copies=2),
            rerouting.Inward(*map(frozen, self.inward)),
            rerouting.empty_scratch(n, n_arcs),
            rerouting.Failures(first - first[0], changes),
            sums,
            example=(0,),
        )
        for search in range(routing.n_searches):
            if self.abandoned:
                break
            if not reroute(search):
                return None
        return sums.items[1 : 1 + sums.size[0]]
