"""A four-way min-heap, ordered by cost and then by key."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, Index, Records, Scalar, record
from .jit import step

_ITEM = record(cost=np.float64, key=np.uint64, note=Index)


class Heap(NamedTuple):
    items: Records
    size: Array  # one cell


def empty_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity, _ITEM), np.zeros(1, np.int64))


@step
def _precedes(item: Scalar, cost: Scalar, key: Scalar) -> Scalar:
    return (item.cost < cost) | ((item.cost == cost) & (item.key < key))


@step
def push(heap: Heap, cost: Scalar, key: Scalar, note: Scalar) -> None:
    items, hole = heap.items, heap.size[0]
    heap.size[0] = hole + 1
    while hole > 0 and not _precedes(items[(hole - 1) >> 2], cost, key):
        items[hole] = items[(hole - 1) >> 2]
        hole = (hole - 1) >> 2
    items[hole].cost, items[hole].key, items[hole].note = cost, key, note


@step
def pop(heap: Heap) -> tuple[Scalar, Scalar, Scalar]:
    """Remove the least item of a heap that is not empty, and return its cost, key and note."""
    items, last = heap.items, heap.size[0] - 1
    heap.size[0] = last
    least = items[0].cost, items[0].key, items[0].note
    hole = 0
    while 4 * hole + 1 < last:
        best = 4 * hole + 1
        for child in range(best + 1, min(best + 4, last)):
            best = child if _precedes(items[child], items[best].cost, items[best].key) else best
        if not _precedes(items[best], items[last].cost, items[last].key):
            break
        items[hole] = items[best]
        hole = best
    items[hole] = items[last]
    return least
