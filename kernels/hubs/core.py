"""The core: the graph on the junctions, in which each degree-2 chain is contracted to one edge.

A zone is split into two junctions, one to leave it and one to enter it, so that no route passes it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, indices
from ..containers.csr import Csr, arc_tails
from ..containers.sorting import build_csr
from ..replacement.search import Network
from .forest import Forest, attach


class Core(NamedTuple):
    """Junctions are numbered as in `vertex`."""

    vertex: Array  # rising; then each zone again, as the junction by which it is entered
    tails: Array
    heads: Array
    lengths: Array  # infinite where a chain is closed in that direction
    accesses: Records
    forest: Forest

    def skeleton(self) -> Csr:
        """Return the core without directions or lengths."""
        return _undirected(len(self.vertex), self.tails, self.heads)

    def arcs(self, number: Array, *, reverse: bool) -> Csr:
        """Return the core with its junctions numbered anew, and perhaps every arc reversed."""
        usable = self.lengths < np.inf
        ends = [number[end[usable]] for end in (self.tails, self.heads)][:: -1 if reverse else 1]
        lengths = self.lengths[usable]
        return build_csr(len(number), ends[0], ends[1], lengths, directed=True, merge=False)[0]


def find_core(network: Network, junctions: Array | None = None) -> Core:
    """Contract trees and chains, but for zones, parallel arcs and any `junctions` given."""
    graph, n = network.csr, len(network.csr.first) - 1
    tails, heads = arc_tails(graph), graph.head
    zones = np.flatnonzero(network.zones)
    pinned = np.zeros(n, bool)
    pinned[zones] = True
    special = pinned[tails] | pinned[heads]
    special[1:] |= (tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1])
    pinned[tails[special]] = pinned[heads[special]] = True
    if junctions is not None:
        pinned[junctions] = True
    skeleton = graph if network.symmetric else _undirected(n, tails, heads)
    accesses, forest = attach(graph, skeleton, pinned)

    is_junction = accesses["parent"] == NONE
    vertex = np.concatenate([np.flatnonzero(is_junction), zones]).astype(Index)
    leave = np.cumsum(is_junction, dtype=Index) - Index(1)
    enter = leave.copy()
    enter[zones] = np.arange(len(vertex) - len(zones), len(vertex))
    renumber(accesses, leave)
    accesses["far"][zones], accesses["from_far"][zones] = enter[zones], 0
    accesses["from_near"][zones] = np.inf

    direct = is_junction[tails] & is_junction[heads]
    lengths = graph.weight[direct] if len(graph.weight) else np.ones(np.count_nonzero(direct))
    # The first vertex of each chain knows its distances to both ends.
    tops = accesses[(accesses["position"] == accesses["branch"]) & (accesses["tip"] > 0)]
    return Core(
        vertex,
        np.concatenate([leave[tails[direct]], tops["near"], tops["far"]]),
        np.concatenate([enter[heads[direct]], tops["far"], tops["near"]]),
        np.concatenate(
            [lengths, tops["from_near"] + tops["to_far"], tops["from_far"] + tops["to_near"]]
        ),
        accesses,
        forest,
    )


def renumber(accesses: Records, number: Array) -> None:
    """Give the junctions that footholds name other numbers."""
    padded = indices(len(number) + 1, NONE)
    padded[:-1] = number
    for side in "near", "far":
        accesses[side] = padded[np.minimum(accesses[side], len(number))]


def _undirected(n: int, tails: Array, heads: Array) -> Csr:
    return build_csr(n, tails, heads, None, directed=False, merge=True)[0]
