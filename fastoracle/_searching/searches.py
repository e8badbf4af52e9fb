"""What every kind of search offers: one trip, a batch, its routes, or a whole row."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen, grown
from fastoracle_kernels.closures.trips import Answers, Trips

from .._base.reuse import Pool
from .edit_log import NO_PAIRS

_NO_ROUTES = np.empty(0, np.int64), np.empty(0, Index)
_NO_FURTHER = NO_PAIRS.reshape(1, 0)
EXAMPLE = (
    Trips(NO_PAIRS, *[frozen(_NO_ROUTES[1])] * 2, _NO_FURTHER),
    Answers(np.empty(0), *_NO_ROUTES),
    0,
)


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
        return self._answer.distance.item()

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

    def distances(self, trips: Trips, out: Array) -> None:
        self.pool.run(lambda searcher: searcher.distances(trips, out))

    def routes(self, trips: Trips) -> Answers:
        return self.pool.run(Searcher.routes, trips)

    def row(self, changes: Records, vertex: int, backward: bool = False) -> Array:
        return self.pool.run(lambda searcher: searcher.row(changes, vertex, backward))


def trips_of(changes: Records, sources: Array, targets: Array, further: Records | None) -> Trips:
    further = NO_PAIRS.reshape(len(sources), 0) if further is None else further
    return Trips(changes, frozen(sources, Index), frozen(targets, Index), further)
