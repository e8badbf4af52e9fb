"""Every shape of question on hub tables, on one thread, and a store that is mapped from a cache."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import fastoracle as fo

from .common import GRAPHS, QUICK, Questions, any_pair_questions, graph_named, ratio, seconds, unit

_GRAPH = next((name for name in GRAPHS if name.startswith("NY.")), "road")
_SOURCES, _EACH, _TRIPS = (10, 10, 20) if QUICK else (1_000, 300, 3_000)
# A small oracle loads the kernels first. The worker waits twice, while its memory is read.
_WORKER = """
import sys, fastoracle
small = fastoracle.load(sys.argv[1], cache=sys.argv[3])
small.distance(small.sources, small.sources[::-1])
print(flush=True), input()
oracle = fastoracle.load(sys.argv[2], cache=sys.argv[3])
oracle.distance(oracle.sources, oracle.sources[::-1], threads=1)
print(flush=True), input()
"""


class Bulk:
    """A build takes a minute, so all figures are measured in one go."""

    timeout = 1_800

    def setup_cache(self) -> dict[str, float]:
        graph = graph_named(_GRAPH)
        oracle = fo.build(graph, layout="hubs", progress=False)
        questions = any_pair_questions(graph, _SOURCES, _EACH)
        return _routes(oracle, questions) | _shapes(oracle, questions) | _cache(oracle, questions)

    @unit("breadth_first_order runs")
    def track_all_targets(self, found: Any) -> float:
        return float(found["row"])

    @unit("scalar calls")
    def track_batch_of_two(self, found: Any) -> float:
        return float(found["two"])

    @unit("scattered queries for each link")
    def track_routes_with_replacements(self, found: Any) -> float:
        return float(found["routes"])

    @unit("scattered queries for each trip")
    def track_worst_case(self, found: Any) -> float:
        return float(found["worst"])

    @unit("times a plain load")
    def track_load_from_cache(self, found: Any) -> float:
        return float(found["load"])

    @unit("times the tables")
    def track_memory_of_two_workers(self, found: Any) -> float:
        return float(found["workers"])


def _require(is_right: Any, what: str) -> None:
    if not is_right:
        raise AssertionError(f"{what} is wrong")


def _routes(oracle: fo.Oracle, questions: Questions) -> dict[str, float]:
    s, t, _, _ = questions.head(_TRIPS)
    routes = partial(oracle.routes, s, t, replacements=True, threads=1)
    worst = partial(oracle.worst_case, s, t, threads=1)
    table, greatest = routes(), oracle.distance(s, t)
    trip = table["trip"].to_numpy()
    after = oracle.distance(s[trip], t[trip], avoid_link=table["link"])
    _require(np.array_equal(np.bincount(trip, table["length"]), greatest), "a route")
    _require(np.array_equal(table["distance"], after), "a replacement")
    np.maximum.at(greatest, trip, after)
    _require(np.array_equal(worst()["worst"], greatest), "a worst case")
    scattered, routing, worsening = seconds(partial(questions.ask, oracle), routes, worst)
    query = scattered / len(questions.s)
    return {"routes": routing / len(table) / query, "worst": worsening / len(s) / query}


def _shapes(oracle: fo.Oracle, questions: Questions) -> dict[str, float]:
    from scipy.sparse.csgraph import breadth_first_order, dijkstra

    labels, matrix, few = oracle.graph.labels, oracle.graph.to_scipy(), questions.head(8)
    rows, numbers = np.column_stack(few).tolist(), np.searchsorted(labels, np.column_stack(few))

    def all_targets() -> list[Any]:
        return [oracle.distance(s, labels, avoid_edge=(u, v), threads=1) for s, _, u, v in rows]

    def search() -> list[Any]:
        return [breadth_first_order(matrix, s) for s in numbers[:, 0]]

    (s, _, u, v), damaged = numbers[0], matrix.copy()
    damaged[u, v] = damaged[v, u] = np.inf
    _require(np.array_equal(all_targets()[0], dijkstra(damaged, indices=s)), "a row")
    (s, t, u, v), (ss, tt, uu, vv) = rows[0], questions.head(2)
    one = partial(oracle.distance, s, t, avoid_edge=(u, v))
    two = partial(oracle.distance, ss, tt, avoid_edge=(uu, vv))
    _require(two()[0] == one(), "a batch of two")
    calls = range(10 if QUICK else 5_000)
    return {
        "row": ratio(all_targets, search),
        "two": ratio(lambda: [two() for _ in calls], lambda: [one() for _ in calls]),
    }


def _cache(oracle: fo.Oracle, questions: Questions) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        small, store, cache = (Path(folder, name) for name in ("small", "oracle", "cache"))
        oracle.save(store)
        fo.build_to(small, np.column_stack(oracle.graph.edges())[:5_000], layout="hubs")
        mapped = partial(fo.load, store, cache=cache)
        _require(np.array_equal(questions.ask(mapped()), questions.ask(oracle)), "the cache")
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, [min(cores)])  # `load` takes a thread for each
        try:
            loading = ratio(mapped, partial(fo.load, store), rounds=2)
        finally:
            os.sched_setaffinity(0, cores)
        return {"load": loading, "workers": _held_by_workers(small, store, cache) / oracle.nbytes}


def _held_by_workers(*paths: Path) -> int:
    """Return what two processes gain by loading, with each shared page counted once."""
    import psutil

    command, pipe, held = [sys.executable, "-c", _WORKER, *paths], subprocess.PIPE, []
    with ExitStack() as stack:
        start = partial(subprocess.Popen, command, stdin=pipe, stdout=pipe, bufsize=0)
        workers: list[Any] = [stack.enter_context(start()) for _ in range(2)]
        for _ in range(2):
            _require(all(worker.stdout.readline() for worker in workers), "a worker")
            held.append(sum(psutil.Process(w.pid).memory_full_info().pss for w in workers))
            for worker in workers:
                worker.stdin.write(b"\n")
    return int(held[1] - held[0])


class Matrices:
    """All pairs of an IP backbone, under one failed link after another."""

    def setup(self) -> None:
        path = Path(os.environ.get("FASTORACLE_GRAPHS", "")).parent / "studies/rf1239_links.csv"
        if not path.exists():
            raise NotImplementedError(f"no {path.name} in 'studies' beside FASTORACLE_GRAPHS")
        self.graph = fo.read_graph(path, weight="metric", directed=True)

    @unit("times scipy's time")
    def track_against_scipy(self) -> float:
        from scipy.sparse.csgraph import dijkstra

        labels, oracle, matrices = self.graph.labels, fo.build(self.graph, layout="hubs"), []
        chosen = np.random.default_rng(0).permutation(len(self.graph.links))[: 2 if QUICK else 100]
        links = self.graph.links.take(chosen).to_pylist()
        for link in links:
            matrices.append(self.graph.to_scipy())
            matrices[-1][tuple(np.searchsorted(labels, [link["u"], link["v"]]))] = np.inf

        def ours() -> list[Any]:
            ask = partial(oracle.distance, labels[:, None], labels, threads=1)
            return [ask(avoid_link=link["link"]) for link in links]

        def theirs() -> list[Any]:
            return list(map(dijkstra, matrices))

        _require(np.array_equal(ours(), theirs()), "a matrix")
        return ratio(ours, theirs, rounds=3)
