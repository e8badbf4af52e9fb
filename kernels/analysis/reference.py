"""Dijkstra's algorithm with some arcs removed. It checks stores, so it shares no other code."""

import numpy as np

from ..base.arrays import NONE, Array, indices
from ..base.jit import kernel, step
from ..containers.csr import Csr


def search(graph: Csr, source: int, failed_arcs: Array) -> tuple[Array, Array]:
    """Return the distance of every vertex, and its last arc or NONE. `failed_arcs` is a mask."""
    n, capacity = len(graph.first) - 1, len(graph.head) + 2
    best, arc_in = np.full(n, np.inf), indices(n, NONE)
    _dijkstra(graph, source, failed_arcs, np.empty(capacity), indices(capacity), best, arc_in)
    return best, arc_in


@kernel
def _dijkstra(
    graph: Csr, source: int, failed: Array, key: Array, at: Array, best: Array, arc_in: Array
) -> None:
    """`key` and `at` are a binary heap that starts at 1."""
    best[source], key[1], at[1], size = 0.0, 0.0, source, 1
    while size:
        distance, x = key[1], at[1]
        hole = 1
        while 2 * hole < size:  # the hole sinks to a leaf, and the last item rises from there
            child = 2 * hole + (key[2 * hole + 1] < key[2 * hole])
            key[hole], at[hole], hole = key[child], at[child], child
        if hole < size:
            _rise(key, at, hole, key[size], at[size])
        size -= 1
        if distance > best[x]:
            continue
        for arc in range(graph.first[x], graph.first[x + 1]):
            y = graph.head[arc]
            onward = distance + (graph.weight[arc] if len(graph.weight) else 1.0)
            if onward < best[y] and not failed[arc]:
                best[y], arc_in[y], size = onward, arc, size + 1
                _rise(key, at, size, onward, y)


@step
def _rise(key: Array, at: Array, hole: int, distance: float, vertex: int) -> None:
    while hole > 1 and key[hole // 2] > distance:
        key[hole], at[hole], hole = key[hole // 2], at[hole // 2], hole // 2
    key[hole], at[hole] = distance, vertex
