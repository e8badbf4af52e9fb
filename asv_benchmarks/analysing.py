"""What routes, impact and the backbone cost."""

from functools import partial
from typing import Any

import fastoracle as fo

from .common import QUICK, OnGraphs, ratio, seconds, some, sources_of, unit
from .shapes import LONG_SHAPES, cycle, many_combs


def _bound(graph: fo.Graph, n_sources: int) -> float:
    return float(n_sources**0.5 * graph.n_vertices**1.5)


class Impact(OnGraphs):
    @unit("builds")
    def track_cost(self, _: str) -> float:
        build = partial(fo.build, self.graph, self.sources[0], threads=1)
        return ratio(partial(build().edge_impact, threads=1), build)


class ImpactGrowth:
    params = (some(LONG_SHAPES),)
    param_names = ("shape",)

    @unit("times the time, for ten times the vertices")
    def track_time(self, shape: str) -> float:
        sizes = (1_000, 10_000) if QUICK else (3_000, 30_000)
        small, large = (fo.build(LONG_SHAPES[shape](n), 0) for n in sizes)
        return ratio(large.edge_impact, small.edge_impact, rounds=3)


class Route:
    """Detours of various lengths in one large graph. The figure is level if cost follows length."""

    params = (some([100, 1_000, 10_000, 100_000]),)
    param_names = ("edges",)

    @unit("ns per edge")
    def track_time(self, length: int) -> float:
        n = 1_000 if QUICK else 1_000_000
        oracle = fo.build([*cycle(n).tolist(), [0, length]], 0)
        [time] = seconds(partial(oracle.path, 0, length, avoid_edge=(0, length)), rounds=20)
        return 1e9 * time / length


class Backbone(OnGraphs):
    params = (OnGraphs.params[0], some([1, 16]))
    param_names = ("graph", "sources")

    def setup(self, name: str, *n_sources: Any) -> None:
        super().setup(name)
        oracle = fo.build(self.graph, sources_of(self.graph, *n_sources))
        self.kept = oracle.fault_tolerant_subgraph().n_edges

    @unit("of the graph's edges")
    def track_share(self, *_: Any) -> float:
        return self.kept / self.graph.n_edges

    @unit("of sources^0.5 vertices^1.5")
    def track_against_bound(self, _: str, n_sources: int) -> float:
        return self.kept / _bound(self.graph, n_sources)


class BackboneOfCombs(Backbone):
    """Family B, where each source needs the edges of its own comb."""

    params = (some([1_024, 4_096]), some([4, 16]))
    param_names = ("vertices", "sources")

    def setup(self, n: Any, *n_sources: Any) -> None:
        edges, sources = many_combs(n, *n_sources)
        self.graph = fo.as_graph(edges)
        self.kept = fo.build(self.graph, sources).fault_tolerant_subgraph().n_edges
