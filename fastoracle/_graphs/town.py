"""A generated road network, for the demo and for benchmarks."""

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.replacement.search import Network, search

from .._labels import RangeLabels
from .graph import Graph
from .inner import InnerGraph

_STREETS = 0.62  # the share of a grid's edges that gives the degrees of real roads
_BLOCK = 12  # between main roads, which have few gaps
_BRIDGES = 3


def town(side: int, seed: int = 0) -> Graph:
    """Return a connected graph of nearly side * side crossings, with a river through it."""
    random = np.random.default_rng(seed)
    tails, heads = _streets(side, random)
    grid, _ = build_csr(side * side, tails, heads, None, directed=False, merge=True)
    places = np.sort(
        search(Network(grid, True, 0.0, frozen(np.zeros(0, bool)), True, True), 0)[0].vertex
    )
    number = np.full(side * side, -1, np.int32)
    number[places] = np.arange(len(places))
    inside = number[tails] >= 0
    ends = number[tails[inside]], number[heads[inside]]
    csr, _ = build_csr(len(places), *ends, None, directed=False, merge=True)
    points = np.column_stack(np.divmod(places, side)[::-1]) + random.normal(
        0, 0.16, (len(places), 2)
    )
    beyond_river = places >= side // 2 * side
    points[:, 1] += side / 25 * (np.sin(points[:, 0] * (7 / side)) + beyond_river)
    return Graph(InnerGraph(RangeLabels(range(len(places))), csr, False, points))


def _streets(side: int, random: np.random.Generator) -> tuple[Array, Array]:
    place = np.arange(side * side, dtype=Index).reshape(side, side)
    share = np.where(np.arange(side) % _BLOCK, _STREETS, 0.97)
    share[0] = 1
    east = random.random((side, side - 1), np.float32) < share[:, None]
    north = random.random((side - 1, side), np.float32) < share
    main_roads, river = np.arange(0, side, _BLOCK), side // 2 - 1
    bridges = main_roads[np.linspace(0, len(main_roads) - 1, _BRIDGES).astype(int)]
    north[river] = np.isin(np.arange(side), bridges)
    tails = np.concatenate([place[:, :-1][east], place[:-1][north]])
    return tails, np.concatenate([place[:, 1:][east], place[1:][north]])
