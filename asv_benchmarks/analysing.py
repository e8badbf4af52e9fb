"""What routes, impact, detours and the subgraph cost."""

from functools import partial
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import fastoracle as fo

from .city import city_files, read_city
from .common import GRAPHS, QUICK, OnGraphs, graph_named, ratio, seconds, some, sources_of, unit
from .shapes import LONG_SHAPES, Edges, cycle, many_combs, strip

_GROWING = {"strip": strip, **LONG_SHAPES}
_ROADS = [name for name in GRAPHS if name.startswith(("NY.", "NE."))] or ["road"]


def _bound(graph: fo.Graph, n_sources: int) -> float:
    return float(n_sources**0.5 * graph.n_vertices**1.5)


class Impact(OnGraphs):
    @unit("builds")
    def track_cost(self, _: str) -> float:
        build = partial(fo.build, self.graph, self.sources[0], threads=1)
        return ratio(partial(build().edge_impact, threads=1), build)


class ImpactGrowth:
    """Random weights leave no ties, so every edge of the tree has detours of its own."""

    params = (some(_GROWING), ["none", "integers", "fractions"])
    param_names = ("shape", "weights")

    @unit("times the time, for ten times the vertices")
    def track_time(self, shape: str, weights: str) -> float:
        small, large = (fo.build(graph, 0) for graph in _small_and_large(shape, weights))
        return ratio(partial(large.edge_impact, threads=1), partial(small.edge_impact, threads=1))

    @unit("times the time, for ten times the vertices")
    def track_without_an_oracle(self, shape: str, weights: str) -> float:
        small, large = _small_and_large(shape, weights)
        return ratio(*(partial(fo.impact, graph, sources=0, threads=1) for graph in (large, small)))


def _small_and_large(shape: str, weights: str) -> list[fo.Graph]:
    sizes = (100, 1_000) if QUICK else (10_000, 100_000)
    return [_weighed(_GROWING[shape](n), weights) for n in sizes]


def _weighed(edges: Edges, kind: str) -> fo.Graph:
    draws = np.random.default_rng(0).random(len(edges))
    weights = {"none": None, "integers": np.ceil(100 * draws), "fractions": draws}[kind]
    return fo.Graph.from_edges(*edges.T, weights=weights)


class Trips:
    """Every link of Berlin-Center, ranked by its trips. A quick run takes a small grid."""

    def setup(self) -> None:
        from fastoracle._graphs.graph import inner_graph
        from fastoracle._inputs.demand import Demand

        self._folder = TemporaryDirectory()
        self.files = city_files(Path(self._folder.name))
        self.graph = read_city(self.files[0])
        numbers = Demand(self.files[1]).between_pairs(inner_graph(self.graph))
        self.trips = np.column_stack(numbers)[numbers[2] > 0]
        self.origins = np.unique(self.trips[:, 0]).astype(np.int32)
        fo.impact(self.graph, sources=self.graph.labels[0])  # compiles, or loads the kernels

    def teardown(self) -> None:
        self._folder.cleanup()

    @unit("Dijkstra runs an origin")
    def track_impact_with_reading(self) -> float:
        from scipy.sparse.csgraph import dijkstra

        searches = partial(dijkstra, self.graph.to_scipy(), indices=self.origins)
        links, trips = self.files
        return ratio(lambda: fo.impact(read_city(links), demand=trips, threads=1), searches, 3)

    @unit("Dijkstra runs an origin")
    def track_searching_again_for_every_link(self) -> float:
        return 1.0 + len(self.graph.links)

    @unit("Dijkstra runs an origin")
    def track_searching_again_where_it_matters(self) -> float:
        """Count only the links whose failure affects the origin's trips, as if that were known."""
        counts, labels = [], self.graph.labels
        for origin in np.random.default_rng(0).permutation(self.origins)[:100]:
            _, ends, volumes = self.trips[self.trips[:, 0] == origin].T
            trips = zip(repeat(labels[origin]), labels[ends.astype(int)], volumes)
            found = fo.impact(self.graph, demand=list(trips))
            counts.append(np.count_nonzero(np.add(found["detoured"], found["disconnected"])))
        return 1.0 + float(np.mean(counts))


class WithoutAnOracle:
    params = (_ROADS,)
    param_names = ("graph",)

    def setup(self, name: str) -> None:
        from scipy.sparse.csgraph import breadth_first_order

        self.graph = graph_named(name)
        self.facilities = sources_of(self.graph, 100)
        start = np.flatnonzero(self.graph.labels == self.facilities[0])[0]
        self.search = partial(breadth_first_order, self.graph.to_scipy(), start)

    @unit("BFS runs")
    def track_nearest(self, _: str) -> float:
        nearest = partial(fo.impact, self.graph, nearest=self.facilities, threads=1)
        return ratio(nearest, self.search)

    @unit("BFS runs")
    def track_detours(self, _: str) -> float:
        return ratio(partial(fo.detours, self.graph, threads=1), self.search)

    @unit("BFS runs")
    def track_a_hundred_scenarios(self, _: str) -> float:
        """Each closes ten links anywhere. Searching again would take 101 runs."""
        links = np.random.default_rng(0).choice(self.graph.links["link"], 1_000)
        closures = {"scenario": np.arange(1_000) // 10, "link": links}
        rank = partial(fo.impact, self.graph, sources=self.facilities[0], of=closures, threads=1)
        return ratio(rank, self.search)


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
