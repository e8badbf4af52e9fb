"""The hub layout: its size, its build against one search, and a query against the best rival."""

import pickle
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import fastoracle as fo

from .cch import Cch
from .city import city_files, read_city
from .common import (
    GRAPHS,
    QUICK,
    Questions,
    any_pair_questions,
    graph_named,
    peak_bytes,
    seconds,
    some,
    sources_of,
    unit,
)

_WANTED = "road", "NY.", "FLA.", "NE.", "luxembourg", "power", "as-caida", "facebook"
_GRAPHS = [name for name in GRAPHS if name.startswith(_WANTED)]
_SOURCES, _EACH, _SAMPLE = (10, 10, 5) if QUICK else (1_000, 300, 1_000)
_BUILD_AND_ASK = """
import pickle, sys, fastoracle
with open(sys.argv[1], "rb") as file:
    graph, (s, t, u, v) = pickle.load(file)
fastoracle.build(graph).distance(s, t, avoid_edge=(u, v))
"""


def cells(oracle: fo.Oracle) -> int:
    """Count the pairs of a junction and a hub above it."""
    return int((oracle._solver.tables.frame.elimination_tree.junctions["depth"] + 1).sum())


class AnyPair:
    """A build takes up to minutes, so each graph is measured in one go, on one thread."""

    params = (_GRAPHS,)
    param_names = ("graph",)
    timeout = 7_200

    def setup_cache(self) -> dict[str, dict[str, float]]:
        return {name: measure(graph_named(name))[0] for name in _GRAPHS}

    @unit("bytes")
    def track_size(self, found: Any, name: str) -> float:
        return float(found[name]["bytes"])

    @unit("cells per vertex")
    def track_cells(self, found: Any, name: str) -> float:
        return float(found[name]["cells"])

    @unit("breadth_first_order runs")
    def track_build(self, found: Any, name: str) -> float:
        return float(found[name]["searches"])

    @unit("microseconds")
    def track_bulk_query(self, found: Any, name: str) -> float:
        return float(found[name]["bulk"])

    @unit("microseconds")
    def track_one_at_a_time(self, found: Any, name: str) -> float:
        return float(found[name]["single"])

    @unit("times as fast as routingkit-cch")
    def track_against_cch(self, found: Any, name: str) -> float:
        return float(found[name]["cch"])


def measure(graph: fo.Graph) -> tuple[dict[str, float], Cch]:
    """Return the figures, and the rival for further use."""
    from scipy.sparse.csgraph import breadth_first_order

    matrix, starts = graph.to_scipy(), np.searchsorted(graph.labels, sources_of(graph, 8))
    fo.build(list(zip(*graph.edges(), strict=True))[:100])  # compiles, or loads the kernels
    built: list[fo.Oracle] = []

    def build() -> None:
        built.clear()
        built.append(fo.build(graph, threads=1, progress=False))

    def search() -> None:
        for s in starts:
            breadth_first_order(matrix, s)

    searching, building, again = seconds(search, build, search, rounds=2)
    [oracle], questions = built, any_pair_questions(graph, _SOURCES, _EACH)
    few = questions.head(_SAMPLE)
    rows = np.column_stack(few).tolist()
    cch = Cch(graph)
    contract = partial(cch.seconds, trips(graph, few), few.ask(oracle))
    bulk = contracting = np.inf
    for _ in some(range(5)):
        bulk = min(bulk, *seconds(partial(questions.ask, oracle), rounds=1))
        contracting = min(contracting, contract())
    [single] = seconds(lambda: [oracle.distance(s, t, avoid_edge=(u, v)) for s, t, u, v in rows])
    bulk /= len(questions.s)
    figures = {
        "seconds": building,
        "bytes": oracle.nbytes,
        "cells": cells(oracle) / graph.n_vertices,
        "searches": building / min(searching, again) * len(starts),
        "bulk": 1e6 * bulk,
        "single": 1e6 * single / len(rows),
        "cch": contracting / len(rows) / bulk,
    }
    return figures, cch


def trips(graph: fo.Graph, questions: Questions) -> list[Any]:
    """Return questions as `Cch` takes them."""
    rows = np.searchsorted(graph.labels, np.column_stack(questions)).tolist()
    return [(s, t, [(u, v)]) for s, t, u, v in rows]


class Memory:
    params = (_GRAPHS,)
    param_names = ("graph",)
    timeout = 3_600

    @unit("bytes")
    def track_peak(self, name: str) -> int:
        """Of a process that builds on every core, and then answers."""
        graph = graph_named(name)
        with TemporaryDirectory() as folder:
            job = Path(folder, "job.pickle")
            job.write_bytes(pickle.dumps((graph, tuple(any_pair_questions(graph, 10, _EACH)))))
            return peak_bytes(_BUILD_AND_ASK, job)


class DirectedAndWeighted:
    def setup(self) -> None:
        with TemporaryDirectory() as scratch:
            self.graph = read_city(city_files(Path(scratch))[0])

    @unit("bytes per cell, both ways")
    def track_size(self) -> float:
        oracle = fo.build(self.graph)
        return oracle.nbytes / cells(oracle)
