"""Sums by failure and direction, of which few are not 0: a hash table with linear probing."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import step

_SUM = record(failure=Index, direction=Index, amount=np.float64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplicative hash
_HALF = np.uint64(32)


class Sums(NamedTuple):
    items: Records  # from 1, in the order of their first use
    size: Array  # one cell
    slots: Array  # places in `items`, or 0; a power of two, at most half of them used


def empty_sums(capacity: int) -> Sums:
    slots = np.zeros(1 << (2 * capacity - 1).bit_length(), Index)
    return Sums(np.empty(capacity + 1, _SUM), np.zeros(1, np.int64), slots)


@step
def add(sums: Sums, failure: Scalar, direction: Scalar, amount: Scalar) -> None:
    """There must be room for one more item."""
    mask = Index(len(sums.slots) - 1)
    key = np.uint64(failure) << _HALF | np.uint64(direction)
    slot = Index(key * _GOLDEN >> _HALF) & mask
    while sums.slots[slot]:
        item = sums.items[sums.slots[slot]]
        if item.failure == failure and item.direction == direction:
            item.amount += amount
            return
        slot = Index(slot + 1) & mask
    sums.size[0] += 1
    sums.slots[slot], item = sums.size[0], sums.items[sums.size[0]]
    item.failure, item.direction, item.amount = failure, direction, amount
