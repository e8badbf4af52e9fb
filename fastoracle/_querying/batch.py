"""The arguments of a bulk call, broadcast together, and handed out in numbers a chunk at a time."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np

from fastoracle_kernels.tables.queries import EDGE

from .._base.errors import NotFoundError
from .._base.threads import in_order, thread_count
from .._layouts.answerer import Failure, Trips
from .broadcast import Chunks, Shape, common_shape, spread
from .optional_failures import row_failures
from .paged import AnyAnswerer
from .validation import Operand, not_an_edge, place_in

Avoided: TypeAlias = tuple[Any, Any, Any]  # what was given for the edge, the vertex and the link
Result = TypeVar("Result")

NO_FAILURE: Avoided = None, None, None


class Batch:
    """Its rows count through `shape`, with the axes in the order that `open` is given."""

    def __init__(self, solver: AnyAnswerer, s: Any, t: Any, avoid: Avoided) -> None:
        self.solver = solver
        self.kind, self.failed = row_failures(solver, *avoid)
        self.source, self.target = (
            Operand.of(solver.graph, "s", s),
            Operand.of(solver.graph, "t", t),
        )
        self.shape = common_shape([self.source, self.target, *self.failed])
        self.size = math.prod(self.shape)
        self._axes: Shape | None = None
        self._columns: list[Chunks] = []

    def open(self, axes: Shape | None = None) -> None:
        """Look up the arguments that repeat. The others wait until their chunk is needed."""
        finders = [(self.source, partial(self.source.ordinals, self.solver))]
        finders += [(operand, partial(operand.vertices)) for operand in (self.target, *self.failed)]
        self._axes = axes
        self._columns = [
            find
            if operand.held == self.shape and axes is None
            else spread(find(), operand, self.shape, axes)
            for operand, find in finders
        ]

    def trips(self, start: int, stop: int) -> Trips:
        stop = min(stop, self.size)
        ordinals, targets, *ends = (column(start, stop) for column in self._columns)
        return Trips(
            ordinals, targets, Failure(self.kind, ends[0], ends[-1]) if ends else Failure()
        )

    def valid_trips(self, start: int, stop: int) -> Trips:
        """Do as `trips` does, and check that each failed pair is an edge."""
        trips = self.trips(start, stop)
        if self.kind == EDGE and (bad := self.solver.first_non_edge(*trips.failure[1:])) >= 0:
            raise self.not_an_edge(start, trips, bad)
        return trips

    def not_an_edge(self, start: int, trips: Trips, bad: int) -> NotFoundError:
        row = start + bad
        if self._axes is not None:
            place = np.unravel_index(row, [self.shape[axis] for axis in self._axes])
            row = int(np.ravel_multi_index(np.array(place)[np.argsort(self._axes)], self.shape))
        u, v = trips.failure.u[bad], trips.failure.v[bad]
        return not_an_edge(self.solver.graph, place_in("avoid_edge", self.shape)(row), u, v)


def checked_threads(threads: Any) -> int | None:
    """Counting the cores takes longer than a small batch, so None stays until it matters."""
    return None if threads is None else thread_count(threads)


def each_chunk(
    work: Callable[[int, int], Result], size: int, chunk: int, threads: int | None
) -> list[Result]:
    """Call `work` with the start and the stop of each chunk."""

    def at(start: int) -> Result:
        return work(start, min(start + chunk, size))

    starts = range(0, size, chunk)
    if len(starts) > 1 and (count := thread_count(threads)) > 1:
        return list(in_order(at, starts, count))
    return list(map(at, starts))
