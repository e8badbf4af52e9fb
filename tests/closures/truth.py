"""Closures of undirected graphs, and the truth about them by scipy."""

import numpy as np
from scipy.sparse.csgraph import dijkstra


def some_edges(graph, count, seed):
    return np.random.default_rng(seed).choice(np.column_stack(graph.edges()), count)


def distances_without(graph, sources, edges):
    matrix = graph.to_scipy().copy()
    u, v = np.searchsorted(graph.labels, edges).T
    matrix[u, v] = matrix[v, u] = 0
    matrix.eliminate_zeros()
    return dijkstra(matrix, indices=np.searchsorted(graph.labels, sources))
