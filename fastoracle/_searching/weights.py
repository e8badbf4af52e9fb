"""New weights for all links of a graph, whose arcs stay where they are."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, Records, frozen
from fastoracle_kernels.closures.changed_pairs import CHANGED_PAIR
from fastoracle_kernels.containers.csr import Csr, arc_tails

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph


@dataclass(eq=False)
class Weights:
    """A weight may be infinite, and counts only in the directions in which its link leads."""

    graph: InnerGraph
    forward: Array
    backward: Array | None = None  # None if it is the same
    searches: Any = None  # on an overlay with these weights, once one is made

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Weights, (self.graph, self.forward, self.backward)

    @cached_property
    def multigraph(self) -> Csr:
        """The graph's multigraph with these weights."""
        arcs, owner, forward = self.graph.multigraph, self.graph.links.owner, self.forward
        if owner is not None:  # mirrored rows are as long as the shorter one
            forward = forward.copy()
            np.minimum.at(forward, owner, self.forward)
        lengths = forward.take(arcs.row)
        if self.backward is not None:
            lengths = np.where(arcs.is_backward, self.backward.take(arcs.row), lengths)
        return arcs.csr._replace(weight=frozen(lengths))

    @cached_property
    def csr(self) -> Csr:
        """The graph's own arcs with these weights."""
        own, every = self.graph.csr, self.multigraph
        if len(own.head) == len(every.head):
            return own._replace(weight=every.weight)
        return own._replace(weight=frozen(np.minimum.reduceat(every.weight, _starts(self.graph))))


def pairs_that_differ(graph: InnerGraph, weights: Weights, later: Records) -> Records:
    """Compare the graph with itself under new weights, and `later` changes to those."""
    u, v, before = _by_pair(graph.csr)
    pairs = np.empty(len(u) + len(later), CHANGED_PAIR)
    pairs[len(u) :] = later
    columns = u, v, before, _by_pair(weights.csr)[2]
    for name, column in zip(("u", "v", "before", "after"), columns, strict=True):
        pairs[name][: len(u)] = column
    pairs = pairs[graph.directed | (pairs["u"] <= pairs["v"])]
    keys = pairs["u"].astype(np.int64) << 32 | pairs["v"]
    first = np.unique(keys, return_index=True)[1]
    last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
    merged = pairs[first]
    merged["after"] = pairs["after"][last]
    return merged[merged["before"] != merged["after"]]


@per_object
def _starts(graph: InnerGraph) -> Array:
    """Return where each of the graph's merged arcs starts among those of its multigraph."""
    return _first_arcs(graph.multigraph.csr)


def _first_arcs(csr: Csr) -> Array:
    is_first = np.zeros(len(csr.head) + 1, bool)
    is_first[1:-1] = csr.head[1:] != csr.head[:-1]
    is_first[csr.first] = True
    return np.flatnonzero(is_first[:-1])


def _by_pair(csr: Csr) -> tuple[Array, Array, Array]:
    """Return each pair of vertices that arcs join, with the length of the shortest."""
    starts, lengths = _first_arcs(csr), csr.weight if len(csr.weight) else np.ones(len(csr.head))
    return arc_tails(csr)[starts], csr.head[starts], np.minimum.reduceat(lengths, starts)
