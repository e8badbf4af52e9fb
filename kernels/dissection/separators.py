"""Two ways to cut a region apart, which compete: least vertex cuts, and the highest degrees.

A region of n vertices is taken to need n^1.5 entries, as a planar one does. The worth of a cut is
what it saves of that, for each of its own vertices. The least cuts come from augmenting paths (Ford
and Fulkerson 1956).
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar, indices
from ..base.jit import step
from ..base.machine import choose
from ..containers.csr import Csr

_SOURCE = Index(NONE - 1)


class Flow(NamedTuple):
    """Paths without a common vertex, from the first vertices of an order to its last.

    Each vertex is an entrance and an exit with one unit of room between them. A search that comes
    to a used entrance goes on from the exit that feeds it.
    """

    feeder: Array  # the vertex before this one on its path, _SOURCE, or NONE
    entered: Array  # the last round that came to the entrance
    left: Array  # the last round that came to the exit
    came_by: Array  # by entrance: the entrance before it in the search
    stack: Array


def no_flow(n: int) -> Flow:
    return Flow(*(indices(n + 1) for _ in Flow._fields))


@step
def burden(size: Scalar) -> Scalar:
    return size * np.sqrt(np.float64(size))


@step
def augment(
    region: Csr, order: Array, place: Array, idle: int, ends: int, flow: Flow, round: int
) -> int:
    """Add paths between the `ends` first and last of `order`, in one pass. Count them.

    If there are none, the vertices that were entered and not left are a least cut. No search starts
    from the `idle` first ones.
    """
    feeder, entered, left, came_by, stack = flow
    added, first_sink = 0, len(order) - ends
    for at in range(ends - 1, idle - 1, -1):
        y = order[at]
        stack[0], entered[y], came_by[y], height = y, round, NONE, 1
        while height:
            height -= 1
            y = stack[Index(height)]
            x = choose(feeder[y] == NONE, y, feeder[y])
            if x == _SOURCE or left[x] == round:
                continue
            left[x] = round
            if place[x] >= first_sink:
                _reroute(flow, y)
                for waiting in range(height):
                    entered[stack[waiting]] = 0
                added += 1
                break
            if feeder[x] != NONE and entered[x] != round and place[x] >= ends:
                stack[height], entered[x], came_by[x] = x, round, y
                height += 1
            height = _enter_neighbours(region, place, ends, flow, round, x, y, height)
    return added


@step
def _enter_neighbours(
    region: Csr, place: Array, ends: int, flow: Flow, round: int, x: Scalar, y: Scalar, height: int
) -> int:
    """Stack the new ones, with the one nearest the sinks on top, so that paths run straight."""
    _, entered, _, came_by, stack = flow
    top = top_place = Index(0)
    for arc in range(region.first[x], region.first[Index(x + 1)]):
        z = region.head[arc]
        is_new = (entered[z] != round) & (place[z] >= ends)
        under, above = is_new & (place[z] < top_place), is_new & (place[z] > top_place)
        top, top_place = choose(above, z, top), choose(above, place[z], top_place)
        entered[z] = choose(is_new, Index(round), entered[z])
        came_by[z] = choose(is_new, y, came_by[z])
        stack[Index(height - under)] = z
        stack[Index(height)] = top
        height += is_new
    return height


@step
def _reroute(flow: Flow, y: Scalar) -> None:
    feeder, came_by = flow.feeder, flow.came_by
    while came_by[y] != NONE:
        before = came_by[y]
        x = before if feeder[before] == NONE else feeder[before]
        feeder[y], y = NONE if x == y else x, before
    feeder[y] = _SOURCE


@step
def cut_by_degree(
    region: Csr, order: Array, place: Array, fewest: int, root: Array, size: Array
) -> tuple[int, float, int]:
    """Return how many of the last in `order` are best removed, and the worth of that.

    Also return how many must go to leave no component with half of the vertices. The
    vertices come back one by one in a union-find, which shows every such cut in one pass.
    """
    n, parts, halving = len(order), 0.0, 0
    best, best_worth = (n + 3) // 4, 0.0  # a clique has no cut, and any order serves it
    for at in range(n - fewest):
        x = order[at]
        root[x], size[x] = x, 1
        for arc in range(region.first[x], region.first[Index(x + 1)]):
            if place[region.head[arc]] < at:
                other = find_root(root, region.head[arc])
                if other != x:
                    parts -= burden(size[other])
                    root[other] = x
                    size[x] += size[other]
        parts += burden(size[x])
        halving = n - at if 2 * size[x] > n and not halving else halving
        worth = (burden(at + 1) - parts) / (n - at - 1)
        if worth >= best_worth and size[x] <= at:
            best, best_worth = n - at - 1, worth
    return best, best_worth, halving


@step
def find_root(root: Array, x: Scalar) -> Scalar:
    while root[x] != x:
        root[x] = root[root[x]]
        x = root[x]
    return x
