"""Searches on the overlay. The method follows the batch.

Without changes a trip is two climbs. Under changes a few trips are searched through the cells as
they are. For many, the cells that the changes make stale are eliminated again in a private copy.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen, indices
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.base.machine import LANES
from fastoracle_kernels.base.workspace import aligned
from fastoracle_kernels.closures.trips import Answers, Trips
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.overlay.cells import stack_size
from fastoracle_kernels.overlay.climb import climb_trips, sweep
from fastoracle_kernels.overlay.customize import Overlay, change_costs, restore
from fastoracle_kernels.overlay.open_cells import new_scratch
from fastoracle_kernels.overlay.search import LEG, Unpacking, search_trips

from .cells import eliminate_cells, empty_overlay, headroom, read_only
from .edit_log import NO_PAIRS
from .searches import EXAMPLE, Searcher, Searches

MANY_TRIPS, MANY_CHANGES = 32, 128  # from these on, eliminating again is quicker than searching
_FIRST_NODES = 4  # for each place on the stack; a search that fills its arrays gets larger ones
_VERTICES_A_TRIP = 200  # a sweep reaches so many in the time of one trip


class OverlaySearches(Searches):
    """A row needs the arcs of all changed pairs to be in the graph already."""

    def __init__(self, overlay: Overlay, csr: Csr) -> None:
        self.overlay = read_only(overlay)
        make = partial(OverlaySearcher, self.overlay, csr)
        super().__init__(make, max(len(csr.first) / _VERTICES_A_TRIP, MANY_TRIPS))

    def has_rows(self, changes: Records) -> bool:
        return has_no_new_arc(changes)


class OverlaySearcher(Searcher):
    def __init__(self, overlay: Overlay, csr: Csr) -> None:
        super().__init__()
        self._overlay, self._csr, self._n_vertices = overlay, csr, len(csr.first) - 1
        height = -(-stack_size(overlay.cells) // LANES) * LANES
        self._stacks = aligned(np.zeros, 2 * height, overlay.entries.dtype).reshape(2, -1)
        self._n_nodes = int(_FIRST_NODES * height) + 1
        self._copies: dict[bool, _Copy] = {}  # by whether they are narrow

    def search(self, trips: Trips, answers: Answers, start: int) -> int:
        changes = trips.changes
        if len(changes):
            is_large = len(trips.source) >= MANY_TRIPS or len(changes) > MANY_CHANGES
            if is_large and has_no_new_arc(changes):
                return self._under(changes).search(trips._replace(changes=NO_PAIRS), answers, start)
        elif not trips.further.size and not len(answers.first):
            self._climb(trips.source, trips.target, answers.distance)
            return len(trips.source)
        while (start := self._search(trips, answers, start)) < len(trips.source):
            if not self._tally["is_full"]:
                break
            self._n_nodes *= 4
            del self._search
        return start

    def row(self, changes: Records, vertex: int, backward: bool) -> Array:
        if len(changes):
            return self._under(changes).row(NO_PAIRS, vertex, backward)
        out = np.full(self._n_vertices, np.inf)
        sweep(
            self._overlay, self._stacks, indices(self._stacks.shape[1]), int(vertex), backward, out
        )
        return out

    @cached_property
    def _climb(self) -> Callable[[Array, Array, Array], None]:
        example = EXAMPLE[0].source, EXAMPLE[0].target, EXAMPLE[1].distance
        return bound(climb_trips, self._overlay, self._stacks, example=example)

    @cached_property
    def _search(self) -> Callable[[Trips, Answers, int], int]:
        scratch, n = new_scratch(self._overlay, self._n_nodes), self._n_vertices
        legs = np.empty(len(scratch.nodes) + len(scratch.stack), LEG)
        self._tally = scratch.tally[0]
        unpacking = Unpacking(legs, np.empty(n, Index), np.empty(n, Index))
        return bound(search_trips, self._overlay, scratch, unpacking, example=EXAMPLE)

    @cached_property
    def _headroom(self) -> float:
        return headroom(self._csr, self._overlay.cells.directed)

    def _under(self, changes: Records) -> "OverlaySearcher":
        """Return a searcher whose cells know of the changes. It serves until the next call."""
        for copy in self._copies.values():
            if copy.changes is changes:
                return copy.searcher
        lengths = changes["after"][changes["after"] < np.inf]
        is_narrow = bool(lengths.sum() < self._headroom and np.all(lengths == np.rint(lengths)))
        if is_narrow not in self._copies:
            self._copies[is_narrow] = _Copy(self._overlay, self._csr, is_narrow)
        return self._copies[is_narrow].change(changes)


class _Copy:
    """A private copy of the entries, in which only the stale cells are ever written again."""

    def __init__(self, original: Overlay, csr: Csr, is_narrow: bool) -> None:
        cells = original.cells
        self._original, self._overlay = original, empty_overlay(cells, is_narrow)
        self._closed = np.zeros(len(cells.vertices), bool)
        self._stale = np.arange(len(cells.cells) - 1, dtype=Index)
        self.changes, self.searcher = NO_PAIRS, OverlaySearcher(read_only(self._overlay), csr)

    def change(self, changes: Records) -> OverlaySearcher:
        restore(self._overlay, self._original, self._stale, self._closed)
        is_stale = np.zeros(len(self._original.cells.cells), bool)
        change_costs(self._overlay, frozen(changes), self._closed, is_stale)
        self.changes, self._stale = changes, np.flatnonzero(is_stale).astype(Index)
        eliminate_cells(self._overlay, self._stale, self._closed)
        return self.searcher


def has_no_new_arc(changes: Records) -> bool:
    return bool(changes["before"].max(initial=0) < np.inf)
