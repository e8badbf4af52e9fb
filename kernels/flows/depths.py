"""Longest paths in a directed acyclic graph, counted in arcs."""

from ..base.arrays import Array
from ..base.jit import kernel


@kernel
def deepen(tails: Array, heads: Array, depth: Array) -> None:
    """Put each head deeper than its tail. The arcs must be in a topological order."""
    for arc in range(len(tails)):
        depth[heads[arc]] = max(depth[heads[arc]], depth[tails[arc]] + 1)
