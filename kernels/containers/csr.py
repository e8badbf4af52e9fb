"""Graphs as compressed sparse rows.

Rows are sorted by head. An undirected edge is two arcs, and a parallel edge is a repeated arc.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar
from ..base.jit import step
from ..base.machine import choose

# Up to so many vertices and arcs together, compiling takes far longer than the work. Such graphs
# therefore share one set of kernels, whatever their weights.
TINY = 8192


class Csr(NamedTuple):
    first: Array  # the arcs out of x are first[x] to first[x + 1] - 1
    head: Array
    weight: Array  # float64; empty when every arc has length 1


def is_tiny(n_vertices: int, n_arcs: int) -> bool:
    return n_vertices + n_arcs <= TINY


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
def find_arc(graph: Csr, x: Scalar, y: Scalar) -> Scalar:
    """Return the first arc from x to y, or NONE, by a binary search without branches."""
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
