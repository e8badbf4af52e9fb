"""`fastoracle info`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._base.errors import printable, show
from .._base.memory import size_text
from .._graphs.graph import inner_graph
from .._graphs.inner import InnerGraph
from .inputs import open_oracle, pager_of

_SHOWN = 8


def run(options: Namespace) -> None:
    oracle = open_oracle(options)
    graph, pager = inner_graph(oracle.graph), pager_of(oracle)
    failures = "an edge or a vertex" if oracle.vertex_failures else "an edge"
    facts = {
        "oracle": printable(str(pager.store.folder)),
        "vertices": f"{graph.n_vertices:,}",
        "edges": f"{graph.n_edges:,}, {'directed' if graph.directed else 'undirected'}",
        "links": _links(graph),
        "zones": _some(oracle.graph.zones.tolist()),
        "distances": "add up weights" if graph.weighted else "count edges",
        "failures": failures,
        "sources": "every vertex" if oracle.layout == "hubs" else _some(oracle.sources.tolist()),
        "layout": oracle.layout,
        "in memory": size_text(oracle.nbytes),
        "on disk": size_text(pager.bytes_on_disk()),
        "format": f"version {pager.store.manifest.version}",
    }
    for name, fact in facts.items():
        print(f"{name:<10} {fact}")


def _links(graph: InnerGraph) -> str:
    if (links := graph.given_links) is None:
        return f"{graph.n_edges:,}, numbered from 0"
    named = "numbered from 0" if links.ids is None else f"named by {show(links.names.link)}"
    return f"{len(links):,}, {named}"


def _some(labels: Sequence[Any]) -> str:
    names = [*map(show, labels[:_SHOWN])] + ["..."] * (len(labels) > _SHOWN)
    return f"{len(labels):,} ({', '.join(names)})" if names else "none"
