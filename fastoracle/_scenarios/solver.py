"""Distances and routes under a closure, in vertex numbers: one at a time, or over threads."""

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.closures.repair import Affected

from .._base.reuse import per_object
from .._querying.broadcast import Stretches
from .._querying.paged import AnySolver
from .._searching.edit_log import NO_PAIRS
from .._searching.plain import plain_searches
from .._searching.searches import trips_of
from .changes import Changes


class ClosureSolver:
    """What all closures of one oracle share. An ordinal is a place in its sources."""

    def __init__(self, solver: AnySolver) -> None:
        self._sources, self._searches = solver.sources, plain_searches(solver.graph)

    def distance(self, closure: Changes, ordinal: int, target: int) -> float:
        return self._searches.one(closure.barriers, self._sources[ordinal], target)

    def route(self, closure: Changes, ordinal: int, target: int) -> Array:
        trips = trips_of(closure.barriers, self._sources[[ordinal]], np.array([target]), None)
        return self._searches.routes(trips).vertices

    def changes(self, closure: Changes, ordinal: int) -> Affected:
        source = self._sources[ordinal]
        before, after = (self._searches.row(x, source) for x in (NO_PAIRS, closure.barriers))
        farther = np.flatnonzero(after > before * (1 + 2.0**-44))
        return Affected(farther.astype(Index), before[farther], after[farther])

    def answer(
        self,
        closure: Changes,
        columns: tuple[Stretches, Stretches],
        by_target: bool,
        out: Array,
        threads: int,
    ) -> None:
        ordinals, targets = (column(0, len(out)) for column in columns)
        self._searches.distances(
            trips_of(closure.barriers, self._sources[ordinals], targets, None), out
        )


closure_solver = per_object(ClosureSolver)
