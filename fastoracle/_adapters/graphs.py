"""The demo's graph, and what a store's graph says beyond the public attributes."""

from dataclasses import replace

from .._graphs.graph import Graph, inner_graph
from .._graphs.town import town
from .._inputs.coordinates import placed_vertices

__all__ = ["link_facts", "town", "with_coordinates", "with_system"]


def link_facts(graph: Graph) -> tuple[int, str | None, bool]:
    """Return the number of links, the column of their ids if any, and whether they have weights."""
    inner = inner_graph(graph)
    if (links := inner.given_links) is None:
        return inner.n_edges, None, inner.weighted
    return len(links), None if links.ids is None else links.names.link, inner.weighted


def with_coordinates(graph: Graph, path: str, encoding: str | None) -> Graph:
    inner = inner_graph(graph)
    points, crs = placed_vertices(path, inner.labels, encoding=encoding)
    return Graph(replace(inner, coordinates=points, crs=crs))


def with_system(graph: Graph, crs: str | None) -> Graph:
    """Name the coordinate system of a graph whose input names none."""
    inner = inner_graph(graph)
    return graph if crs is None or inner.crs else Graph(replace(inner, crs=crs))
