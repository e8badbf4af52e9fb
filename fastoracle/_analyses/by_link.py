"""What the analyses with a row for each link have in common."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from .._graphs.inner import InnerGraph
from .._graphs.multigraph import Multigraph
from .._querying.results import labelled_table


def reversed_multigraph(graph: InnerGraph) -> Multigraph:
    """Return the arcs into each vertex, with their links."""
    if not graph.directed:
        return graph.multigraph
    links = replace(graph.links, tail=graph.links.head, head=graph.links.tail)
    return Multigraph.of(links, graph.n_vertices, directed=True)


def link_table(graph: InnerGraph, numbers: dict[str, Array]) -> pa.Table:
    """Return `link`, `u` and `v` as in `Graph.links`, and then some numbers."""
    links = graph.links
    table = labelled_table(graph, {"u": links.tail, "v": links.head}, numbers)
    return table.add_column(0, "link", links.labels.take_arrow(np.arange(len(links), dtype=Index)))
