"""The wait for the compiler. Each program starts with an empty cache, and uses only public calls.

The tour and the README's example run on the release 4e17bf0 too, so that `asv continuous` compares.
"""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from .common import QUICK, unit

README_EXAMPLE = """
import fastoracle as fo
links = {"id": ["A1", "A2", "B7", "B8"], "km": [2, 2, 3, 4],
         "from": ["depot", "mill", "depot", "quarry"], "to": ["mill", "farm", "quarry", "farm"]}
graph = fo.as_graph(links, weight="km")
oracle = fo.build(graph)
assert oracle.distance(["depot", "mill"], "farm", avoid_link="A2").tolist() == [7, 9]
impact = fo.impact(graph, demand=[("depot", "farm", 100)])
assert impact["total_increase"].to_pylist() == [300, 300, 0, 0]
"""

# A square grid, whose edges count 1, large integers, or fractions. It prints its longest call.
TOUR = """
import sys, time
import numpy as np
import fastoracle as fo

def timed(call, *arguments, **options):
    started = time.perf_counter()
    result = call(*arguments, **options)
    pauses.append(time.perf_counter() - started)
    return result

pauses, side = [], int(sys.argv[1])
place = np.arange(side * side).reshape(side, side)
u, v = np.r_[place[:, :-1].flat, place[:-1].flat], np.r_[place[:, 1:].flat, place[1:].flat]
for length in None, 100_000, 0.5:
    weights, each = length and np.full(len(u), length), length or 1
    graph = timed(fo.Graph.from_edges, u, v, weights=weights)
    oracle = timed(fo.build, graph)
    assert timed(oracle.distance, 0, 1, avoid_edge=(0, 1)) == 3 * each
    assert timed(oracle.distance, u, v, avoid_edge=(u, v)).tolist() == [3 * each] * len(u)
    assert len(timed(oracle.path, 0, 1, avoid_edge=(0, 1))) == 4
    closed = timed(oracle.without, edges=[(0, 1), (1, side + 1)])
    assert timed(closed.distance, 0, 1) == 5 * each
    assert len(timed(fo.impact, graph, sources=[0, 1])) == len(u)
    assert set(timed(fo.detours, graph)["detour"].to_pylist()) == {3 * each}
print(max(pauses))
"""
SIDES = 10, 70  # small graphs share their kernels, whatever their weights


class ColdStart:
    @unit("CPU seconds")
    def track_readme_example(self) -> float:
        return _cpu_seconds(README_EXAMPLE)

    @unit("CPU seconds")
    def track_tour(self, side: int) -> float:
        return _cpu_seconds(TOUR, side)

    track_tour.params = SIDES[: 1 if QUICK else None]  # type: ignore[attr-defined]
    track_tour.param_names = ("side",)  # type: ignore[attr-defined]


class AfterCompile:
    def setup_cache(self) -> dict[str, float]:
        with TemporaryDirectory() as cache:
            started = os.times().elapsed
            _python(cache, "-m", "fastoracle", "compile", *["--help"] * QUICK)
            seconds = os.times().elapsed - started
            pause = max(float(_python(cache, "-c", TOUR, side)) for side in SIDES)
        return {"compile": seconds, "pause": pause}

    @unit("seconds")
    def track_compile(self, measured: dict[str, float]) -> float:
        return measured["compile"]

    @unit("seconds")
    def track_longest_pause(self, measured: dict[str, float]) -> float:
        return measured["pause"]


def _cpu_seconds(program: str, *arguments: object) -> float:
    with TemporaryDirectory() as cache:
        before = os.times()
        _python(cache, "-c", program, *arguments)
        after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def _python(cache: str, *arguments: object) -> bytes:
    """The quick pass keeps the usual cache, since it only checks that the programs run."""
    environment = os.environ | ({} if QUICK else {"NUMBA_CACHE_DIR": cache})
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, check=True, capture_output=True).stdout
