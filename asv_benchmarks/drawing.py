"""What a map costs when the graph has no coordinates."""

import io
from pathlib import Path

import fastoracle as fo

from .common import GRAPHS, QUICK, graph_named, seconds, town, unit

_NETWORKS = [name for name in GRAPHS if Path(name).stem == "power"][:1] or ["town"]


class ComputedLayout:
    params = (_NETWORKS,)
    param_names = ("graph",)

    @unit("seconds")
    def track_map(self, name: str) -> float:
        from matplotlib.figure import Figure

        known = town(8 if QUICK else 70) if name == "town" else graph_named(name)
        graph = fo.Graph.from_edges(*known.edges()[:2])
        harm = fo.impact(graph, sources=graph.labels[:5])

        def draw() -> None:
            figure = Figure()
            fo.plot(graph, harm, ax=figure.add_subplot())
            figure.savefig(io.BytesIO(), format="png")

        return seconds(draw, rounds=2)[0]
