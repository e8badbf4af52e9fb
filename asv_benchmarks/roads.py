"""Road networks with and without weights, and questions about their real shortest routes."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import fastoracle as fo

from .common import GRAPHS, Questions, graph_named, with_weights

_WEIGHTED = "+weights"  # after a name: random weights from 1 to 1,000
_STUDIES: dict[str, dict[str, Any]] = {
    "rnv_arcs.csv.gz": {"weight": "ms", "directed": True},
    "moscow_edges.csv.gz": {"weight": "length"},
}
_PLAIN = [name for name in GRAPHS if name.startswith(("NY.", "FLA."))] or ["road"]
ROADS = [*_PLAIN, *(name + _WEIGHTED for name in _PLAIN)]


def road_named(name: str) -> fo.Graph:
    """Do as `graph_named` does, but also for the real roads in the folder `studies` beside."""
    if name in _STUDIES:
        folder = Path(os.environ["FASTORACLE_GRAPHS"]).parent / "studies"
        with warnings.catch_warnings(action="ignore", category=fo.FastOracleWarning):
            return fo.read_graph(folder / name, **_STUDIES[name])  # merges its parallel links
    graph = graph_named(name.removesuffix(_WEIGHTED))
    return with_weights(graph) if name.endswith(_WEIGHTED) else graph


def title_of(name: str) -> str:
    title = Path(name.removesuffix(_WEIGHTED)).name.partition(".")[0].partition("_")[0]
    return title + ", weighted" * name.endswith(_WEIGHTED)


def on_route_questions(oracle: fo.Oracle, count: int) -> Questions:
    """Draw pairs evenly, and for each that has a route, an edge evenly from that."""
    random, labels, parts = np.random.default_rng(1), oracle.graph.labels, []
    for start in range(0, count, 5_000):
        s, t = random.choice(labels, (2, min(count - start, 5_000)))
        routes = oracle.routes(s, t)
        trips, first, size = np.unique(routes["trip"], return_index=True, return_counts=True)
        edges = routes.take(first + random.integers(size))
        parts.append([s[trips], t[trips], edges["u"].to_numpy(), edges["v"].to_numpy()])
    return Questions(*np.hstack(parts))
