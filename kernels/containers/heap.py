"""A 4-ary min-heap (Johnson 1975) for Dijkstra's algorithm. A vertex may be in it many times."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import step
from ..base.machine import bits_of, choose
from ..base.workspace import empty

_ITEM = record(cost=np.float64, vertex=Index)


class Heap(NamedTuple):
    items: Records
    size: Array  # a single number, in an array so that steps can change it


def empty_heap(capacity: int) -> Heap:
    return Heap(empty(capacity + 2, _ITEM), np.zeros(1, np.int64))


@step
def push(heap: Heap, cost: Scalar, vertex: Scalar) -> None:
    heap.size[0] += 1
    _rise(heap.items, heap.size[0] - 1, cost, vertex)


@step
def pop(heap: Heap) -> tuple[Scalar, Scalar]:
    """Remove the least item of a heap that is not empty, and return its cost and vertex.

    The hole sinks to the bottom, and the last item rises from there, as in Floyd's heapsort. That
    takes fewer branches than stopping on the descent.
    """
    items, last, hole = heap.items, heap.size[0] - 1, Index(0)
    heap.size[0] = last
    least, cost, vertex = (items[0].cost, items[0].vertex), items[last].cost, items[last].vertex
    items[last].cost = items[last + 1].cost = items[last + 2].cost = np.inf  # missing children
    while 4 * hole + 1 < last:
        child = Index(4 * hole + 1)
        # Costs are not negative, so their bits are in the same order, and compare without jumps.
        a, b = bits_of(items[child].cost), bits_of(items[Index(child + 1)].cost)
        c, d = bits_of(items[Index(child + 2)].cost), bits_of(items[Index(child + 3)].cost)
        child = choose(min(c, d) < min(a, b), Index(child + 2 + (d < c)), Index(child + (b < a)))
        items[hole], hole = items[child], child
    _rise(items, np.int64(hole), cost, vertex)
    return least


@step
def _rise(items: Records, hole: Scalar, cost: Scalar, vertex: Scalar) -> None:
    while hole > 0 and items[Index((hole - 1) >> 2)].cost > cost:
        items[Index(hole)] = items[Index((hole - 1) >> 2)]
        hole = (hole - 1) >> 2
    items[Index(hole)].cost, items[Index(hole)].vertex = cost, vertex
