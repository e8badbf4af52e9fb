"""A four-way min-heap of vertices, for Dijkstra's algorithm."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import step
from ..base.machine import choose
from ..base.workspace import empty

_ITEM = record(cost=np.float64, vertex=Index)


class Heap(NamedTuple):
    items: Records
    size: Array  # one cell


def empty_heap(capacity: int) -> Heap:
    return Heap(empty(capacity, _ITEM), np.zeros(1, np.int64))


@step
def push(heap: Heap, cost: Scalar, vertex: Scalar) -> None:
    items, hole = heap.items, heap.size[0]
    heap.size[0] = hole + 1
    while hole > 0 and items[(hole - 1) >> 2].cost > cost:
        items[hole] = items[(hole - 1) >> 2]
        hole = (hole - 1) >> 2
    items[hole].cost, items[hole].vertex = cost, vertex


@step
def pop(heap: Heap) -> tuple[Scalar, Scalar]:
    """Remove the least item of a heap that is not empty, and return its cost and vertex."""
    items, last = heap.items, heap.size[0] - 1
    heap.size[0] = last
    least = items[0].cost, items[0].vertex
    hole = 0
    while 4 * hole + 1 < last:
        best = 4 * hole + 1
        for child in range(best + 1, min(best + 4, last)):
            best = choose(items[child].cost < items[best].cost, child, best)
        if items[best].cost >= items[last].cost:
            break
        items[hole] = items[best]
        hole = best
    items[hole] = items[last]
    return least
