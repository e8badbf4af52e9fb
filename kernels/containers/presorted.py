"""Rows from edges that are already in order, as a store holds them, by one counting sort."""

import numpy as np

from ..base.arrays import Array, Index, frozen, indices
from ..base.jit import kernel
from .csr import Csr, accumulate, claim
from .sorting import build_csr


def restore_csr(n: int, tails: Array, heads: Array, weights: Array | None, directed: bool) -> Csr:
    """Do as `build_csr` does without merging, but faster if the edges came from rows."""
    tails, heads = frozen(tails, Index), frozen(heads, Index)
    rises = (tails[1:] > tails[:-1]) | ((tails[1:] == tails[:-1]) & (heads[1:] >= heads[:-1]))
    if not (rises.all() and np.all(tails != heads if directed else tails < heads)):
        return build_csr(n, tails, heads, weights, directed=directed, merge=False)[0]
    weights = frozen(np.empty(0) if weights is None else weights, np.float64)
    directions = 1 if directed else 2
    graph = Csr(
        indices(n + 2, 0), indices(directions * len(tails)), np.empty(directions * len(weights))
    )
    _deal_into_rows(tails, heads, weights, directions, graph)
    return Csr(*map(frozen, graph._replace(first=graph.first[:-1])))


@kernel
def _deal_into_rows(
    tails: Array, heads: Array, weights: Array, directions: int, graph: Csr
) -> None:
    for edge in range(len(tails)):
        graph.first[Index(tails[edge] + 2)] += 1
        graph.first[Index(heads[edge] + 2)] += directions - 1
    accumulate(graph.first)
    for edge in range(len(tails)):
        x, y = tails[edge], heads[edge]
        for _ in range(directions):
            arc = claim(graph.first, x)
            graph.head[arc] = y
            if len(weights):
                graph.weight[arc] = weights[edge]
            x, y = y, x
