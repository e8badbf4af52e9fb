"""Which points of a layer of lines are one vertex: those that coincide, or nearly, at one level."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from ..._base.arrow import to_numpy
from ..._base.errors import InputError
from ..._tabular.geometry import Geometry

_DIGITS = 12  # of a coordinate; beyond them lies the noise of reprojection
_SAME_HEIGHT = 0.5  # below one level and any clearance, and above the noise of draped heights
_MOST_NEIGHBOURS = 20  # of an end, on average, before a search counts as quadratic
_FREE_PAIRS = 2_000_000
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class Gaps(NamedTuple):
    """Pairs of vertices that nearly meet."""

    end: Array
    other: Array
    metres: Array


class Junctions:
    """Numbers the points of lines, in the order in which they come."""

    def __init__(self, geometry: Geometry, is_end: Array, levels: Array | None) -> None:
        """`is_end` and `levels` are by point of the geometry's polylines."""
        self._geometry, self.is_end = geometry, is_end
        points = geometry.polylines.points
        self._heights = [*points.T[2:], *([] if levels is None else [levels])]
        self.vertex = spot = _spots(points[:, :2], abs(points[is_end, :2]).max())
        for heights in self._heights:
            self.vertex = _separated(self.vertex, heights)
        self.n_vertices = int(self.vertex.max()) + 1
        self.n_flyovers = self.n_vertices - int(spot.max()) - 1

    def is_shared(self, vertex: Array) -> Array:
        """Tell which inner points lie at a vertex that is also on another line, or another lap."""
        first = self._geometry.polylines.first
        # A point that only repeats the one before is no second visit.
        arrives = np.append(True, vertex[1:] != vertex[:-1])
        arrives[first[:-1]] = True
        visit = np.cumsum(arrives, dtype=Index) - 1
        at_an_end = np.zeros(visit[-1] + 1, bool)
        at_an_end[visit[self.is_end]] = True
        return np.asarray(arrives & ~at_an_end[visit] & (np.bincount(vertex[arrives]) > 1)[vertex])

    def gaps(self, metres: float, *, inner: bool) -> Gaps:
        """Find ends that lie within some metres of each other.

        With `inner`, a dead end near no other end pairs with the nearest point of another line.
        """
        lines, vertex = self._geometry.polylines, self.vertex
        point = np.empty(self.n_vertices, np.int64)
        point[vertex] = np.arange(len(vertex))
        n_ends = np.bincount(vertex[self.is_end], minlength=self.n_vertices)
        ends = np.flatnonzero(n_ends)
        found = self._near(point, ends, n_ends[ends] > 0, metres)
        is_loose = (np.bincount(vertex) == 1) & (n_ends == 1)
        is_loose[found.end] = False
        if not inner or not is_loose.any():
            return found
        others = np.flatnonzero(is_loose | (n_ends == 0))
        more = self._near(point, others, is_loose[others], metres)
        line, other_line = (np.searchsorted(lines.first, point[x], "right") for x in more[:2])
        order = np.argsort(more.metres, kind="stable")
        order = order[(line != other_line)[order]]
        nearest = order[np.unique(more.end[order], return_index=True)[1]]
        return Gaps(*(np.append(a, b[nearest]) for a, b in zip(found, more, strict=True)))

    def _near(self, point: Array, vertices: Array, is_asked: Array, metres: float) -> Gaps:
        places = self._geometry.in_metres(self._geometry.polylines.points[point[vertices], :2])
        one, other, gap = _pairs_within(places, is_asked, metres)
        one, other, is_level = vertices[one], vertices[other], np.ones(len(gap), bool)
        for heights in self._heights:
            is_level &= ~(abs(heights[point[one]] - heights[point[other]]) > _SAME_HEIGHT)
        return Gaps(one[is_level], other[is_level], gap[is_level])


def in_order_of_arrival(keys: Array) -> Array:
    """Number the distinct rows of an array from 0, by hashing, in linear time."""
    keys = np.ascontiguousarray(keys)
    kind = pa.binary(keys[:1].nbytes)
    column = pa.Array.from_buffers(kind, len(keys), [None, pa.py_buffer(keys)])
    return to_numpy(column.dictionary_encode().indices, np.int32)


def _spots(points: Array, largest: float) -> Array:
    step = 10.0 ** (np.ceil(np.log10(max(largest, 1e-200))) - _DIGITS)
    with np.errstate(over="ignore"):
        return in_order_of_arrival(np.rint(points / step) + 0.0)  # no -0.0


def _separated(vertex: Array, heights: Array) -> Array:
    """Number each level of a vertex apart. A point without a height is on the lowest."""
    lowest = np.full(vertex.max() + 1, np.nan)
    np.fmin.at(lowest, vertex, heights)
    above = np.flatnonzero(heights > lowest[vertex] + _SAME_HEIGHT)
    above = above[np.lexsort((heights[above], vertex[above]))]
    is_new = np.diff(vertex[above], prepend=-1) > 0
    is_new |= np.diff(heights[above], prepend=0) > _SAME_HEIGHT
    vertex = vertex.copy()
    vertex[above] = len(lowest) + np.cumsum(is_new) - 1
    return vertex


def _pairs_within(places: Array, is_asked: Array, radius: float) -> tuple[Array, Array, Array]:
    """Pair each place that is asked for with all others within a radius. Pairs may repeat.

    In d dimensions, take d + 1 grids with cells d + 1 radii wide, each shifted by one radius. In
    each dimension at most one of them parts two near places, so some grid has them in one cell.
    """
    known = np.flatnonzero(np.isfinite(places).all(axis=1))
    n_grids, found = places.shape[1] + 1, []
    # Rounding must not undo a gap of exactly the radius.
    radius += 16 * np.finfo(float).eps * abs(places[known]).max(initial=radius)
    for shift in range(n_grids):
        keys = np.zeros(len(known), np.uint64)
        for axis, mixer in zip(places.T, _MIXERS, strict=False):
            cells = (axis[known] / radius + shift) // n_grids
            keys += cells.astype(np.int64).view(np.uint64) * mixer
        order = np.argsort(keys)
        keys, order = keys[order], known[order]
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        sizes = np.diff(starts, append=len(keys))
        asked = np.flatnonzero(is_asked[order] & np.repeat(sizes > 1, sizes))
        cell = np.searchsorted(starts, asked, side="right") - 1
        counts = sizes[cell]
        if counts.sum() > _FREE_PAIRS + _MOST_NEIGHBOURS * len(asked):
            raise InputError(
                f"tolerance={radius:.6g} is far wider than the gaps between these lines, and "
                "would merge whole neighbourhoods; it is in metres"
            )
        one = np.repeat(order[asked], counts)
        other = order[
            np.arange(len(one)) + np.repeat(starts[cell] - np.cumsum(counts) + counts, counts)
        ]
        gap = np.linalg.norm(places[one] - places[other], axis=1)
        is_near = (gap <= radius) & (one != other)
        found.append((one[is_near], other[is_near], gap[is_near]))
    one, other, gap = map(np.concatenate, zip(*found, strict=True))
    return one, other, gap
