"""The overlay beside the contraction hierarchy, on one thread and through the public calls."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

import fastoracle as fo

from .all_pairs import trips
from .cch import Cch, metis_seconds
from .common import GRAPHS, QUICK, graph_named, peak_bytes, seconds, some, unit
from .roads import ROADS, on_route_questions, road_named

_BATCH, _SAMPLE = (200, 5) if QUICK else (30_000, 1_000)
_BUILD_AND_ASK = """
import sys, fastoracle as fo, numpy as np
{}
oracle = fo.build(graph, layout="overlay")
s, t = np.random.default_rng(0).choice(graph.labels, (2, 1000))
oracle.without(vertices=s[:5]).distance(s, t)
"""


class Figures(NamedTuple):
    """Seconds, but for the bytes."""

    ready: float
    nbytes: float
    unchanged: float  # a trip of a batch
    failure: float  # the same, without an edge of its route
    new_weights: float


class Comparison:
    """Holds an overlay and its rival, and measures any oracle on the same questions."""

    def __init__(self, graph: fo.Graph) -> None:
        build = partial(fo.build, graph, layout="overlay", threads=1, progress=False)
        self.overlay, self.cch = build(), Cch(graph)  # which compiles, or loads the kernels
        self.questions = on_route_questions(self.overlay, _BATCH)
        weights = np.random.default_rng(3).integers(1, 1001, len(graph.links))
        s, t = graph.labels[[0, -1]].tolist()
        [ready] = seconds(build, rounds=2)
        [new_weights] = seconds(lambda: self.overlay.with_weights(weights).distance(s, t))
        self.ours = self.measure(self.overlay, ready, new_weights)

        few = self.questions.head(_SAMPLE)
        failing = trips(graph, few)
        cases = (
            ([(s, t, []) for s, t, _ in failing], self.overlay.distance(few.s, few.t)),
            (failing, few.ask(self.overlay)),
        )
        asking = [
            min(self.cch.seconds(*case) for _ in some(range(3))) / len(failing) for case in cases
        ]
        ready = metis_seconds(graph) + self.cch.preparing
        self.theirs = Figures(ready, self.cch.nbytes, asking[0], asking[1], self.cch.customizing())

    def measure(self, oracle: fo.Oracle, ready: float, new_weights: float) -> Figures:
        questions = self.questions
        unchanged = partial(oracle.distance, questions.s, questions.t, threads=1)
        times = np.array(seconds(unchanged, partial(questions.ask, oracle), rounds=3))
        return Figures(ready, oracle.nbytes, *times / len(questions.s), new_weights)  # type: ignore[call-arg]


class AgainstCch:
    params = (some(ROADS),)
    param_names = ("graph",)
    timeout = 3_600

    def setup_cache(self) -> dict[str, dict[str, float]]:
        found = {}
        for name in some(ROADS):
            both = Comparison(road_named(name))
            found[name] = dict(zip(Figures._fields, np.divide(both.ours, both.theirs), strict=True))
        return found

    @unit("times METIS and routingkit-cch")
    def track_ready(self, found: Any, name: str) -> float:
        return float(found[name]["ready"])

    @unit("times routingkit-cch's")
    def track_memory(self, found: Any, name: str) -> float:
        return float(found[name]["nbytes"])

    @unit("times routingkit-cch's customization")
    def track_new_weights(self, found: Any, name: str) -> float:
        return float(found[name]["new_weights"])

    @unit("times as fast as routingkit-cch")
    def track_nothing_changed(self, found: Any, name: str) -> float:
        return float(1 / found[name]["unchanged"])

    @unit("times as fast as routingkit-cch")
    def track_single_failures(self, found: Any, name: str) -> float:
        return float(1 / found[name]["failure"])


class Memory:
    """The peak of a process that reads or generates a graph, builds, and asks under a closure."""

    timeout = 3_600

    @unit("bytes")
    def track_largest_file(self) -> int:
        name = next((name for name in GRAPHS if name.startswith("NE.")), "road")
        with TemporaryDirectory() as folder:
            np.save(file := Path(folder, "edges.npy"), graph_named(name).edges())
            program = "graph = fo.Graph.from_edges(*np.load(sys.argv[1]))"
            return peak_bytes(_BUILD_AND_ASK.format(program), file)

    @unit("bytes")
    def track_generated(self) -> int:
        program = "from fastoracle._graphs.town import town; graph = town(int(sys.argv[1]))"
        return peak_bytes(_BUILD_AND_ASK.format(program), 50 if QUICK else 2_000)
