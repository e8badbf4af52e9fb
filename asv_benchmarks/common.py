"""The graphs, the queries and the clock that all benchmarks use."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

import fastoracle as fo

from . import shapes

try:
    from fastoracle._graphs.town import town
except ImportError:  # `asv continuous` also runs the first release
    from fastoracle._town import town

Method = TypeVar("Method")

# Tiny graphs and few cases, only to see that every benchmark still runs.
QUICK = os.environ.get("FASTORACLE_BENCH_QUICK") == "1"
_SIZE = 2_500 if QUICK else 250_000
_GENERATED: dict[str, Callable[[], Any]] = {
    "road": lambda: town(int(_SIZE**0.5)),
    "mesh": lambda: shapes.triangle_mesh(_SIZE),
    "social": lambda: shapes.social(_SIZE),
    "closed_ladder": lambda: shapes.closed_ladder(_SIZE),
}


def _real_graphs() -> dict[str, Path]:
    folder = os.environ.get("FASTORACLE_GRAPHS")
    files = sorted(Path(folder).rglob("*")) if folder and not QUICK else []
    return {file.name: file for file in files if file.is_file() and file.stat().st_size > 50_000}


def some(cases: Any) -> list[Any]:
    return list(cases)[: 1 if QUICK else None]


GRAPHS = some([*_GENERATED, *_real_graphs()])


def graph_named(name: str) -> fo.Graph:
    """Return a generated graph, one from FASTORACLE_GRAPHS, or the one at a path."""
    if name in _GENERATED:
        return fo.as_graph(_GENERATED[name]())
    return fo.read_graph(_real_graphs().get(name, name), weight=False)


def with_weights(graph: fo.Graph) -> fo.Graph:
    weights = np.random.default_rng(0).integers(1, 1001, graph.n_edges)
    return fo.Graph.from_edges(*graph.edges(), vertices=graph.labels, weights=weights)


def sources_of(graph: fo.Graph, count: int) -> NDArray[Any]:
    """Draw vertices from the largest component."""
    from scipy.sparse.csgraph import connected_components

    _, component = connected_components(graph.to_scipy(), directed=False)
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    return graph.labels[np.random.default_rng(0).permutation(largest)[:count]]


class OnGraphs:
    """A base for benchmarks that run on every graph."""

    params: tuple[list[Any], ...] = (GRAPHS,)
    param_names: tuple[str, ...] = ("graph",)

    def setup(self, name: str, *_: Any) -> None:
        self.graph = graph_named(name)
        self.sources = sources_of(self.graph, 4)
        fo.build(self.graph, self.sources[0])  # compiles, or loads the kernels


class Questions(NamedTuple):
    s: NDArray[Any]
    t: NDArray[Any]
    u: NDArray[Any]
    v: NDArray[Any]

    def ask(self, oracle: fo.Oracle, threads: int = 1) -> Any:
        return oracle.distance(self.s, self.t, avoid_edge=(self.u, self.v), threads=threads)

    def head(self, count: int) -> "Questions":
        return Questions(*(column[:count] for column in self))


def on_path_questions(graph: fo.Graph, source: Any, count: int) -> Questions:
    """Draw targets evenly, and for each an edge evenly from a shortest path to it."""
    from scipy.sparse.csgraph import dijkstra

    random, start = np.random.default_rng(1), int(np.flatnonzero(graph.labels == source)[0])
    depth, parent = dijkstra(
        graph.to_scipy(), indices=start, return_predecessors=True, unweighted=True
    )
    t = random.choice(np.flatnonzero(parent >= 0), count)
    v, climb, jump = t, random.integers(depth[t].astype(int)), np.maximum(parent, 0)
    while climb.any():
        v, climb, jump = np.where(climb & 1, jump[v], v), climb >> 1, jump[jump]
    return Questions(*(graph.labels[x] for x in (np.full(count, start), t, parent[v], v)))


def any_pair_questions(graph: fo.Graph, n_sources: int, each: int) -> Questions:
    """Draw as `on_path_questions` does, for many sources, and shuffle."""
    from scipy.sparse.csgraph import breadth_first_order

    random, matrix, rows = np.random.default_rng(1), graph.to_scipy(), []
    for s in np.searchsorted(graph.labels, sources_of(graph, n_sources)):
        reached, parent = breadth_first_order(matrix, s)
        parent[s] = s
        routes = [random.choice(reached[1:], each)]
        while np.any(routes[-1] != s):
            routes.append(parent[routes[-1]])
        steps = np.array(routes)
        v = steps[random.integers(np.count_nonzero(steps != s, axis=0)), np.arange(each)]
        rows.append(np.column_stack([np.full(each, s), routes[0], parent[v], v]))
    return Questions(*graph.labels[random.permutation(np.vstack(rows)).T.copy()])


def uniform_questions(graph: fo.Graph, source: Any, count: int) -> Questions:
    random = np.random.default_rng(1)
    edge, (u, v) = random.integers(graph.n_edges, size=count), graph.edges()
    return Questions(np.full(count, source), random.choice(graph.labels, count), u[edge], v[edge])


def seconds(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Return the best time of each task. They take turns, so that noise strikes all alike."""
    best = [np.inf] * len(tasks)
    for _ in range(1 if QUICK else rounds):
        for i, task in enumerate(tasks):
            started = perf_counter()
            task()
            best[i] = min(best[i], perf_counter() - started)
    return best


def ratio(task: Callable[[], object], yardstick: Callable[[], object], rounds: int = 5) -> float:
    ours, theirs = seconds(task, yardstick, rounds=rounds)
    return ours / theirs


def peak_bytes(program: str, *arguments: object) -> int:
    """Run Python in a process of its own, and return the most memory that it held (Linux)."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", program + report, *map(str, arguments)]
    return 1024 * int(subprocess.check_output(command).split()[-1])


def folder_bytes(folder: Path, pattern: str = "*") -> int:
    return sum(file.stat().st_size for file in folder.glob(pattern))


def unit(name: str) -> Callable[[Method], Method]:
    def label(method: Method) -> Method:
        method.unit = name  # type: ignore[attr-defined]
        return method

    return label
