"""All-or-nothing assignment: every trip on its shortest routes.

Volume moves from the ends of the trips back to the roots, one tight arc at a time, as in the second
phase of Brandes's algorithm.
"""

import numpy as np

from ..base.arrays import NONE, Array, Index
from ..base.jit import kernel
from .dag import Dag, Network, Trips, begin, finish, settle, share


@kernel
def load(
    network: Network, dag: Dag, trips: Trips, uniform: bool, start: int, stop: int, flows: Array
) -> float:
    """Add some searches' trips to the flows by direction, and return the volume without a route.

    `uniform` says that all arcs are equally long.
    """
    through, unrouted = dag.through, 0.0
    for search in range(start, stop):
        n_ends = begin(dag, trips, search)
        n_nodes, _ = settle(network, dag, dag.heap, NONE, 0, n_ends, np.inf, uniform)
        for node in range(n_nodes):
            through[node] = dag.volume[dag.nodes[node].vertex]
        for at in range(int(dag.nodes[n_nodes].first) - 1, -1, -1):
            arc = dag.tight[Index(at)]
            flow = through[arc.head] * share(dag, arc)
            through[arc.tail] += flow
            flows[arc.direction] += flow
        unrouted += finish(dag, trips, search, n_nodes)
    return unrouted
