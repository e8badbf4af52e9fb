"""What link flows cost, intact and under every failure."""

import os
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa

import fastoracle as fo

from . import shapes
from .city import city_files, read_city
from .common import QUICK, peak_bytes, ratio, seconds, some, town, unit


def _check_worst(graph: fo.Graph, table: pa.Table, **options: Any) -> None:
    """Load the network again without the link that raises some flow the most."""
    raised = np.array(table["worst"]) - np.maximum(table["forward"], table["backward"])
    row = table.slice(int(raised.argmax()), 1).to_pylist()[0]
    again = fo.flows(graph, closures={"link": [row["cause"]]}, worst=True, **options)
    np.testing.assert_allclose(again["worst"][int(raised.argmax())].as_py(), row["worst"])


class City:
    """Berlin-Center with its trips. A quick run takes a small grid."""

    timeout = 600

    def setup(self) -> None:
        from scipy.sparse.csgraph import dijkstra

        from fastoracle._graphs.graph import inner_graph
        from fastoracle._inputs.demand import Demand

        with TemporaryDirectory() as folder:
            links, trips = city_files(Path(folder))
            self.graph = read_city(links)
            origins, ends, volumes = Demand(trips).between_pairs(inner_graph(self.graph))
        labels = self.graph.labels
        self.demand = {"origin": labels[origins], "destination": labels[ends], "volume": volumes}
        starts = np.unique(origins[volumes > 0]).astype(np.int32)
        self.searches = partial(dijkstra, self.graph.to_scipy(), indices=starts)
        self.flows = partial(fo.flows, self.graph, demand=self.demand, threads=1)
        fo.flows(self.graph, demand=[(*labels[:2], 1)], worst=True)  # compiles, or loads

    @unit("Dijkstra runs an origin")
    def track_flows(self) -> float:
        return ratio(self.flows, self.searches, 3)

    @unit("Dijkstra runs an origin")
    def track_worst(self) -> float:
        found = []
        cost = ratio(lambda: found.append(self.flows(worst=True)), self.searches, 1)
        _check_worst(self.graph, found[0], demand=self.demand)
        return cost


class Backbone:
    """rf1239 with its traffic, and ECMP. A quick run takes a small graph."""

    def setup(self) -> None:
        if QUICK:
            self.graph, self.demand = fo.as_graph(shapes.social(30)), None
            return
        import pandas as pd

        folder = Path(os.environ.get("FASTORACLE_GRAPHS", "")).parent / "studies"
        if not (folder / "rf1239_links.csv").exists():
            raise NotImplementedError  # which is how asv is told to skip
        self.graph = fo.read_graph(folder / "rf1239_links.csv", weight="metric", directed=True)
        self.demand = pd.read_csv(folder / "rf1239_demand.csv.xz")

    @unit("times faster than loading again")
    def track_worst(self) -> float:
        """Loading again is charged for its searches alone, and not for reading or for tables."""
        from fastoracle._analyses.flows.loading import Loading
        from fastoracle._analyses.flows.routing import Routing, Rules
        from fastoracle._analyses.trips import Trips
        from fastoracle._graphs.graph import inner_graph

        inner, options = inner_graph(self.graph), {"demand": self.demand, "ties": "ecmp"}
        rules = Rules.of(inner, Trips.of(inner, self.demand), ecmp=True)
        loading = Loading(Routing.of(rules, inner.links, exact=True))
        worst = partial(fo.flows, self.graph, worst=True, threads=1, **options)
        _check_worst(self.graph, worst(), **options)
        return len(inner.links) * ratio(loading.total, worst)


class Betweenness:
    params = (some(["road", "social"]), ["none", "integers"])
    param_names = ("graph", "weights")

    @unit("times igraph's time")
    def track_against_igraph(self, name: str, kind: str) -> float:
        import igraph

        n = 100 if QUICK else 4_000
        graph = fo.as_graph(town(int(n**0.5)) if name == "road" else shapes.social(n))
        edges = np.searchsorted(graph.labels, np.column_stack(graph.edges()))
        drawn = np.random.default_rng(0).integers(1, 1001, len(edges)).tolist()
        weights = None if kind == "none" else drawn
        ours = partial(fo.flows, fo.Graph.from_edges(*edges.T, weights=weights), threads=1)
        theirs = partial(igraph.Graph(edges.tolist()).edge_betweenness, weights=weights)
        np.testing.assert_allclose(ours()["forward"], theirs())
        return ratio(ours, theirs, 3)


def local_trips(n: int, worst: bool) -> Any:
    """Return a call on a grid of n vertices, where every hundredth has 20 trips nearby."""
    side, random = int(n**0.5), np.random.default_rng(0)
    edges = shapes.grid(side * side)
    graph = fo.Graph.from_edges(*edges.T, weights=random.integers(100, 200, len(edges)))
    origins = np.repeat(random.integers(side, size=(2, 1 + n // 100)), 20, axis=1)
    ends = np.clip(origins + random.integers(-20, 21, origins.shape), 0, side - 1)
    demand = {"origin": [side, 1] @ origins, "destination": [side, 1] @ ends}
    demand["volume"] = random.random(origins.shape[1])
    return partial(fo.flows, graph, demand=demand, worst=worst, threads=1)


class Growth:
    """Ten times the vertices, links and trips."""

    params = (some([True, False]),)
    param_names = ("worst",)
    timeout = 600
    sizes = (100, 1_000) if QUICK else (10_000, 100_000)

    def setup(self, worst: bool) -> None:
        local_trips(100, worst)()  # compiles, or loads the kernels

    @unit("times the time")
    def track_time(self, worst: bool) -> float:
        small, large = seconds(*(local_trips(n, worst) for n in self.sizes), rounds=1)
        return large / small

    @unit("times the peak memory")
    def track_memory(self, worst: bool) -> float:
        program = f"from {__name__} import local_trips; local_trips({{}}, {worst})()"
        here = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})\n"
        small, large = (peak_bytes(here + program.format(n)) for n in self.sizes)
        return large / small
