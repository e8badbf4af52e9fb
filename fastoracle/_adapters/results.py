"""What a terminal's list of links says beyond the columns of a result."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._graphs.graph import Graph, inner_graph
from .._inputs.zones import node_files
from .._reports.maps.captions import link_words

__all__ = ["link_ends", "link_names", "node_files", "streets"]


def link_names(graph: Graph, rows: Sequence[int]) -> list[str]:
    """Return the names of some of `graph.links`. They are empty where the input has none."""
    return [link_words(inner_graph(graph), row)[1] for row in rows]


def link_ends(graph: Graph) -> tuple[Array, Array]:
    """Return the ends of `graph.links`, as places in `graph.labels`."""
    links = inner_graph(graph).links
    return links.tail, links.head


def streets(graph: Graph) -> Array:
    """Tell which of `graph.links` count: of two rows that mirror each other, only one does."""
    links = inner_graph(graph).links
    rows = np.arange(len(links))
    return np.asarray(rows == (rows if links.owner is None else links.owner))
