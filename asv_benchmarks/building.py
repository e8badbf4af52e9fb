"""What a build costs: time against one search, memory, and growth with the graph."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra

import fastoracle as fo

from .common import (
    QUICK,
    OnGraphs,
    peak_bytes,
    ratio,
    seconds,
    some,
    sources_of,
    town,
    unit,
    with_weights,
)
from .shapes import LONG_SHAPES


def _in_searches(graph: fo.Graph, sources: Any, search: Any) -> float:
    matrix, starts = graph.to_scipy(), np.searchsorted(graph.labels, sources)
    return ratio(
        lambda: fo.build(graph, sources, threads=1), lambda: [search(matrix, s) for s in starts]
    )


class Build(OnGraphs):
    def time_one_source(self, _: str) -> None:
        fo.build(self.graph, self.sources[0], threads=1)

    def peakmem_four_sources(self, _: str) -> None:
        fo.build(self.graph, self.sources, threads=1)

    @unit("breadth_first_order runs per source")
    def track_cost(self, _: str) -> float:
        return _in_searches(self.graph, self.sources, breadth_first_order)

    @unit("dijkstra runs per source")
    def track_weighted_cost(self, _: str) -> float:
        graph = with_weights(self.graph)
        return _in_searches(graph, self.sources, lambda matrix, s: dijkstra(matrix, indices=s))

    @unit("times as fast")
    def track_two_threads(self, _: str) -> float:
        build = partial(fo.build, self.graph, sources_of(self.graph, 16))
        return ratio(lambda: build(threads=1), lambda: build(threads=2), rounds=3)

    @unit("times the time without")
    def track_vertex_failures_time(self, _: str) -> float:
        build = partial(fo.build, self.graph, self.sources, threads=1)
        return ratio(lambda: build(vertex_failures=True), build, rounds=3)

    @unit("times the size without")
    def track_vertex_failures_size(self, _: str) -> float:
        build = partial(fo.build, self.graph, self.sources)
        return build(vertex_failures=True).nbytes / build().nbytes


class ManySources(OnGraphs):
    """Every vertex is a source, so what a source costs apart from its vertices shows."""

    def setup(self, name: str, *_: Any) -> None:
        super().setup(name)
        if self.graph.n_vertices > 6_000:
            raise NotImplementedError("all pairs would not fit in memory")

    @unit("microseconds per source")
    def track_time(self, _: str) -> float:
        sources = self.graph.labels[: 50 if QUICK else None]
        [time] = seconds(lambda: fo.build(self.graph, sources, threads=1), rounds=2)
        return 1e6 * time / len(sources)


class Growth:
    params = (some(LONG_SHAPES),)
    param_names = ("shape",)

    @unit("times the time, for ten times the vertices")
    def track_time(self, shape: str) -> float:
        sizes = (1_000, 10_000) if QUICK else (100_000, 1_000_000)
        small, large = (fo.as_graph(LONG_SHAPES[shape](n)) for n in sizes)
        return ratio(partial(fo.build, large, 0, threads=1), partial(fo.build, small, 0, threads=1))


class Continent:
    @unit("bytes")
    def track_peak_memory(self) -> int:
        """One source on 15 million vertices, with the making of the graph."""
        program = (
            f"import sys, fastoracle, {town.__module__}\n"
            f"graph = {town.__module__}.town(int(sys.argv[1]))\n"
            "fastoracle.build(graph, graph.n_vertices // 3)"
        )
        return peak_bytes(program, 50 if QUICK else 3_960)


class FirstRun:
    @unit("seconds")
    def track_compile_time(self) -> float:
        """A build and a query with an empty cache, less the same with a full one."""
        job = "as_graph([(0, 1)])" if QUICK else "build([(0, 1)], 0).distance(0, [1])"
        cold, warm = _cold_and_warm("-c", f"import fastoracle; fastoracle.{job}")
        return cold - warm

    @unit("seconds")
    def track_demo(self) -> float:
        return _cold_and_warm("-m", "fastoracle", "--help" if QUICK else "demo")[0]


def _cold_and_warm(*arguments: str) -> list[float]:
    with TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, *arguments]
        run = partial(subprocess.run, command, env=environment, check=True, capture_output=True)
        return seconds(run, run, rounds=1)
