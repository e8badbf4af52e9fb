"""What all layouts know of a batch of queries."""

from typing import NamedTuple

from ..base.arrays import NONE, Array, Index, Scalar
from ..base.jit import kernel, step
from ..containers.csr import Csr, find_arc

# What fails in a batch.
NOTHING, EDGE, VERTEX = range(3)


class Queries(NamedTuple):
    """All numbers are in range. A failed vertex is in `u`; unused columns repeat `target`."""

    failure: int
    source: Array  # counts sources, not vertices
    target: Array
    u: Array
    v: Array


@step
def is_edge(graph: Csr, u: Scalar, v: Scalar) -> Scalar:
    """Self-loops are never stored, and failing one changes nothing."""
    return u == v or find_arc(graph, u, v) != NONE


@kernel
def first_non_edge(graph: Csr, u: Array, v: Array) -> int:
    """Return -1 if every pair is an edge."""
    for i in range(len(u)):
        if not is_edge(graph, u[i], v[i]):
            return i
    return -1


@step
def is_below(target: Scalar, ancestor: Scalar) -> Scalar:
    """Compare two records by preorder. One that the source does not reach has size 0."""
    return Index(target.position - ancestor.position) < ancestor.size


@step
def find_edge(graph: Csr, symmetric: bool, u: Scalar, v: Scalar) -> Scalar:
    """Return the arc that stands for an edge: its first copy, from its lower-numbered end."""
    return find_arc(graph, v, u) if symmetric and u > v else find_arc(graph, u, v)
