"""Bridges, and the pairs of edges that cut a graph together, by cycle space sampling.

Each edge outside a spanning forest gets a hash, and each edge in it the XOR of the hashes of those
that span it (Pritchard and Thurimella 2011). That *mark* is 0 for a bridge, and is equal for two
edges that every cycle passes together or not at all. Direction plays no part, and parallel arcs
count as one edge.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar, indices
from ..base.jit import kernel, step
from ..containers.csr import Csr


class Cuts(NamedTuple):
    """By vertex."""

    parent: Array  # a root is its own
    mark: Array  # of the edge to its parent


def find_cuts(undirected: Csr) -> tuple[Cuts, Array]:
    """Return the marks, and for each mark that several edges share, a vertex below one of them."""
    n = len(undirected.first) - 1
    cuts, order = Cuts(indices(n, NONE), np.zeros(n, np.uint64)), indices(n)
    _mark(undirected, order, cuts)
    slots = indices(2 << n.bit_length(), NONE)
    shared = np.zeros(n, bool)
    _find_shared(undirected, cuts, slots, shared)
    return cuts, np.flatnonzero(shared)


@step
def mark_of(cuts: Cuts, x: Scalar, y: Scalar) -> Scalar:
    if cuts.parent[x] == y:
        return cuts.mark[x]
    if cuts.parent[y] == x:
        return cuts.mark[y]
    # One step of SplitMix64.
    bits = (np.uint64(min(x, y)) << np.uint64(32) | np.uint64(max(x, y))) * _GOLDEN
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@step
def _is_outside(csr: Csr, cuts: Cuts, x: Scalar, arc: Scalar) -> Scalar:
    """Tell whether an arc is the first of an edge that the forest does not have."""
    y = csr.head[arc]
    is_first = arc == csr.first[x] or csr.head[arc - 1] != y
    return is_first & (cuts.parent[x] != y) & (cuts.parent[y] != x)


@kernel
def _mark(csr: Csr, order: Array, cuts: Cuts) -> None:
    parent, done, reached = cuts.parent, 0, 0
    for root in range(len(order)):
        if parent[root] == NONE:
            parent[root] = order[reached] = root
            reached += 1
        while done < reached:
            x, done = order[done], done + 1
            for arc in range(csr.first[x], csr.first[x + 1]):
                y = csr.head[arc]
                if parent[y] == NONE:
                    parent[y], order[reached] = x, y
                    reached += 1
                elif _is_outside(csr, cuts, x, arc):
                    cuts.mark[x] ^= mark_of(cuts, x, y)
    for x in order[::-1]:
        cuts.mark[parent[x]] ^= cuts.mark[x]


@kernel
def _find_shared(csr: Csr, cuts: Cuts, slots: Array, shared: Array) -> None:
    """No two edges outside the forest have one mark, so a vertex can stand for each group."""
    for x in range(len(shared)):
        if cuts.mark[x]:
            slot = _slot_of(cuts, slots, cuts.mark[x])
            if slots[slot] == NONE:
                slots[slot] = x
            else:
                shared[slots[slot]] = True
    for x in range(len(shared)):
        for arc in range(csr.first[x], csr.first[x + 1]):
            if x < csr.head[arc] and _is_outside(csr, cuts, Index(x), arc):
                leader = slots[_slot_of(cuts, slots, mark_of(cuts, Index(x), csr.head[arc]))]
                if leader != NONE:
                    shared[leader] = True


@step
def _slot_of(cuts: Cuts, slots: Array, mark: Scalar) -> int:
    slot = int(np.int64(mark)) & (len(slots) - 1)
    while slots[slot] != NONE and cuts.mark[slots[slot]] != mark:
        slot = (slot + 1) & (len(slots) - 1)
    return slot
