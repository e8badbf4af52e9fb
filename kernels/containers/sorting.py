"""Sort a list of edges into the rows of a graph, by a two-level radix sort.

Arcs are first dealt into blocks of rows, because dealing them straight into rows would miss the
cache for each. A block is then sorted within the cache. Touching fresh memory costs as much as the
sorting, so each block is dealt into the place where its finished rows will be.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Scalar, frozen, indices
from ..base.jit import kernel, step
from ..base.machine import prefetch
from .csr import Csr, accumulate, claim, is_tiny

# While it is sorted, an arc is an int64. The upper half is its head. The lower half is twice the
# number of its edge, plus 1 if it runs against that edge.
_LOWER_HALF = 0xFFFFFFFF
_BLOCK_BITS = 15  # a block of so many arcs is sorted within the cache
_FAN_BITS = 9  # so many blocks can be written side by side within the cache
_ROW_BITS = 15
_DIGIT_BITS = 12
_SHORT_ROW = 12
_AHEAD = 16


class Repeats(NamedTuple):
    """How an edge list names its pairs of vertices, counted in pairs."""

    repeated: int  # more than once in one direction
    mirrored: int  # in both directions
    uneven: int  # in both directions, with different weights
    one_way: int  # in one direction only


class _Dealt(NamedTuple):
    first: Array  # by block; the others are by arc
    head: Array
    row: Array  # twice the row's number within its block, plus 1 if the arc runs against its edge
    edge: Array  # empty without weights
    shift: int  # a block has `1 << shift` rows


class _Arcs(NamedTuple):
    """Those of one block."""

    arc: Array
    row: Array

    @classmethod
    def empty(cls, size: int) -> "_Arcs":
        return cls(np.empty(size, np.int64), np.empty(size, np.uint16))


class _Scratch(NamedTuple):
    arcs: _Arcs
    spare: _Arcs
    starts: Array  # by row of a block
    digits: Array
    width: int  # of a digit, in bits
    bits: int  # of a head


class _Result(NamedTuple):
    graph: Csr
    weights: Array  # by edge
    merge: bool
    repeats: Array


def build_csr(
    n: int, tails: Array, heads: Array, weights: Array | None, *, directed: bool, merge: bool
) -> tuple[Csr, Repeats]:
    """Sort edges into rows. Self-loops are dropped."""
    tails, heads = frozen(tails, Index), frozen(heads, Index)
    weights = frozen(np.empty(0) if weights is None else weights, np.float64)
    most, bits = len(tails) * (1 if directed else 2), int(n | 1).bit_length()
    if is_tiny(n, most):
        return _sort_tiny(n, tails, heads, weights, directed, merge)
    n_weights = most if len(weights) else 0
    fan_bits = min(max(most.bit_length() - _BLOCK_BITS, 0), _FAN_BITS, bits)
    shift = min(bits - fan_bits, _ROW_BITS)
    blocks = indices((n >> shift) + 3, 0)
    dealt = _Dealt(blocks, indices(most), np.empty(most, np.uint16), indices(n_weights), shift)
    _deal_into_blocks(tails, heads, directed, dealt)

    longest, width = (blocks[1:] - blocks[:-1]).max(), ceil(bits / ceil(bits / _DIGIT_BITS))
    arcs, spare = _Arcs.empty(longest), _Arcs.empty(longest)
    scratch = _Scratch(arcs, spare, indices(2**shift + 2), indices(2**width + 2), width, bits)
    graph = Csr(indices(n + 1, 0), dealt.head, np.empty(n_weights))
    result = _Result(graph, weights, bool(merge), np.zeros(len(Repeats._fields), np.int64))
    _sort_blocks(dealt, scratch, result)
    if (kept := graph.first[-1]) < most:
        graph = Csr(graph.first, graph.head[:kept].copy(), graph.weight[:kept].copy())
    return Csr(*map(frozen, graph)), Repeats(*result.repeats.tolist())


def _sort_tiny(
    n: int, tails: Array, heads: Array, weights: Array, directed: bool, merge: bool
) -> tuple[Csr, Repeats]:
    """Do with numpy what the kernels below do, which saves compiling them."""
    edge = np.flatnonzero(tails != heads).repeat(1 if directed else 2)
    against = np.arange(len(edge)) % (1 if directed else 2) == 1
    x, y = np.where(against, (heads[edge], tails[edge]), (tails[edge], heads[edge]))
    # One key holds the tail, the head and the arc's place, as sorting it is faster than lexsort.
    keys = (x.astype(np.int64) * n + y) * len(edge) + np.arange(len(edge))
    pair, order = np.divmod(np.sort(keys), len(edge) or 1)
    x, y, against = x[order], y[order], against[order]
    lengths = weights[edge[order]] if len(weights) else np.ones(len(edge))

    pairs = np.flatnonzero(np.diff(pair, prepend=-1))  # their first arcs
    sides = np.array([~against, against])
    along, back = np.add.reduceat(sides, pairs, axis=1, dtype=np.int64)
    least = np.minimum.reduceat(np.where(sides, lengths, np.inf), pairs, axis=1)
    counted = (along > 0) & ((x < y)[pairs] | (back == 0))  # each pair once, though in two rows
    kinds = np.maximum(along, back) > 1, back > 0, (back > 0) & (least[0] != least[1]), back == 0
    if merge:
        x, y, lengths = x[pairs], y[pairs], least.min(axis=0)
    first = x.searchsorted(np.arange(n + 1, dtype=Index)).astype(Index)
    graph = Csr(frozen(first), frozen(y), frozen(lengths if len(weights) else weights))
    return graph, Repeats(*(counted & kinds).sum(axis=1).tolist())


@kernel
def _deal_into_blocks(tails: Array, heads: Array, directed: bool, dealt: _Dealt) -> None:
    blocks, shift = dealt.first, dealt.shift
    for edge in range(len(tails)):
        if tails[edge] != heads[edge]:
            blocks[Index((tails[edge] >> shift) + 2)] += 1
            blocks[Index((heads[edge] >> shift) + 2)] += not directed
    accumulate(blocks)
    for edge in range(len(tails)):
        x, y = np.int64(tails[edge]), np.int64(heads[edge])
        for against in range(0 if x == y else 1 if directed else 2):
            place = claim(blocks, Index(x >> shift))
            prefetch(dealt.head, place + _AHEAD)  # no processor follows so many streams by itself
            prefetch(dealt.row, place + 2 * _AHEAD)
            dealt.head[place], dealt.row[place] = y, (x & ((1 << shift) - 1)) << 1 | against
            if len(dealt.edge):
                dealt.edge[place] = edge
            x, y = y, x


@kernel
def _sort_blocks(dealt: _Dealt, scratch: _Scratch, result: _Result) -> None:
    (arcs, spare, starts, digits, width, bits), n = scratch, len(result.graph.first) - 1
    for block in range(len(dealt.first) - 2):
        start, size = dealt.first[block], np.int64(dealt.first[block + 1] - dealt.first[block])
        part, has_long_rows = _Arcs(arcs.arc[:size], arcs.row[:size]), False
        for row in range(len(starts)):
            starts[row] = 0
        for i in range(size):
            at = Index(start + i)
            edge, row = np.int64(dealt.edge[at] if len(dealt.edge) else 0), dealt.row[at] >> 1
            part.arc[i] = np.int64(dealt.head[at]) << 32 | 2 * edge | dealt.row[at] & 1
            part.row[i] = row
            starts[Index(row + 2)] += 1
            has_long_rows |= starts[Index(row + 2)] > _SHORT_ROW
        accumulate(starts)
        for low_bit in range(32, 32 + bits * has_long_rows, width):
            _sort_by_digit(part, spare, low_bit, digits)
        for i in range(size):
            spare.arc[claim(starts, part.row[i])] = part.arc[i]
        for row in range(0 if has_long_rows else len(starts) - 2):
            _insertion_sort(spare.arc[starts[row] : starts[row + 1]])
        rows = range(block << dealt.shift, min((block + 1) << dealt.shift, n))
        _append_rows(result, rows, starts, spare.arc[:size])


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


@step
def _append_rows(result: _Result, rows: range, starts: Array, arcs: Array) -> None:
    """Count `Repeats`, and with `merge` keep only the shortest of parallel arcs."""
    graph, weights, merge, repeats = result
    weighted, kept = len(weights) > 0, np.int64(graph.first[rows.start])
    arc = n_single = 0
    for x in rows:
        stop = starts[x - rows.start + 1]
        while arc < stop:
            y = arcs[arc] >> 32
            if arc + 1 == stop or arcs[arc + 1] >> 32 != y:  # most arcs have no parallel one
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
        graph.first[x + 1] = kept
    repeats[3] += n_single


@step
def _weight(arcs: Array, arc: Scalar, weights: Array) -> Scalar:
    prefetch(weights, (arcs[min(arc + _AHEAD, len(arcs) - 1)] & _LOWER_HALF) >> 1)
    return weights[(arcs[arc] & _LOWER_HALF) >> 1]
