"""Answers that are searched for and not looked up: those of the overlay, and of scenarios."""

from abc import abstractmethod

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records
from fastoracle_kernels.closures.edits import CLOSE_EDGE, CLOSE_VERTEX
from fastoracle_kernels.closures.trips import Trips
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._searching.edit_log import Log, edits_of, link_ends, link_failures
from .._searching.searches import Searches, trips_of
from .answerer import Answerer, Failure

_NO_LINKS = np.empty(0, Index)


class Searched(Answerer):
    """A query's failure is one more edit, after those of the `log`."""

    takes_links = True
    chunk = 1 << 12
    query_cost = 500.0
    log: Log
    new_ends = _NO_LINKS, _NO_LINKS  # of the links that the log adds

    @abstractmethod
    def method(self, n_trips: int, has_failures: bool) -> tuple[Searches, Records]:
        """Return the searches that suit a batch, and the changed pairs that they must be told."""

    def answer(self, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
        if failure.kind == EDGE and (bad := self.first_non_edge(failure.u, failure.v)) >= 0:
            return bad
        searches, trips = self.trips(ordinals, targets, failure)
        searches.distances(trips, out, with_rows=self.has_rows)
        return -1

    def trips(self, ordinals: Array, targets: Array, failure: Failure) -> tuple[Searches, Trips]:
        searches, changes = self.method(len(targets), failure.kind != NOTHING)
        return searches, trips_of(changes, self.sources[ordinals], targets, self.further(failure))

    def further(self, failure: Failure) -> Records | None:
        """Return the pairs that each query's failure changes."""
        if failure.kind == NOTHING:
            return None
        u, v = np.array(failure.u, Index), np.array(failure.v, Index)
        if failure.kind in (EDGE, VERTEX):
            action = CLOSE_EDGE if failure.kind == EDGE else CLOSE_VERTEX
            return self.log.after_each([edits_of(self.graph, action, u, v)])
        return self.log.after_each(
            link_failures(self.graph, *link_ends(self.graph, *self.new_ends, u))
        )

    def changes_with(self, changes: Records, failure: Failure) -> Records:
        """Add one failure to some changed pairs, and keep them in order."""
        further = self.further(Failure(failure.kind, [failure.u], [failure.v]))
        if further is None:
            return changes
        pairs = np.append(further, changes)
        keys = pairs["u"].astype(np.int64) << 32 | pairs["v"]
        return pairs[np.unique(keys, return_index=True)[1]]
