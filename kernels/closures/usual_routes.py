"""Keep a trip's usual route wherever the changes leave it a shortest one.

A search may take another of several equal routes, which would look like an effect of the changes.
"""

import numpy as np

from ..base.arrays import Array, Index, Scalar
from ..base.jit import kernel, step
from ..containers.csr import Csr, arc_length, find_arc
from .changed_pairs import Marked, pair_length
from .trips import Answers, Trips, keep_route


@kernel
def prefer_usual(
    graph: Csr, directed: bool, trips: Trips, usual: Answers, found: Answers, out: Answers
) -> None:
    """List the routes that were `found`, or else those `usual` ones that keep to their distances.

    A usual route may be empty. `graph` has all arcs of the others, before the trips' changes.
    """
    for trip in range(len(trips.source)):
        route = usual.vertices[usual.first[trip] : usual.first[trip + 1]]
        changes = Marked(trips.changes, trips.further[trip], route, False)
        if not len(route) or _length(graph, directed, changes, route) > usual.distance[trip]:
            route = found.vertices[found.first[trip] : found.first[trip + 1]]
        keep_route(out, trip, route)


@step
def _length(graph: Csr, directed: bool, changes: Marked, route: Array) -> Scalar:
    total = pair_length(changes, route[0], route[0], 0.0)
    for at in range(1, len(route)):
        u, v, shortest = route[at - 1], route[at], np.inf
        arc = find_arc(graph, u, v)
        while arc < graph.first[u + 1] and graph.head[arc] == v:
            shortest, arc = min(shortest, arc_length(graph, arc)), Index(arc + 1)
        if not directed:
            u, v = min(u, v), max(u, v)
        total += pair_length(changes, u, v, shortest) + pair_length(
            changes, route[at], route[at], 0.0
        )
    return total
