"""Searches on the graph itself, which need no preparation. No change may make an arc shorter."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.closures.front import new_scratch
from fastoracle_kernels.closures.plain import search_all, search_trips
from fastoracle_kernels.closures.repair import Affected, Searched, find_affected
from fastoracle_kernels.closures.trips import Answers, Trips
from fastoracle_kernels.replacement.search import Network

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .edit_log import NO_PAIRS
from .searches import EXAMPLE, Searcher, Searches

# A search from both ends covers a good part of a road network, and little of a small world.
_TRIPS_IN_A_ROW, _IN_A_SMALL_WORLD = 4, 100
_BUSY = 16  # a degree beyond those of roads, grids and meshes
_BUSY_SHARE = 1 / 8  # of the arcs


class PlainSearcher(Searcher):
    def __init__(self, forward: Network, backward: Network) -> None:
        super().__init__()
        self._scratch = new_scratch(forward, backward)
        self._latest: Searched | None = None  # the next scenario often has the same source

    def search(self, trips: Trips, answers: Answers, start: int) -> int:
        return self._search(trips, answers, start)

    @cached_property
    def _search(self) -> Callable[[Trips, Answers, int], int]:
        return bound(search_trips, self._scratch, example=EXAMPLE)

    def row(self, changes: Records, vertex: int, backward: bool) -> Array:
        front = self._scratch.behind if backward else self._scratch.ahead
        search_all(front, self._scratch.marks, changes, frozen(np.array([vertex], Index)))
        return front.cost.copy()

    def affected(self, changes: Records, source: int) -> Affected | None:
        """List the vertices that get farther, in no order; or give up if they are many."""
        if self._latest is None or self._latest.starts[0] != source:
            before = frozen(self.row(NO_PAIRS, source, False))
            self._latest = Searched(frozen(np.array([source], Index)), before)
        scratch = self._scratch
        found = Affected(scratch.route, scratch.before, scratch.after)
        count = find_affected(
            self._latest, scratch.ahead, scratch.behind, scratch.marks, changes, found
        )
        return None if count < 0 else Affected(*(column[:count].copy() for column in found))


def is_small_world(graph: InnerGraph) -> bool:
    """Where many arcs leave busy vertices, all is near, and separators are large."""
    degrees = np.diff(graph.csr.first)
    return bool(degrees[degrees > _BUSY].sum() > _BUSY_SHARE * len(graph.csr.head))


@per_object
def plain_searches(graph: InnerGraph) -> Searches:
    make = partial(PlainSearcher, graph.network, graph.reversed_network)
    return Searches(make, _IN_A_SMALL_WORLD if is_small_world(graph) else _TRIPS_IN_A_ROW)
