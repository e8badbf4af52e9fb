"""A radix heap (Ahuja, Mehlhorn, Orlin and Tarjan 1990): a queue whose least key never falls.

An item's bucket is named by the highest digit in which its key differs from the current minimum,
and by its value in that digit. Bucket 0 holds the items at the minimum, which are *due*. Floats
that are not negative sort as their bits do. A bucket is a stack of chunks of memory, so that it is
read and written in sequence.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, grown, indices, record
from ..base.jit import step
from ..base.machine import bits_of, choose, highest_bit, lowest_bit
from ..base.workspace import empty

CHUNK = Index(128)
_DIGIT = np.uint64(6)  # bits
_BASE = np.uint64(1) << _DIGIT
_ONE = np.uint64(1)
# `start` and `via` are carried along for the sweep.
_ITEM = {
    np.dtype(cost): record(key=cost, vertex=Index, start=Index, via=Index)
    for cost in (Index, np.float64)
}
_FREE, _FRESH, _IN_USE = range(3)


class RadixHeap(NamedTuple):
    items: Records
    under: Array  # by chunk: the next one of its stack, or NONE
    top: Array  # by bucket: the place after its last item, or 0 if it is empty
    current: Array  # a single number: the key that is due
    filled: Array  # by digit: a bit for each of its buckets that has items
    chunks: Array  # the top free one, the first never used, and how many are in use


def empty_radix_heap(cost: np.dtype[np.generic], capacity: int) -> RadixHeap:
    n_digits = 8 * cost.itemsize // int(_DIGIT) + 1
    n_buckets = n_digits * int(_BASE)
    n_chunks = capacity // int(CHUNK) + 4 * n_buckets
    return RadixHeap(
        empty(n_chunks * int(CHUNK), _ITEM[cost]),
        indices(n_chunks),
        np.zeros(n_buckets, np.uint64),
        np.zeros(1, cost),
        np.zeros(n_digits, np.uint64),
        np.array([NONE, 0, 0], Index),
    )


def doubled(heap: RadixHeap) -> RadixHeap:
    items, under = (grown(array, len(array), 2 * len(array)) for array in heap[:2])
    return heap._replace(items=items, under=under)


@step
def has_space(heap: RadixHeap, count: int) -> Scalar:
    return heap.chunks[_IN_USE] + count // CHUNK + 2 * len(heap.top) < len(heap.under)


@step
def push(heap: RadixHeap, key: Scalar, vertex: Scalar, start: Scalar, via: Scalar) -> None:
    change, bucket = bits_of(key) ^ bits_of(heap.current[0]), bits_of(key) & _BASE - _ONE
    if change >= _BASE:
        digit = highest_bit(change) // _DIGIT
        bucket = digit * _BASE + (bits_of(key) >> digit * _DIGIT & _BASE - _ONE)
    bucket = choose(change != 0, bucket, change)
    place = heap.top[bucket]
    if place % CHUNK == 0:
        heap.filled[bucket // _BASE] |= _ONE << bucket % _BASE
        place = _new_chunk(heap, Index(place // CHUNK - _ONE)) * CHUNK
    heap.top[bucket] = place + _ONE
    item = heap.items[place]
    item.key, item.vertex, item.start, item.via = key, vertex, start, via


@step
def _new_chunk(heap: RadixHeap, under: Scalar) -> Scalar:
    chunks, chunk = heap.chunks, heap.chunks[_FREE]
    if chunk == NONE:
        chunk = chunks[_FRESH]
        chunks[_FRESH] += 1
    else:
        chunks[_FREE] = heap.under[chunk]
    heap.under[chunk] = under
    chunks[_IN_USE] += 1
    return chunk


@step
def top_chunk(heap: RadixHeap, bucket: Scalar) -> slice:
    """Return where the newest items of a bucket lie. It must not be empty."""
    top = heap.top[bucket]
    return slice((top - _ONE) // CHUNK * CHUNK, top)


@step
def drop_chunk(heap: RadixHeap, bucket: Scalar) -> None:
    chunk = (heap.top[bucket] - _ONE) // CHUNK
    heap.top[bucket] = Index(heap.under[chunk] + 1) * CHUNK  # NONE wraps to 0
    heap.under[chunk], heap.chunks[_FREE] = heap.chunks[_FREE], chunk
    heap.chunks[_IN_USE] -= 1


@step
def advance(heap: RadixHeap) -> bool:
    """Once nothing is due, make the least key current. Return False if the heap is empty."""
    filled, digit = heap.filled, np.uint64(0)
    filled[0] &= ~_ONE
    while not filled[digit]:
        digit += _ONE
        if digit == len(filled):
            return False
    bucket = digit * _BASE + lowest_bit(filled[digit])
    filled[digit] &= filled[digit] - _ONE
    heap.current[0] = heap.items[heap.top[bucket] - _ONE].key
    if digit == 0:  # all of its items have that key
        heap.top[0], heap.top[bucket] = heap.top[bucket], 0
    top = heap.top[bucket]
    while top:
        chunk, least = (top - _ONE) // CHUNK, heap.current[0]
        for place in range(chunk * CHUNK, top):
            least = min(least, heap.items[place].key)
        heap.current[0], top = least, Index(heap.under[chunk] + 1) * CHUNK
    while heap.top[bucket]:
        for item in heap.items[top_chunk(heap, bucket)]:
            push(heap, item.key, item.vertex, item.start, item.via)
        drop_chunk(heap, bucket)
    return True
