"""`fastoracle info`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import fastoracle as fo

from .._adapters.graphs import link_facts
from .._adapters.stores import describe
from .._base.errors import printable, show
from .._base.memory import size_text
from .flags.build import ANY_PAIR
from .inputs import graph_or_oracle
from .messages import with_flags

_SHOWN = 8


def run(options: Namespace) -> None:
    given = graph_or_oracle(options, quietly=True)
    if isinstance(given, fo.Graph):
        print(with_flags(given.reading))
        return
    for name, fact in _facts(given).items():
        print(f"{name:<10} {fact}")


def _facts(oracle: fo.Oracle) -> dict[str, str]:
    graph, store = oracle.graph, describe(oracle)
    n_links, id_column, is_weighted = link_facts(graph)
    named = "numbered from 0" if id_column is None else f"named by {show(id_column)}"
    return {
        "oracle": printable(str(store.folder)),
        "vertices": f"{graph.n_vertices:,}",
        "edges": f"{graph.n_edges:,}, {'directed' if graph.directed else 'undirected'}",
        "links": f"{n_links:,}, {named}",
        "zones": _some(graph.zones.tolist()),
        "distances": "add up weights" if is_weighted else "count edges",
        "failures": "an edge or a vertex" if oracle.vertex_failures else "an edge",
        "sources": "every vertex" if oracle.layout in ANY_PAIR else _some(oracle.sources.tolist()),
        "layout": oracle.layout,
        "in memory": size_text(oracle.nbytes),
        "on disk": size_text(store.n_bytes),
        "format": f"version {store.version}",
    }


def _some(labels: Sequence[Any]) -> str:
    names = [*map(show, labels[:_SHOWN])] + ["..."] * (len(labels) > _SHOWN)
    return f"{len(labels):,} ({', '.join(names)})" if names else "none"
