"""Graphs as compressed sparse rows, and their construction from edge lists.

Rows are sorted by head. An undirected edge is two arcs, and a parallel edge is a repeated arc.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar, frozen, indices
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch

# While it is sorted, an arc is an int64. The upper half is its head. The lower half is twice the
# number of its edge, plus 1 if it runs against that edge.
_LOWER_HALF = 0xFFFFFFFF
_BLOCK_BITS = 15  # a block of so many arcs is sorted within the cache
_FAN_BITS = 10  # so many blocks can be written side by side within the cache
_DIGIT_BITS = 12
_SHORT_ROW = 12
_AHEAD = 16


class Csr(NamedTuple):
    first: Array  # the arcs out of x are first[x] to first[x + 1] - 1
    head: Array
    weight: Array  # float64; empty when every arc has length 1


class Repeats(NamedTuple):
    """How an edge list names its pairs of vertices, counted in pairs."""

    repeated: int  # more than once in one direction
    mirrored: int  # in both directions
    uneven: int  # in both directions, with different weights
    one_way: int  # in one direction only


class _Arcs(NamedTuple):
    arc: Array
    row: Array  # within its block

    @classmethod
    def empty(cls, size: int) -> "_Arcs":
        return cls(np.empty(size, np.int64), np.empty(size, np.uint16))


def build_csr(
    n: int, tails: Array, heads: Array, weights: Array | None, *, directed: bool, merge: bool
) -> tuple[Csr, Repeats]:
    """Sort edges into rows. Self-loops are dropped."""
    tails, heads = frozen(tails, Index), frozen(heads, Index)
    weights = frozen(np.empty(0) if weights is None else weights, np.float64)
    first, arcs = _sorted_arcs(n, tails, heads, directed)
    most = len(arcs)
    graph = Csr(first, indices(most), np.empty(most if len(weights) else 0))
    repeats = np.zeros(len(Repeats._fields), np.int64)
    kept = _merge_arcs(graph, arcs, weights, merge, repeats)
    arrays = graph.first[: n + 1], graph.head[:kept], graph.weight[:kept]
    if kept < most:
        arrays = arrays[0], arrays[1].copy(), arrays[2].copy()
    return Csr(*map(frozen, arrays)), Repeats(*repeats.tolist())


def arc_tails(graph: Csr) -> Array:
    return np.repeat(np.arange(len(graph.first) - 1, dtype=Index), np.diff(graph.first))


@step
def accumulate(counts: Array) -> None:
    for i in range(1, len(counts)):
        counts[i] += counts[i - 1]


@step
def claim(cursor: Array, bucket: Scalar) -> Scalar:
    """Take the next place of a bucket in a counting sort.

    Bucket b is counted in `cursor[b + 2]`. Once accumulated and filled, `cursor[b]` is its start.
    """
    place = cursor[bucket + 1]
    cursor[bucket + 1] = place + 1
    return place


def _sorted_arcs(n: int, tails: Array, heads: Array, directed: bool) -> tuple[Array, Array]:
    """Sort by blocks of rows first: straight into rows, each arc would miss the cache."""
    most, bits = len(tails) * (1 if directed else 2), int(n | 1).bit_length()
    fan_bits = min(max(most.bit_length() - _BLOCK_BITS, 0), _FAN_BITS, bits)
    shift = min(bits - fan_bits, 16)
    blocks, first, arcs = indices((n >> shift) + 3, 0), indices(n + 2, 0), _Arcs.empty(most)
    _deal_into_blocks(tails, heads, directed, shift, blocks, arcs)
    width = ceil(bits / ceil(bits / _DIGIT_BITS))
    scratch = _Arcs.empty((blocks[1:] - blocks[:-1]).max())
    _sort_blocks(shift, blocks, arcs, first, scratch, bits, width, indices(2**width + 2))
    return first, arcs.arc[: blocks[-1]]


@kernel
def _deal_into_blocks(
    tails: Array, heads: Array, directed: bool, shift: int, blocks: Array, arcs: _Arcs
) -> None:
    """A block has `1 << shift` rows."""
    for edge in range(len(tails)):
        if tails[edge] != heads[edge]:
            blocks[Index((tails[edge] >> shift) + 2)] += 1
            blocks[Index((heads[edge] >> shift) + 2)] += not directed
    accumulate(blocks)
    for edge in range(len(tails)):
        x, y = np.int64(tails[edge]), np.int64(heads[edge])
        for against in range(0 if x == y else 1 if directed else 2):
            place = claim(blocks, Index(x >> shift))
            prefetch(arcs.arc, place + _AHEAD)  # no processor follows so many streams by itself
            prefetch(arcs.row, place + 2 * _AHEAD)
            arcs.arc[place] = y << 32 | 2 * edge + against
            arcs.row[place] = x & ((1 << shift) - 1)
            x, y = y, x


@kernel
def _sort_blocks(
    shift: int,
    blocks: Array,
    arcs: _Arcs,
    first: Array,
    scratch: _Arcs,
    bits: int,
    width: int,
    digits: Array,
) -> None:
    """Fill `first`, and sort each block by row and by head, which has `bits` bits."""
    for block in range(len(blocks) - 2):
        start, stop = blocks[block], blocks[block + 1]
        part = _Arcs(arcs.arc[start:stop], arcs.row[start:stop])
        cursor, has_long_rows = first[block << shift : ((block + 1) << shift) + 2], False
        for row in part.row:
            cursor[row + 2] += 1
            has_long_rows |= cursor[row + 2] > _SHORT_ROW
        cursor[1] = start
        accumulate(cursor[1:])
        for low_bit in range(32, 32 + bits * has_long_rows, width):
            _sort_by_digit(part, scratch, low_bit, digits)
        for i in range(len(part.arc)):
            scratch.arc[i] = part.arc[i]
        for i in range(len(part.arc)):
            arcs.arc[claim(cursor, part.row[i])] = scratch.arc[i]
        for row in range(0 if has_long_rows else len(cursor) - 2):
            _insertion_sort(arcs.arc[cursor[row] : cursor[row + 1]])


@step
def _sort_by_digit(arcs: _Arcs, scratch: _Arcs, low_bit: Scalar, cursor: Array) -> None:
    mask = len(cursor) - 3
    for digit in range(len(cursor)):
        cursor[digit] = 0
    for i in range(len(arcs.arc)):
        cursor[Index((arcs.arc[i] >> low_bit & mask) + 2)] += 1
        scratch.arc[i], scratch.row[i] = arcs.arc[i], arcs.row[i]
    accumulate(cursor)
    for i in range(len(arcs.arc)):
        place = claim(cursor, Index(scratch.arc[i] >> low_bit & mask))
        arcs.arc[place], arcs.row[place] = scratch.arc[i], scratch.row[i]


@step
def _insertion_sort(row: Array) -> None:
    """Each arc passes all before it, since stopping early costs more in mispredicted branches."""
    for unsorted in range(1, len(row)):
        greatest = row[unsorted]
        for place in range(unsorted):
            row[place], greatest = min(row[place], greatest), max(row[place], greatest)
        row[unsorted] = greatest


@kernel
def _merge_arcs(graph: Csr, arcs: Array, weights: Array, merge: bool, repeats: Array) -> int:
    """Fill the rows, count `Repeats`, and with `merge` keep the shortest arc of each run."""
    weighted = len(weights) > 0
    kept = arc = n_single = 0
    for x in range(len(graph.first) - 2):
        stop = graph.first[x + 1]
        graph.first[x] = kept
        while arc < stop:
            y = arcs[arc] >> 32
            if arc + 1 == stop or arcs[arc + 1] >> 32 != y:  # most arcs have no twin
                graph.head[kept] = y
                if weighted:
                    graph.weight[kept] = _weight(arcs, arc, weights)
                n_single += ~arcs[arc] & 1
                kept, arc = kept + 1, arc + 1
                continue
            along = against = 0
            least_along = least_against = np.inf
            while arc < stop and arcs[arc] >> 32 == y:
                weight = _weight(arcs, arc, weights) if weighted else 1.0
                if arcs[arc] & 1:
                    against += 1
                    least_against = min(least_against, weight)
                else:
                    along += 1
                    least_along = min(least_along, weight)
                if not merge or along + against == 1:
                    graph.head[kept] = y
                    kept += 1
                if weighted:
                    graph.weight[kept - 1] = min(least_along, least_against) if merge else weight
                arc += 1
            if along and (x < y or not against):  # the row of y sees the same pair
                repeats[0] += max(along, against) > 1
                repeats[1] += against > 0
                repeats[2] += against > 0 and least_along != least_against
                repeats[3] += against == 0
    repeats[3] += n_single
    graph.first[-2] = kept
    return kept


@step
def _weight(arcs: Array, arc: Scalar, weights: Array) -> Scalar:
    prefetch(weights, (arcs[min(arc + _AHEAD, len(arcs) - 1)] & _LOWER_HALF) >> 1)
    return weights[(arcs[arc] & _LOWER_HALF) >> 1]


@step
def find_arc(graph: Csr, x: Scalar, y: Scalar) -> Scalar:
    """Return the first arc from x to y, or NONE."""
    arc, left = graph.first[x], Index(graph.first[Index(x + 1)] - graph.first[x])
    if not left:
        return NONE
    while left > 1:
        half = Index(left >> 1)
        arc = choose(graph.head[Index(arc + half - 1)] < y, Index(arc + half), arc)
        left = Index(left - half)
    return choose(graph.head[arc] == y, arc, NONE)


@step
def arc_length(graph: Csr, arc: Scalar) -> Scalar:
    return graph.weight[arc] if len(graph.weight) else 1.0
