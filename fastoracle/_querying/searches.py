"""Searches under a closure that need no oracle, in memory that is used again."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.closures.barriers import BARRIER
from fastoracle_kernels.closures.front import Front, Scratch, new_scratch
from fastoracle_kernels.closures.plain import search_all
from fastoracle_kernels.closures.repair import Changes, Origin, Searched, find_changes

from .._graphs.closure import Closure
from .._graphs.inner import InnerGraph

Item = TypeVar("Item")
Result = TypeVar("Result")

_OPEN = np.empty(0, BARRIER)


class Pool(Generic[Item]):
    """Holds an item for each thread that uses it at once."""

    def __init__(self, make: Callable[[], Item]) -> None:
        self._make = make
        self._idle: list[Item] = []

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Call `work` with an item first. If it fails, the item is not used again."""
        try:
            item = self._idle.pop()
        except IndexError:
            item = self._make()
        result = work(item, *arguments)
        self._idle.append(item)
        return result


class Searches:
    """Safe to use from many threads. With `backward`, distances lead to the starts instead."""

    def __init__(self, graph: InnerGraph, *, backward: bool = False) -> None:
        self._graph, self._backward = graph, backward
        if graph not in _pools:
            networks = graph.network, graph.reversed_network
            _pools[graph] = Pool(lambda: new_scratch(*networks))
        self._pool = _pools[graph]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._graph, self._backward)

    def distances(self, starts: Any, closure: Closure | None = None) -> Array:
        """Return each vertex's distance from the nearest start: one vertex number, or many."""
        barriers = _OPEN if closure is None else closure.barriers
        return self._pool.run(self._distances, _sorted(starts), barriers)

    def changes(self, starts: Any, before: Array, closure: Closure) -> Changes:
        """Return the vertices that a closure takes farther away, in order, closed ones included.

        `before` is `distances(starts)`. The work follows the part below the closed elements.
        """
        few = self.few_changes(Searched(_sorted(starts), frozen(before, np.float64)), closure)
        return self.compare(before, self.distances(starts, closure)) if few is None else few

    def few_changes(self, origin: Origin, closure: Closure) -> Changes | None:
        """Do as `changes` does, or return None where a plain search costs less."""
        return self._pool.run(self._few_changes, origin, closure.barriers)

    def compare(self, before: Array, after: Array) -> Changes:
        vertices = np.flatnonzero(after > before * (1 + 4 * self._graph.network.rounding))
        return Changes(vertices.astype(Index), before[vertices], after[vertices])

    def _fronts(self, scratch: Scratch) -> tuple[Front, Front]:
        ahead, behind = scratch.ahead, scratch.behind
        return (behind, ahead) if self._backward else (ahead, behind)

    def _distances(self, scratch: Scratch, starts: Array, barriers: Records) -> Array:
        front, _ = self._fronts(scratch)
        search_all(front, scratch.marks, barriers, starts)
        return front.cost.copy()

    def _few_changes(self, scratch: Scratch, origin: Origin, barriers: Records) -> Changes | None:
        room = Changes(scratch.route, scratch.bound, scratch.spare)
        count = find_changes(origin, *self._fronts(scratch), scratch.marks, barriers, room)
        if count < 0:
            return None
        order = room.vertex[:count].argsort()
        return Changes(room.vertex[order], room.before[order], room.after[order])


_pools: WeakKeyDictionary[InnerGraph, Pool[Scratch]] = WeakKeyDictionary()


def _restore(graph: InnerGraph, backward: bool) -> Searches:
    return Searches(graph, backward=backward)


def _sorted(starts: Any) -> Array:
    return frozen(np.sort(np.array(starts, Index, ndmin=1)))
