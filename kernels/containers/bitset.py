"""A set of small numbers that gives them back in order.

It is a 64-ary tree of bits, the flat cousin of van Emde Boas's tree: a bit is set if any number
below it is in the set. Node j has the children 64j + 1 to 64j + 64, whose bits are word j.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Scalar
from ..base.jit import step
from ..base.machine import lowest_bit

_ONE = np.uint64(1)


class Bitset(NamedTuple):
    words: Array
    base: Scalar  # the node of number 0


def empty_bitset(n: int) -> Bitset:
    base = 65
    while 63 * base + 1 < n:
        base = 64 * base + 1
    return Bitset(np.zeros((base + n) // 64 + 1, np.uint64), Index(base))


@step
def is_empty(bits: Bitset) -> Scalar:
    return bits.words[0] == 0


@step
def add(bits: Bitset, number: Scalar, wanted: Scalar) -> None:
    """Add a number if it is wanted; deciding that here saves a branch."""
    node = np.uint64(bits.base + number)
    for _ in range(2):  # on the two lowest levels, a test to stop early would be mispredicted
        before, node = _set(bits, node, wanted)
    while node and not before:
        before, node = _set(bits, node, wanted)


@step
def _set(bits: Bitset, node: Scalar, wanted: Scalar) -> tuple[Scalar, Scalar]:
    """Return the word of a node as it was, and the node above."""
    word = (node - _ONE) >> np.uint64(6)
    before = bits.words[word]
    bits.words[word] = before | np.uint64(wanted) << (node - _ONE & np.uint64(63))
    return before, word


@step
def least(bits: Bitset) -> Scalar:
    """The set must not be empty."""
    node = Index(0)
    while node < bits.base:
        node = Index(64 * node + 1 + Index(lowest_bit(bits.words[node])))
    return Index(node - bits.base)


@step
def take_below(bits: Bitset, limit: Scalar, taken: Array) -> int:
    """Move numbers below `limit` to `taken`, least first, until that is nearly full. Count them."""
    count = 0
    while count + 64 <= len(taken) and not is_empty(bits):
        number = least(bits)
        if number >= limit:
            break
        first, word = Index(number & ~63), Index((bits.base + number - 1) >> 6)
        width: Scalar = min(Index(limit - first), Index(64))
        chosen = bits.words[word] & ~np.uint64(0) >> np.uint64(64 - width)
        _clear(bits, word, chosen)
        while chosen:
            taken[Index(count)] = first + Index(lowest_bit(chosen))
            count, chosen = count + 1, chosen & (chosen - _ONE)
    return count


@step
def _clear(bits: Bitset, word: Scalar, mask: Scalar) -> None:
    bits.words[word] &= ~mask
    while word:
        mask = np.uint64(bits.words[word] == 0) << np.uint64((word - 1) & 63)
        word = Index((word - 1) >> 6)
        bits.words[word] &= ~mask
