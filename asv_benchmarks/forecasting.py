"""How honest a build for any pair is about its memory, and how soon it refuses."""

import subprocess
import sys
import warnings
from time import perf_counter

import numpy as np

import fastoracle as fo

from .common import QUICK, some, unit

# Linux lets a process reset the record of its peak.
_BUILD_A_GRID = """
import sys, numpy as np, fastoracle as fo
from fastoracle._layouts import forecast

def grid(side):
    x = np.arange(side * side).reshape(side, side)
    u, v = np.append(x[:-1], x[:, :-1]), np.append(x[1:], x[:, 1:])
    return fo.Graph.from_edges(u, v, weights=np.random.default_rng(0).integers(1, 1000, len(u)))

def held(field):
    return 1024 * int(open("/proc/self/status").read().split(field)[1].split()[0])

fo.build(grid(50), progress=False)
graph, forecasts = grid(int(sys.argv[1])), []
forecast.require_room = lambda _, needed, *others: forecasts.append(needed)
open("/proc/self/clear_refs", "w").write("5")
before = held("VmRSS:")
oracle = fo.build(graph, layout="hubs", progress=False)
print((held("VmHWM:") - before) / forecasts[-1], (held("VmRSS:") - before) / oracle.nbytes)
"""


class Forecast:
    """On a weighted grid of 150 by 150 vertices, and on one ten times as large."""

    params = (some([1, 10]),)
    param_names = ("scale",)
    timeout = 3_600

    def setup_cache(self) -> dict[int, list[float]]:
        found = {}
        for scale in self.params[0]:
            side = 20 if QUICK else round(150 * scale**0.5)
            printed = subprocess.check_output([sys.executable, "-c", _BUILD_A_GRID, str(side)])
            found[scale] = list(map(float, printed.split()))
        return found

    @unit("times the forecast")
    def track_peak(self, found: dict[int, list[float]], scale: int) -> float:
        return found[scale][0]

    @unit("times the tables")
    def track_kept(self, found: dict[int, list[float]], scale: int) -> float:
        return found[scale][1]


class Refusal:
    """A random graph of 300,000 vertices has no small separators."""

    params = (some([1, 10]),)
    param_names = ("scale",)
    timeout = 1_200

    @unit("seconds")
    def track_time(self, scale: int) -> float:
        n = 300_000 * scale
        with warnings.catch_warnings(action="ignore"):
            graph = fo.as_graph(np.random.default_rng(0).integers(n, size=(3 * n, 2)))
            fo.build(np.column_stack(graph.edges())[:10_000])  # compiles, or loads the kernels
        started = perf_counter()
        try:
            fo.build(graph, progress=False)
        except MemoryError:
            return perf_counter() - started
        raise AssertionError("the build was not refused")
