"""Read a route off the tables: walk back from the target along arcs that leave no slack.

Where weights are zero such arcs form cycles and dead ends, so the walk is a depth-first search.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar, indices
from ..base.jit import kernel, step
from ..containers.csr import Csr, arc_length, find_arc
from ..queries.single import Tables, distance
from ..replacement.search import Network, is_zone
from ..tables.queries import EDGE


class Trip(NamedTuple):
    source: int  # counts sources
    start: int  # the vertex of that source
    target: int
    failure: int
    u: int
    v: int


def find_route(tables: Tables, reverse: Network, trip: Trip) -> Array:
    """Return the vertices of a shortest route, or none. `reverse` has every arc turned round."""
    n = len(reverse.csr.first) - 1
    # Pages that are never touched cost nothing, so the work follows the length of the route.
    route, seen = indices(n), np.zeros(n // 8 + 1, np.uint8)
    length = _walk_back(tables, reverse, trip, route, indices(n), seen)
    return route[:length][::-1].copy()


@kernel
def _walk_back(
    tables: Tables, reverse: Network, trip: Trip, route: Array, resume: Array, seen: Array
) -> int:
    graph, source, failure = reverse.csr, Index(trip.source), trip.failure
    u, v, y = Index(trip.u), Index(trip.v), Index(trip.target)
    failed = _shortest_copy(graph, v, u) if failure == EDGE else NONE
    twin = _shortest_copy(graph, u, v) if failure == EDGE and reverse.symmetric else NONE
    route[0], resume[0], length = y, graph.first[y], 1
    _see(seen, y)
    to_y = np.nan
    while length:
        y = route[length - 1]
        if np.isnan(to_y):  # at first, and after a dead end
            to_y = distance(tables, source, y, failure, u, v)
        if to_y == np.inf or y == trip.start:
            return length if to_y < np.inf else 0
        allowed = to_y * (1 + 4 * reverse.rounding)
        for arc in range(resume[length - 1], graph.first[y + 1]):
            x = graph.head[arc]
            is_open = arc != failed and arc != twin and (x == trip.start or not is_zone(reverse, x))
            if not is_open or seen[x >> 3] >> (x & 7) & 1:
                continue
            to_y = distance(tables, source, x, failure, u, v)
            if to_y + arc_length(graph, arc) <= allowed:
                _see(seen, x)
                resume[length - 1] = arc + 1
                route[length], resume[length] = x, graph.first[x]
                length += 1
                break
        else:
            length, to_y = length - 1, np.nan
    return 0


@step
def _shortest_copy(graph: Csr, x: Scalar, y: Scalar) -> Scalar:
    best = arc = find_arc(graph, x, y)
    while arc < graph.first[x + 1] and graph.head[arc] == y:
        best = arc if arc_length(graph, arc) < arc_length(graph, best) else best
        arc = Index(arc + 1)
    return best


@step
def _see(seen: Array, x: Scalar) -> None:
    seen[x >> 3] |= 1 << (x & 7)
