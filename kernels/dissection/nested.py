"""Nested dissection: put a small separator first, and go on in each component that is left.

A region is a range of the order. Its separator is the best of several least cuts, each between the
vertices nearest to one landmark and those nearest to another, or else its highest degrees. Nested
dissection is due to George (1973), and the cuts follow Inertial Flow (Schild and Sommer 2015), with
distances to landmarks in the place of coordinates.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import choose
from ..containers.csr import Csr
from .separators import Flow, augment, burden, cut_by_degree, no_flow

# `above` counts the vertices of the separators around it.
_REGION = record(start=np.int64, stop=np.int64, above=np.int64)
_MOST_LANDMARKS = 6
# Larger regions repay more landmarks: one more from each of these sizes on, beyond the first two.
_LANDMARK_SIZES = 80, 800, 5_000, 30_000
# Of the vertices at either end of a flow, in turn. The first takes longest, and pays only where
# more than a hundredth of the degrees are higher than on roads.
_END_SHARES = 0.12, 0.24, 0.34, 0.43
_ROAD_DEGREE = 8
_TASK_SIZE = 20_000  # a larger region is left for the next free thread


class _Scratch(NamedTuple):
    """All in the region's own numbering."""

    region: Csr
    distance: Array  # by landmark and vertex
    key: Array
    order: Array
    place: Array  # the inverse of `order`
    counts: Array
    chosen: Array  # whether a vertex is in the best separator so far
    flow: Flow
    regions: Records  # a stack from the front; those for other tasks from the back
    widest: int  # a flow with more paths is given up


