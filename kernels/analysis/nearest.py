"""Each vertex's nearest facility: one search from all facilities at once.

The result is the graph's Voronoi diagram (Erwig 2000). A virtual source, which has the vertex
number n, stands above the facilities in the shortest-path tree.
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, indices
from ..base.jit import kernel
from ..replacement.search import Layer, Network, Search, search


def from_facilities(network: Network, facilities: Array) -> tuple[Network, Layer]:
    """Return the arguments of a search from several vertices, any of which may be a zone."""
    if len(network.zones):
        zones = network.zones.copy()
        zones[facilities] = False  # no route through a facility beats the one that starts there
        zones.flags.writeable = False
        network = network._replace(zones=zones)
    return network, Layer(facilities.astype(Index), np.zeros(len(network.csr.first) - 1, bool))


def search_nearest(network: Network, facilities: Array) -> tuple[Search, Array]:
    """Return the search, and the facility of each vertex or NONE. Of equals it is the lowest."""
    found, n_arcs = search(*from_facilities(network, facilities))
    found = found._replace(non_tree=found.non_tree[:n_arcs])
    settled, facility = indices(len(found.vertex)), indices(len(network.csr.first) - 1, NONE)
    _assign(found, settled)
    facility[found.vertex[1:]] = settled[1:]
    return found, facility


def distances(found: Search, n_vertices: int) -> Array:
    """Return the distances of a search by vertex."""
    distance = np.full(n_vertices + 1, np.inf)
    distance[found.vertex] = found.distance
    return distance[:n_vertices]


@kernel
def _assign(found: Search, facility: Array) -> None:
    """Fill `facility` in settling order. A vertex changes its parent to reach a lower facility."""
    parent, known = found.parent, 1
    for arc in found.non_tree:
        x, y = arc.tail, arc.head
        if arc.reduced_cost == 0 and x < y and parent[y] != 0:
            for v in range(known, max(x, parent[y]) + 1):
                facility[v], known = facility[parent[v]] if parent[v] else found.vertex[v], v + 1
            if facility[x] < facility[parent[y]]:
                arc.tail, parent[y] = parent[y], x
    for v in range(known, len(parent)):
        facility[v] = facility[parent[v]] if parent[v] else found.vertex[v]
