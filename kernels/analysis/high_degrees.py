"""For every link, the shortest route round it that passes a given vertex.

A route from a link's tail to its head that passes x reaches x without the link as its first arc,
and goes on without it as its last. The sweep of `replacement/` has both for every link at once.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, indices
from ..containers.csr import Csr
from ..replacement.search import Network
from ..replacement.sweep import sweep
from ..replacement.tree import dominator_tree

# A sweep costs about as much as scanning each arc 8 times, and compiling it must be worth the wait.
_SWEEP_SCANS, _LEAST_HIGH_DEGREE = 8, 256


def high_degrees(undirected: Csr) -> Array:
    """Mark the vertices that cost more to scan for each of their links than to sweep from."""
    least = max((_SWEEP_SCANS * len(undirected.head)) ** 0.5, _LEAST_HIGH_DEGREE)
    return np.diff(undirected.first) > least


def through_vertex(outward: Network, inward: Network, tails: Array, heads: Array, x: int) -> Array:
    """Return, by link, the shortest walk from its tail through x to its head that avoids it."""
    from_x = _last_arcs(outward, x)
    to_x = from_x if inward is outward else _last_arcs(inward, x)
    lengths = from_x.avoiding(tails, heads) + to_x.avoiding(heads, tails)
    if len(outward.zones) and outward.zones[x]:
        lengths[(tails != x) & (heads != x)] = np.inf
    return lengths


class _LastArcs(NamedTuple):
    """By vertex, from one source."""

    distance: Array
    parent: Array  # NONE unless every shortest path ends with the arc from there
    replacement: Array  # the distance without that arc

    def avoiding(self, tails: Array, heads: Array) -> Array:
        """Return the distance to each head without the arc from its tail."""
        return np.where(self.parent[heads] == tails, self.replacement[heads], self.distance[heads])


def _last_arcs(network: Network, source: int) -> _LastArcs:
    """Every detour that ends at a vertex avoids the arc into it, and no other detour does."""
    tree, non_tree = dominator_tree(network, source, False)
    detours, excess = sweep(tree, non_tree), np.full(len(tree.vertex), np.inf)
    np.minimum.at(excess, detours["end"], detours["excess"].astype(np.float64))
    n = len(network.csr.first) - 1
    found = _LastArcs(np.full(n, np.inf), indices(n, NONE), np.full(n, np.inf))
    found.distance[tree.vertex] = tree.distance
    found.parent[tree.vertex] = np.where(tree.critical, tree.vertex[tree.paths.parent], NONE)
    found.replacement[tree.vertex] = tree.distance + excess
    return found
