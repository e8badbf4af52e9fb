"""Turn integer or text keys into vertex numbers, with NONE for an unknown key.

The hash tables use open addressing, are at most half full, and are read in blocks: one pass
starts the loads and the next uses them, so that cache misses overlap.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import prefetch

_BLOCK = 64
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_BUCKET = record(key=np.int64, vertex=Index)


class Texts(NamedTuple):
    """Strings as Arrow lays them out."""

    offsets: Array
    data: Array


def empty_buckets(n_keys: int) -> Records:
    buckets = np.empty(1 << (2 * n_keys).bit_length(), _BUCKET)
    buckets["vertex"] = NONE
    return buckets


@kernel
def find_in_range(start: int, n: int, keys: Array, found: Array) -> None:
    for i in range(len(keys)):
        vertex = np.uint64(keys[i]) - np.uint64(start)
        found[i] = Index(vertex) if vertex < np.uint64(n) else NONE


@step
def _home(buckets: Records, key: Scalar) -> Scalar:
    mixed = np.uint64(key) * _GOLDEN
    mixed = (mixed ^ (mixed >> np.uint64(32))) * _GOLDEN
    return Index((mixed >> np.uint64(32)) & np.uint64(len(buckets) - 1))


@step
def _next(buckets: Records, bucket: Scalar) -> Scalar:
    return Index((bucket + 1) & (len(buckets) - 1))


@step
def _probe(buckets: Records, bucket: Scalar, key: Scalar) -> Scalar:
    """Return the first bucket from `bucket` on that is empty or holds `key`."""
    while buckets[bucket].vertex != NONE and buckets[bucket].key != key:
        bucket = _next(buckets, bucket)
    return bucket


@kernel
def insert_keys(buckets: Records, keys: Array) -> None:
    for vertex in range(len(keys)):
        bucket = _home(buckets, keys[vertex])
        while buckets[bucket].vertex != NONE:
            bucket = _next(buckets, bucket)
        buckets[bucket].key = keys[vertex]
        buckets[bucket].vertex = vertex


@kernel
def find_keys(buckets: Records, keys: Array, found: Array) -> None:
    for start in range(0, len(keys), _BLOCK):
        stop = min(start + _BLOCK, len(keys))
        for i in range(start, stop):
            found[i] = _home(buckets, keys[i])
            prefetch(buckets, found[i])
        for i in range(start, stop):
            found[i] = buckets[_probe(buckets, found[i], keys[i])].vertex


@kernel
def hash_texts(texts: Texts, keys: Array) -> None:
    """Give each string an integer key (FNV-1a)."""
    for i in range(len(keys)):
        key = np.uint64(0xCBF29CE484222325)
        for at in range(texts.offsets[i], texts.offsets[i + 1]):
            key = (key ^ np.uint64(texts.data[np.uint64(at)])) * np.uint64(0x100000001B3)
        keys[i] = key


@step
def _same_text(left: Texts, i: Scalar, right: Texts, j: Scalar) -> bool:
    here, there = left.offsets[i], right.offsets[j]
    length = left.offsets[i + 1] - here
    if length != right.offsets[j + 1] - there:
        return False
    difference = 0
    for at in range(length):
        difference |= left.data[here + at] ^ right.data[there + at]
    return difference == 0


@kernel
def confirm_texts(buckets: Records, known: Texts, texts: Texts, keys: Array, found: Array) -> None:
    """Correct `find_keys` wherever two different strings share a key."""
    for start in range(0, len(keys), _BLOCK):
        stop = min(start + _BLOCK, len(keys))
        for i in range(start, stop):
            prefetch(known.offsets, found[i])
        for i in range(start, stop):
            if found[i] != NONE:
                prefetch(known.data, known.offsets[found[i]])
        for i in range(start, stop):
            bucket = _home(buckets, keys[i])
            while found[i] != NONE and not _same_text(known, found[i], texts, i):
                bucket = _probe(buckets, bucket, keys[i])
                found[i] = buckets[bucket].vertex
                bucket = _next(buckets, bucket)
