"""Graphs as compressed sparse rows, and their construction from edge lists.

Rows are sorted by head. An undirected edge is two arcs, and a parallel edge is a repeated arc.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, frozen, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose, prefetch

# An arc while it is sorted: the end that its place does not tell, and twice the number of its
# edge, plus 1 if it runs against that edge.
_ARC = record(end=Index, origin=Index)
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


def build_csr(
    n: int, tails: Array, heads: Array, weights: Array | None, *, directed: bool, merge: bool
) -> tuple[Csr, Repeats]:
    """Sort edges into rows by two counting sorts. Self-loops are dropped."""
    tails, heads = frozen(tails, Index), frozen(heads, Index)
    weights = frozen(np.empty(0) if weights is None else weights, np.float64)
    most = len(tails) * (1 if directed else 2)
    first, arcs = indices(n + 2, 0), np.empty(most, _ARC)
    _sort_arcs(tails, heads, directed, indices(n + 2, 0), np.empty(most, _ARC), first, arcs)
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


@step
def _put(arcs: Records, place: Scalar, end: Scalar, origin: Scalar) -> None:
    arcs[place].end = end
    arcs[place].origin = origin


@step
def _prefetch_claims(cursor: Array, arcs: Records, soon: Scalar, later: Scalar) -> None:
    """Load the cursor of a later bucket, and the place that an earlier such load has found."""
    prefetch(cursor, later + 1)
    prefetch(arcs, cursor[soon + 1])


@kernel
def _sort_arcs(
    tails: Array,
    heads: Array,
    directed: bool,
    first_in: Array,
    by_head: Records,
    first: Array,
    arcs: Records,
) -> None:
    """Sort the arcs by head into `by_head`, and from there by tail into `arcs`."""
    for edge in range(len(tails)):
        x, y = tails[edge], heads[edge]
        if x != y:
            first[x + 2] += 1
            first_in[y + 2] += 1
            if not directed:
                first[y + 2] += 1
                first_in[x + 2] += 1
    accumulate(first)
    accumulate(first_in)
    for edge in range(len(tails)):
        if edge + 2 * _AHEAD < len(tails):
            _prefetch_claims(first_in, by_head, heads[edge + _AHEAD], heads[edge + 2 * _AHEAD])
            _prefetch_claims(first_in, by_head, tails[edge + _AHEAD], tails[edge + 2 * _AHEAD])
        x, y = tails[edge], heads[edge]
        if x != y:
            _put(by_head, claim(first_in, y), x, 2 * edge)
            if not directed:
                _put(by_head, claim(first_in, x), y, 2 * edge + 1)
    for y in range(len(first_in) - 2):
        for i in range(first_in[y], first_in[y + 1]):
            if i + 2 * _AHEAD < first_in[-1]:
                _prefetch_claims(first, arcs, by_head[i + _AHEAD].end, by_head[i + 2 * _AHEAD].end)
            _put(arcs, claim(first, by_head[i].end), y, by_head[i].origin)


@kernel
def _merge_arcs(graph: Csr, arcs: Records, weights: Array, merge: bool, repeats: Array) -> int:
    """Fill the rows, count `Repeats`, and with `merge` keep the shortest arc of each run."""
    weighted = len(weights) > 0
    kept = arc = 0
    for x in range(len(graph.first) - 2):
        stop = graph.first[x + 1]
        graph.first[x] = kept
        while arc < stop:
            y = arcs[arc].end
            along = against = 0
            least_along = least_against = np.inf
            while arc < stop and arcs[arc].end == y:
                weight = weights[arcs[arc].origin >> 1] if weighted else 1.0
                if arcs[arc].origin & 1:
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
    graph.first[-2] = kept
    return kept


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
