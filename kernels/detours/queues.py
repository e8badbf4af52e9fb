"""The sweep's queue of offers, ordered by excess, then turn, then start.

Where costs count edges, slack is 0, 1 or 2, so three rotating buckets do. Otherwise it is a heap.
"""

from typing import NamedTuple

import numpy as np

from .. import heap
from ..arrays import NONE, Array, Index, Scalar, grown
from ..jit import by_type, step
from ..machine import lowest_bit, prefetch

REGION = 64 * 64  # the turns that `peek` looks through
_ONE, _HALF = np.uint64(1), np.uint64(32)


class Buckets(NamedTuple):
    # Each bucket is a 64-way tree of bits. Node j has children 64j + 1 to 64j + 64, in word j.
    words: Array
    base: int  # the node of turn 0
    least: Array  # by bucket and turn: the best offer's start and via, packed
    excess: Array  # one cell: that of the current bucket


Queue = Buckets | heap.Heap


def empty_queue(cost: np.dtype[np.generic], n: int, n_arcs: int) -> Queue:
    if cost != Index:
        return heap.empty_heap(2 * n_arcs + 2)
    base = 65
    while 63 * base + 1 < n:
        base = 64 * base + 1
    words = np.zeros((3, (base + n) // 64 + 1), np.uint64)
    return Buckets(words, base, np.empty((3, n), np.uint64), np.zeros(1, Index))


def with_room(queue: Queue, n_offers: int) -> Queue:
    if isinstance(queue, Buckets) or _heap_has_room(queue, n_offers):
        return queue
    return queue._replace(items=grown(queue.items, queue.size[0], 2 * len(queue.items)))


@step
def _pack(high: Scalar, low: Scalar) -> Scalar:
    return np.uint64(high) << _HALF | np.uint64(low)


@step
def _add_to_bucket(
    queue: Buckets, excess: Scalar, turn: Scalar, start: Scalar, via: Scalar
) -> None:
    bucket, offer = Index(excess) % Index(3), _pack(start, via)
    node = Index(queue.base + turn - 1)
    if queue.words[bucket, Index(node >> 6)] >> np.uint64(node & 63) & _ONE:
        queue.least[bucket, turn] = min(queue.least[bucket, turn], offer)
        return
    queue.least[bucket, turn] = offer
    while True:
        word = Index(node >> 6)
        before = queue.words[bucket, word]
        queue.words[bucket, word] = before | _ONE << np.uint64(node & 63)
        if before or word == 0:
            return
        node = Index(word - 1)


@step
def _take_from_bucket(queue: Buckets) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    words, excess = queue.words, queue.excess[0]
    while not words[excess % Index(3), 0]:
        if not words[0, 0] | words[1, 0] | words[2, 0]:
            return excess, NONE, NONE, NONE
        excess = queue.excess[0] = Index(excess + 1)
    bucket, node = excess % Index(3), Index(0)
    while node < queue.base:
        node = Index(64 * node + 1 + Index(lowest_bit(words[bucket, node])))
    turn = Index(node - queue.base)
    while node:
        node = Index((node - 1) >> 6)
        words[bucket, node] &= words[bucket, node] - _ONE
        if words[bucket, node]:
            break
    offer = queue.least[bucket, turn]
    return excess, turn, Index(offer >> _HALF), Index(offer)


@step
def _peek_in_bucket(queue: Buckets, turn: Scalar, turns: Array) -> int:
    bucket, count = queue.excess[0] % Index(3), 0
    first_turn = turn - turn % REGION
    first_word = (queue.base + first_turn - 1) >> 6
    filled = queue.words[bucket, (first_word - 1) >> 6]
    while filled:
        word = Index(lowest_bit(filled))
        bits = queue.words[bucket, Index(first_word + word)]
        while bits:
            turns[count] = first_turn + 64 * word + Index(lowest_bit(bits))
            prefetch(queue.least[bucket], turns[count])
            count += 1
            bits &= bits - _ONE
        filled &= filled - _ONE
    return count


@step
def _peek_in_heap(_queue: heap.Heap, _turn: Scalar, _turns: Array) -> int:
    return 0


@step
def _add_to_heap(
    queue: heap.Heap, excess: Scalar, turn: Scalar, start: Scalar, via: Scalar
) -> None:
    heap.push(queue, excess, _pack(turn, start), via)


@step
def _take_from_heap(queue: heap.Heap) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    if not queue.size[0]:
        return 0.0, NONE, NONE, NONE
    excess, key, via = heap.pop(queue)
    return excess, Index(key >> _HALF), Index(key), via


@step
def _buckets_have_room(_queue: Buckets, _n_offers: int) -> bool:
    return True


@step
def _heap_has_room(queue: heap.Heap, n_offers: int) -> Scalar:
    return queue.size[0] + n_offers <= len(queue.items)


add = by_type({Buckets: _add_to_bucket, heap.Heap: _add_to_heap})
# Returns excess, turn, start and via; the turn is NONE once the queue is empty.
take = by_type({Buckets: _take_from_bucket, heap.Heap: _take_from_heap})
# Lists turns that will be taken soon after a given one, and returns their number.
peek = by_type({Buckets: _peek_in_bucket, heap.Heap: _peek_in_heap})
has_room = by_type({Buckets: _buckets_have_room, heap.Heap: _heap_has_room})