def dissect(
    graph: Csr,
    run: Callable[[Callable[[Any], Any], Any], Iterable[Any]],
    watch: Callable[[int, int], object] = lambda _left, _depth: None,
    widest: Callable[[int], int] = lambda size: size,
) -> Array:
    """Return the vertices of an undirected graph, each separator before all that it separates.

    `run` is like `map`, and may use threads. Now and then, `watch` is told the size and the depth
    of what is left: how many vertices have no place yet, and how many are above each on average.
    `widest` gives the largest separator that is of any use in a region of some size.
    """
    n = len(graph.first) - 1
    order, place = np.arange(n, dtype=Index), np.arange(n, dtype=Index)
    regions = [(0, n, 0)]
    while regions:
        done = run(partial(_task, graph, order, place, widest), regions)
        regions = [region for left in done for region in left]
        size = sum(stop - start for start, stop, _ in regions)
        watch(size, sum((stop - start) * above for start, stop, above in regions) // max(size, 1))
    return order


def _task(
    graph: Csr,
    order: Array,
    place: Array,
    widest: Callable[[int], int],
    region: tuple[int, int, int],
) -> list[Any]:
    vertices = order[region[0] : region[1]]
    n, arcs = len(vertices), int((graph.first[1:][vertices] - graph.first[vertices]).sum())
    scratch = _Scratch(
        Csr(indices(n + 1), indices(arcs + 1), np.empty(0)),
        indices(_MOST_LANDMARKS * n).reshape(-1, n),
        indices(n),
        indices(n + 1),  # also a queue, which is written one too far
        indices(n),
        indices(2 * n + 2),
        np.empty(n, bool),
        no_flow(n),
        np.empty(n + 1, _REGION),
        int(min(widest(n), n)),
    )
    scratch.regions[0] = region
    left: list[Any] = scratch.regions[_dissect(graph, order, place, scratch) :].tolist()
    return left


@kernel
def _dissect(graph: Csr, order: Array, place: Array, scratch: _Scratch) -> int:
    """Return where the regions that are left begin."""
    regions, height, left = scratch.regions, 1, len(scratch.regions)
    while height:
        height -= 1
        start, stop, above = regions[height].start, regions[height].stop, regions[height].above
        n, vertices = stop - start, order[start:stop]
        _copy_region(graph, vertices, place, start, scratch.region)
        _choose_separator(scratch, n, above)
        seen, queue, done = scratch.key, scratch.order, 0
        for x in range(n):
            seen[x], queue[done] = 0 if scratch.chosen[x] else NONE, x
            done += scratch.chosen[x]
        above += done
        for x in range(n):
            if seen[x] == NONE:
                size = _spread(scratch.region, x, seen, queue[done:])
                if size > 2:
                    is_task = size > _TASK_SIZE
                    left -= is_task
                    part = regions[left if is_task else height]
                    part.start, part.stop, part.above = start + done, start + done + size, above
                    height += not is_task
                done += size
        for at in range(n):
            queue[at] = vertices[queue[at]]
        for at in range(n):
            vertices[at], place[queue[at]] = queue[at], start + at
    return left


@step
def _copy_region(graph: Csr, vertices: Array, place: Array, start: int, region: Csr) -> None:
    count = region.first[0] = 0
    for x in range(len(vertices)):
        for arc in range(graph.first[vertices[x]], graph.first[Index(vertices[x] + 1)]):
            y = region.head[Index(count)] = Index(place[graph.head[arc]] - start)
            count += int(y < len(vertices))
        region.first[x + 1] = count


@step
def _spread(region: Csr, source: Scalar, distance: Array, queue: Array) -> int:
    """Search breadth-first among the vertices whose distance is NONE, and count those reached."""
    queue[0], distance[source] = source, 0
    done, count = 0, 1
    while done < count:
        x = queue[Index(done)]
        onward = Index(distance[x] + 1)
        for arc in range(region.first[x], region.first[Index(x + 1)]):
            y = region.head[arc]
            queue[Index(count)], known = y, distance[y]
            distance[y] = choose(known == NONE, onward, known)
            count += known == NONE
        done += 1
    return count


@step
def _choose_separator(scratch: _Scratch, n: int, above: int) -> None:
    """Fill `chosen`; with nothing, if the region is in pieces already."""
    region, distance, key, order, place, _, chosen, flow, _, widest = scratch
    n_landmarks, landmark = 2, n - 1
    for size in _LANDMARK_SIZES:
        n_landmarks += n >= size
    for x in range(n):
        chosen[x], key[x] = False, NONE
    for i in range(n_landmarks):
        for x in range(n):
            distance[i, x] = NONE
        if _spread(region, landmark, distance[i], order) < n:
            return
        for x in range(n):  # the next is the farthest from all before it
            key[x] = min(key[x], distance[i, x])
        for x in range(n):
            landmark = x if key[x] > key[landmark] else landmark

    for x in range(n):
        key[x] = region.first[x + 1] - region.first[x]
    _sort_by_key(scratch, n)
    is_road = key[order[n - 1 - n // 100]] <= _ROAD_DEGREE
    # The least that goes grows with the depth, or a small world would be peeled vertex by vertex.
    fewest = min(1 + above // 16, n - 1) if key[order[n - 1]] > _ROAD_DEGREE else 1
    count, best, halving = cut_by_degree(region, order[:n], place, fewest, flow.feeder, flow.stack)
    for x in range(n):
        chosen[x] = place[x] >= n - count
    is_hopeless = halving > widest
    for i in range(1, n_landmarks):
        for j in range(i):
            for x in range(n):
                key[x] = n + distance[j, x] - distance[i, x]
            _sort_by_key(scratch, n)
            best, is_wide = _try_flows(scratch, n, is_road, best)
            is_hopeless &= is_wide
    if is_hopeless:  # peeling a few vertices at a time would only put off the refusal
        for x in range(n):
            chosen[x] = x < halving


@step
def _sort_by_key(scratch: _Scratch, n: int) -> None:
    key, counts = scratch.key, scratch.counts
    least, greatest = NONE, Index(0)
    for x in range(n):
        least, greatest = min(least, key[x]), max(greatest, key[x])
    for value in range(least, Index(greatest + 2)):
        counts[value] = 0
    for x in range(n):
        counts[Index(key[x] + 1)] += 1
    for value in range(least, greatest):
        counts[Index(value + 1)] += counts[value]
    for x in range(n):
        at = scratch.place[x] = counts[key[x]]
        scratch.order[at], counts[key[x]] = x, at + 1


@step
def _try_flows(scratch: _Scratch, n: int, is_road: bool, best: float) -> tuple[float, bool]:
    """Move the ends of one flow towards each other, and keep any cut that is worth more.

    Return the best worth, and whether even the first cut was too wide.
    """
    flow, order = scratch.flow, scratch.order[:n]
    for x in range(n):
        flow.feeder[x], flow.entered[x], flow.left[x] = NONE, 0, 0
    paths = round = before = n_cuts = 0
    for share in _END_SHARES:
        ends, added = max(int(share * n), 1), 1
        if ends == before or (is_road and share == _END_SHARES[0]):
            continue
        before = ends
        # Only the rim of the sources leads anywhere, and their neighbours on paths lead to it.
        inner = _out_of_reach(scratch, min(ends, n - 1))
        idle = _out_of_reach(scratch, inner)
        while added:
            if paths * best >= burden(n) - 2 * burden(n / 2):  # even halves could not repay it
                return best, False
            if paths > scratch.widest:
                return best, n_cuts == 0
            round += 1
            added = augment(scratch.region, order, scratch.place, idle, ends, flow, round)
            paths += added
        near, n_cuts = 0, n_cuts + 1
        for x in range(n):
            near += (flow.left[x] == round) | (scratch.place[x] < inner)
        worth = (burden(n - paths) - burden(near) - burden(n - paths - near)) / paths
        if worth > best:
            best = worth
            for x in range(n):
                is_cut = (flow.entered[x] == round) & (flow.left[x] != round)
                scratch.chosen[x] = is_cut & (scratch.place[x] >= inner)
    return best, False


@step
def _out_of_reach(scratch: _Scratch, start: int) -> int:
    """Count the first in the order whose keys rule out a neighbour from `start` on."""
    key, order, count = scratch.key, scratch.order, start
    while count and key[order[count - 1]] + 2 >= key[order[start]]:
        count -= 1
    return count
