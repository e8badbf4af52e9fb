"""Find the hanging trees and the degree-2 chains, which need no place in a dissection.

Leaves are peeled until none is left. A path of vertices with two neighbours each then counts as one
edge between the *junctions* at its ends, and the junctions form the *core*. This is the usual
reduction of a road network to its topological core.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar, indices
from ..base.jit import kernel, step
from ..base.machine import highest_bit
from ..containers.csr import Csr

_FREE, _JUNCTION, _CONTRACTED = range(3)


class Contraction(NamedTuple):
    is_junction: Array
    above: Array  # by contracted vertex: its neighbour towards the junction that it hangs from
    chains: Array  # their vertices from near to far, each chain followed by n + its far junction
    peeled: Array  # the vertices of hanging trees, leaves first


class _State(NamedTuple):
    state: Array
    degree: Array
    above: Array
    chains: Array
    peeled: Array


def contract(skeleton: Csr, pinned: Array) -> Contraction:
    """Contract all that is not `pinned`, which the ends of parallel edges must be."""
    n = len(pinned)
    growing = _State(
        pinned.astype(np.uint8), np.diff(skeleton.first), indices(n), indices(2 * n), indices(n)
    )
    n_chains, n_peeled = _contract(skeleton, growing, indices(n, NONE))
    chains, peeled = growing.chains[:n_chains], growing.peeled[:n_peeled]
    return Contraction(growing.state == _JUNCTION, growing.above, chains, peeled)


def balanced_order(contraction: Contraction) -> Array:
    """List the contracted vertices so that their elimination tree is low, from its top.

    As on a ruler, a vertex comes the earlier, the higher the bit in which the size of its subtree
    differs from that of its largest child. That halves a long chain again and again.
    """
    n, chains = len(contraction.above), contraction.chains
    vertices = np.concatenate([chains[chains < n], contraction.peeled[::-1]])
    keys = np.empty(len(vertices), np.uint8)
    _find_keys(vertices, contraction.above, indices(n, 1), indices(n, 0), keys)
    return np.asarray(vertices[keys.argsort(kind="stable")])


@kernel
def _find_keys(vertices: Array, above: Array, size: Array, largest: Array, keys: Array) -> None:
    for at in range(len(vertices) - 1, -1, -1):
        x = vertices[at]
        keys[at] = 32 - highest_bit(np.uint64(size[x] ^ largest[x]))
        size[above[x]] += size[x]
        largest[above[x]] = max(largest[above[x]], size[x])


@kernel
def _contract(skeleton: Csr, growing: _State, joined: Array) -> tuple[int, int]:
    state, degree, above, chains, peeled = growing
    n, n_chains, n_peeled = len(state), 0, 0
    for leaf in range(n):
        x: Scalar = Index(leaf)
        while state[x] == _FREE and degree[x] == 1:
            state[x], above[x], peeled[n_peeled] = _CONTRACTED, _onward(skeleton, state, x, NONE), x
            n_peeled, x = n_peeled + 1, above[x]
            degree[x] -= 1
    for left in range(n):
        if state[left] == _FREE and degree[left] != 2:
            state[left] = _JUNCTION
    for visit in range(2 * n):  # what is still free the second time round is a bare cycle
        near = Index(visit % n)
        if state[near] != (_JUNCTION if visit < n else _FREE):
            continue
        state[near] = _JUNCTION
        for arc in range(skeleton.first[near], skeleton.first[near + 1]):
            joined[skeleton.head[arc]] = near
        for arc in range(skeleton.first[near], skeleton.first[near + 1]):
            before, x = near, skeleton.head[arc]
            while state[x] == _FREE:
                state[x], above[x], chains[n_chains] = _CONTRACTED, before, x
                n_chains, before, x = n_chains + 1, x, _onward(skeleton, state, x, before)
            if before == near:
                continue
            if joined[x] == near:  # one more junction keeps the core's edges from being parallel
                n_chains, state[before], x = n_chains - 1, _JUNCTION, before
                if above[before] == near:
                    continue
            joined[x] = near if x != near else NONE  # loops are no edges, and may be many
            chains[n_chains], n_chains = n + x, n_chains + 1
    return n_chains, n_peeled


@step
def _onward(skeleton: Csr, state: Array, x: Scalar, before: Scalar) -> Scalar:
    arc: Scalar = skeleton.first[x]
    while skeleton.head[arc] == before or state[skeleton.head[arc]] == _CONTRACTED:
        arc = Index(arc + 1)
    return skeleton.head[arc]
