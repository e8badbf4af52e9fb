"""A sparse subgraph that keeps the distances of some sources, whichever edge fails."""

from dataclasses import replace

import numpy as np

from fastoracle_kernels.analysis.subgraph import mark_subgraph
from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.containers.sorting import build_csr

from .._base.threads import in_order, progress_bar
from .._graphs.inner import InnerGraph


def fault_tolerant_subgraph(
    graph: InnerGraph, sources: Array, threads: int, progress: bool | None = None
) -> InnerGraph:
    csr = graph.csr
    needed = np.zeros(len(csr.head), bool)
    with progress_bar("subgraph", len(sources), progress) as advance:
        for _ in in_order(
            lambda s: mark_subgraph(graph.network, s, needed), sources.tolist(), threads
        ):
            advance(1)
    # A pair keeps its two shortest copies: the second is the spare when the first fails.
    tails, is_first = arc_tails(csr), np.ones(len(csr.head), bool)
    is_first[1:] = (tails[1:] != tails[:-1]) | (csr.head[1:] != csr.head[:-1])
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    arcs = np.flatnonzero(needed[first])
    by_length = arcs[np.lexsort([csr.weight[arcs], first[arcs]])] if graph.weighted else arcs
    kept = by_length[arcs - first[arcs] < 2]
    edges = tails[kept], csr.head[kept], csr.weight[kept] if graph.weighted else None
    sparse, _ = build_csr(graph.n_vertices, *edges, directed=graph.directed, merge=False)
    return replace(graph, csr=sparse, given_links=None)
