"""Offers that wait for their excess: a radix heap (Ahuja, Mehlhorn, Orlin and Tarjan 1990).

An offer's bucket is named by the first digit in which its excess differs from the current one, and
by its value there. Bucket 0 holds those that are due. Floats that are not negative sort as their
bits do. A bucket is a stack of chunks, which are read and written in sequence.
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
# An offer to the vertex of a turn, from the one at the position `via`.
_OFFER = {
    np.dtype(cost): record(excess=cost, turn=Index, start=Index, via=Index)
    for cost in (Index, np.float64)
}
_FREE, _FRESH, _IN_USE = range(3)


class Offers(NamedTuple):
    items: Records
    under: Array  # by chunk: the next one of its stack, or NONE
    top: Array  # by bucket: the place after its last offer, or 0 if it is empty
    current: Array  # one cell: the excess that is due
    filled: Array  # by digit: a bit for each of its buckets that has offers
    chunks: Array  # the stack of free ones, the first never used, and the number in use


def no_offers(cost: np.dtype[np.generic], room: int) -> Offers:
    n_digits = 8 * cost.itemsize // int(_DIGIT) + 1
    n_buckets = n_digits * int(_BASE)
    n_chunks = room // int(CHUNK) + 4 * n_buckets
    return Offers(
        empty(n_chunks * int(CHUNK), _OFFER[cost]),
        indices(n_chunks),
        np.zeros(n_buckets, np.uint64),
        np.zeros(1, cost),
        np.zeros(n_digits, np.uint64),
        np.array([NONE, 0, 0], Index),
    )


def doubled(offers: Offers) -> Offers:
    items, under = (grown(array, len(array), 2 * len(array)) for array in offers[:2])
    return offers._replace(items=items, under=under)


@step
def has_room(offers: Offers, count: int) -> Scalar:
    return offers.chunks[_IN_USE] + count // CHUNK + 2 * len(offers.top) < len(offers.under)


@step
def push(offers: Offers, excess: Scalar, turn: Scalar, start: Scalar, via: Scalar) -> None:
    change, bucket = bits_of(excess) ^ bits_of(offers.current[0]), bits_of(excess) & _BASE - _ONE
    if change >= _BASE:
        digit = highest_bit(change) // _DIGIT
        bucket = digit * _BASE + (bits_of(excess) >> digit * _DIGIT & _BASE - _ONE)
    bucket = choose(change != 0, bucket, change)
    place = offers.top[bucket]
    if place % CHUNK == 0:
        offers.filled[bucket // _BASE] |= _ONE << bucket % _BASE
        place = _new_chunk(offers, Index(place // CHUNK - _ONE)) * CHUNK
    offers.top[bucket] = place + _ONE
    offer = offers.items[place]
    offer.excess, offer.turn, offer.start, offer.via = excess, turn, start, via


@step
def _new_chunk(offers: Offers, under: Scalar) -> Scalar:
    chunks, chunk = offers.chunks, offers.chunks[_FREE]
    if chunk == NONE:
        chunk = chunks[_FRESH]
        chunks[_FRESH] += 1
    else:
        chunks[_FREE] = offers.under[chunk]
    offers.under[chunk] = under
    chunks[_IN_USE] += 1
    return chunk


@step
def top_chunk(offers: Offers, bucket: Scalar) -> slice:
    """Return the place of some offers of a bucket that is not empty."""
    top = offers.top[bucket]
    return slice((top - _ONE) // CHUNK * CHUNK, top)


@step
def drop_chunk(offers: Offers, bucket: Scalar) -> None:
    chunk = (offers.top[bucket] - _ONE) // CHUNK
    offers.top[bucket] = Index(offers.under[chunk] + 1) * CHUNK  # NONE wraps to 0
    offers.under[chunk], offers.chunks[_FREE] = offers.chunks[_FREE], chunk
    offers.chunks[_IN_USE] -= 1


@step
def advance(offers: Offers) -> bool:
    """With nothing due, make the least excess current. Return whether there is one."""
    filled, digit = offers.filled, np.uint64(0)
    filled[0] &= ~_ONE
    while not filled[digit]:
        digit += _ONE
        if digit == len(filled):
            return False
    bucket = digit * _BASE + lowest_bit(filled[digit])
    filled[digit] &= filled[digit] - _ONE
    offers.current[0] = offers.items[offers.top[bucket] - _ONE].excess
    if digit == 0:  # all of its offers have that excess
        offers.top[0], offers.top[bucket] = offers.top[bucket], 0
    top = offers.top[bucket]
    while top:
        chunk, least = (top - _ONE) // CHUNK, offers.current[0]
        for place in range(chunk * CHUNK, top):
            least = min(least, offers.items[place].excess)
        offers.current[0], top = least, Index(offers.under[chunk] + 1) * CHUNK
    while offers.top[bucket]:
        for offer in offers.items[top_chunk(offers, bucket)]:
            push(offers, offer.excess, offer.turn, offer.start, offer.via)
        drop_chunk(offers, bucket)
    return True
