"""What every kind of search offers: one trip, a batch, its routes, or a whole row."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen, grown
from fastoracle_kernels.closures.trips import Answers, Trips

from .._base.reuse import Pool
from .edit_log import NO_PAIRS

_ROWS_AT_ONCE, _FEWEST_AT_ONCE = 8, 64
_NO_ROUTES = np.empty(0, np.int64), np.empty(0, Index)
_NO_FURTHER = NO_PAIRS.reshape(1, 0)
_NO_ENDS = frozen(_NO_ROUTES[1])
EXAMPLE = Trips(NO_PAIRS, _NO_ENDS, _NO_ENDS, _NO_FURTHER), Answers(np.empty(0), *_NO_ROUTES), 0


class Searcher(ABC):
    """One thread's memory."""

    def __init__(self) -> None:
        # A single trip is a batch whose arrays are filled in again.
        self._ends, self._answer = np.zeros(2, Index), Answers(np.empty(1), *_NO_ROUTES)
        self._source, self._target = frozen(self._ends[:1]), frozen(self._ends[1:])

    @abstractmethod
    def search(self, trips: Trips, answers: Answers, start: int) -> int:
        """Answer the trips from `start` on, and return the first whose route had no room."""

    @abstractmethod
    def row(self, changes: Records, vertex: int, backward: bool) -> Array:
        """Return the distance from a vertex to every other, or from every other to it."""

    def one(self, changes: Records, source: int, target: int) -> float:
        self._ends[0], self._ends[1] = source, target
        self.search(Trips(changes, self._source, self._target, _NO_FURTHER), self._answer, 0)
        return float(self._answer.distance[0])

    def distances(self, trips: Trips, out: Array) -> None:
        self.search(trips, Answers(out, *_NO_ROUTES), 0)

    def routes(self, trips: Trips) -> Answers:
        count = len(trips.source)
        answers = Answers(np.empty(count), np.zeros(count + 1, np.int64), np.empty(4096, Index))
        done = 0
        while (done := self.search(trips, answers, done)) < count:
            longer = grown(answers.vertices, answers.first[done], 2 * len(answers.vertices))
            answers = answers._replace(vertices=longer)
        return answers._replace(vertices=answers.vertices[: answers.first[-1]])


class Searches:
    """Answers trips between vertex numbers, from many threads."""

    def __init__(self, make: Callable[[], Searcher], trips_in_a_row: float) -> None:
        self.pool = Pool(make)
        self.trips_in_a_row = trips_in_a_row  # so many trips take as long as one whole row

    def one(self, changes: Records, source: int, target: int) -> float:
        return self.pool.run(Searcher.one, changes, source, target)

    def distances(self, trips: Trips, out: Array, *, with_rows: bool) -> None:
        """Fill `out`. `with_rows`, one row answers all of many trips with an end in common."""
        is_small = len(out) < self.trips_in_a_row
        if is_small or trips.further.size or not (with_rows and self.has_rows(trips.changes)):
            self._one_by_one(trips, out)
            return
        left = np.arange(len(out))
        for backward, ends in enumerate(
            [(trips.source, trips.target), (trips.target, trips.source)]
        ):
            left = left[ends[0][left].argsort(kind="stable")]
            shared, starts, counts = np.unique(ends[0][left], return_index=True, return_counts=True)
            is_row = counts >= self.trips_in_a_row
            for vertex, start, count in zip(
                shared[is_row], starts[is_row], counts[is_row], strict=True
            ):
                rows = left[start : start + count]
                out[rows] = self.row(trips.changes, int(vertex), bool(backward))[ends[1][rows]]
            left = left[~np.repeat(is_row, counts)]
        found = np.empty(len(left))
        self._one_by_one(trips_of(trips.changes, trips.source[left], trips.target[left]), found)
        out[left] = found

    def routes(self, trips: Trips) -> Answers:
        return self.pool.run(Searcher.routes, trips)

    def has_rows(self, changes: Records) -> bool:
        return True

    def row(self, changes: Records, vertex: int, backward: bool = False) -> Array:
        return np.asarray(self.pool.run(lambda searcher: searcher.row(changes, vertex, backward)))

    def _one_by_one(self, trips: Trips, out: Array) -> None:
        """Python must have its turn now and then, to take Ctrl-C."""
        size = max(int(_ROWS_AT_ONCE * self.trips_in_a_row), _FEWEST_AT_ONCE)
        for rows in (slice(start, start + size) for start in range(0, len(out), size)):
            some = Trips(trips.changes, *(column[rows] for column in trips[1:]))
            self.pool.run(Searcher.distances, some, out[rows])


def trips_of(
    changes: Records, sources: Array, targets: Array, further: Records | None = None
) -> Trips:
    further = NO_PAIRS.reshape(len(sources), 0) if further is None else further
    return Trips(changes, frozen(sources, Index), frozen(targets, Index), further)
