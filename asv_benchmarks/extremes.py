"""Inputs that strain one part: high degrees, parallel links, and weights too large for 16 bits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fastoracle as fo

from .common import GRAPHS, QUICK, graph_named, seconds, some, unit, with_weights


def _wheel(n: int) -> tuple[Any, Any, int]:
    rim = np.arange(n)
    return np.append(rim, rim), np.append((rim + 1) % n, np.full(n, n)), 2


def _two_hubs(n: int) -> tuple[Any, Any, int]:
    return np.tile(np.arange(n), 2), np.repeat([n, n + 1], n), 3


def _parallel_links(n: int) -> tuple[Any, Any, int]:
    return np.zeros(n, int), np.ones(n, int), 1


# Each gives tails, heads and the detour of every link, and has its usual size beside it.
_SHAPES: dict[str, tuple[Callable[[int], tuple[Any, Any, int]], int]] = {
    "wheel": (_wheel, 30_000),
    "two_hubs": (_two_hubs, 30_000),
    "parallel_links": (_parallel_links, 100_000),
}


class DetoursAroundHighDegrees:
    """The figure is level from one scale to the next if the time is linear."""

    params = (some(_SHAPES), some([1, 10]))
    param_names = ("shape", "scale")

    @unit("ns per link")
    def track_time(self, shape: str, scale: int) -> float:
        make, usual = _SHAPES[shape]
        tails, heads, detour = make(500 if QUICK else usual * scale)
        graph = fo.Graph.from_edges(tails, heads, parallel="keep")
        detours = partial(fo.detours, graph, threads=1)
        assert np.all(detours()["detour"].to_numpy() == detour)
        return 1e9 * seconds(detours, rounds=3)[0] / len(tails)


class WeightedHubs:
    params = ([name for name in GRAPHS if name.startswith("road" if QUICK else "NY.")] or ["road"],)
    param_names = ("graph",)
    timeout = 1_200

    @unit("bytes")
    def track_size(self, name: str) -> int:
        """With weights from 1 to 1,000."""
        return fo.build(with_weights(graph_named(name)), progress=False).nbytes
