"""Where a graph lies: a point for each vertex, and a line for each link."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from .._base.arrow import to_arrow, with_nulls
from .._base.errors import InputError, require
from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._graphs.links import Links
from .._tabular.crs import fitting_system
from .._tabular.geometry import Geometry, find_geometry

_ROUNDS = 3
_FARTHEST = 0.05  # of the map's size: coordinates farther from the lines are in another system


@dataclass(frozen=True, eq=False)
class Positions:
    links: Links
    points: Array  # (n, 2), NaN where unknown
    shapes: Array | None = None  # by link: its own shapely line, or None if it is straight
    crs: str | None = None

    @staticmethod
    def of(graph: InnerGraph) -> "Positions | None":
        """Use the links' geometry and the vertices' coordinates. None if there is neither."""
        return _positions(graph)

    def lines(self, links: Array) -> Array:
        """Return a shapely line for each of these links, or None where its place is unknown."""
        shapely = require("shapely", "writing geometry")
        lines = np.full(len(links), None, object) if self.shapes is None else self.shapes[links]
        ends = self._ends(links)
        straight = shapely.is_missing(lines) & ~np.isnan(ends).any(axis=(1, 2))
        lines[straight] = shapely.linestrings(ends[straight])
        return lines

    def trace(self, links: Array) -> Array:
        """Return the points along these links, with a row of NaN after each stroke of the pen."""
        has_shape = np.zeros(len(links), bool) if self.shapes is None else self._has_shape[links]
        ends = self._ends(links[~has_shape])
        straight = np.insert(ends, 2, np.nan, axis=1).reshape(-1, 2)
        if self.shapes is None:
            return straight
        import shapely

        parts = shapely.get_parts(self.shapes[links[has_shape]])
        stops = np.cumsum(shapely.get_num_coordinates(parts))
        return np.vstack([straight, np.insert(shapely.get_coordinates(parts), stops, np.nan, 0)])

    def along(self, link: int, share: float = 0.5) -> Array:
        """Return the point at a share of a link's length."""
        trace = self.trace(np.array([link]))
        trace = trace[~np.isnan(trace).any(axis=1)]
        if len(trace) < 2:
            return np.full(2, np.nan)
        gone = np.append(0, np.hypot(*np.diff(trace, axis=0).T).cumsum())
        return np.array([np.interp(share * gone[-1], gone, axis) for axis in trace.T])

    def middles(self, links: Array) -> Array:
        return np.array([self.along(link) for link in links.tolist()]).reshape(-1, 2)

    def _ends(self, links: Array) -> Array:
        return np.stack([self.points[end[links]] for end in (self.links.tail, self.links.head)], 1)

    @cached_property
    def _has_shape(self) -> Array:
        return np.asarray(self.shapes, bool)


def require_positions(graph: InnerGraph, where: str) -> Positions:
    if (positions := Positions.of(graph)) is None:
        advice = "read it from a file with geometry, or with coordinates="
        raise InputError(f"{where} is given by places, and the graph has no coordinates; {advice}")
    return positions


def coordinate_table(graph: InnerGraph) -> pa.Table | None:
    if (positions := Positions.of(graph)) is None:
        return None
    vertex = graph.labels.take_arrow(np.arange(graph.n_vertices, dtype=Index))
    x, y = (with_nulls(to_arrow(axis), np.isnan(axis)) for axis in positions.points.T)
    return pa.Table.from_arrays([vertex, x, y], ["vertex", "x", "y"])


@per_object
def _positions(graph: InnerGraph) -> Positions | None:
    geometry, given, crs = geometry_of(graph), graph.coordinates, graph.crs
    points = None if geometry is None else _meeting_points(graph, geometry)
    if geometry is None or points is None or np.isnan(points).all():
        if given is None or np.isnan(given).all():
            return None
        return Positions(graph.links, given, None, crs)
    known, system = ~np.isnan(points[:, 0]), geometry.crs
    if given is None:
        system = system or crs
    elif _agree(points[known], given[known]):
        points, system = np.where(np.isnan(given), points, given), system or crs
    return Positions(graph.links, points, geometry.lines(), fitting_system(system, points[known]))


def geometry_of(graph: InnerGraph) -> Geometry | None:
    columns = graph.given_links and graph.given_links.columns
    return find_geometry(columns) if columns else None


def _meeting_points(graph: InnerGraph, geometry: Geometry) -> Array:
    """Place each vertex at the end that its lines share: a line may be drawn from v to u."""
    points, tips = np.full((graph.n_vertices, 2), np.nan), np.stack(geometry.end_points())
    if not len(links := np.flatnonzero(~np.isnan(tips[0, :, 0]))):
        return points
    tips = tips[:, links]  # by end, link and axis
    ends = np.stack([graph.links.tail[links], graph.links.head[links]]).astype(np.int64)
    points[ends] = tips
    if np.array_equal(points[ends], tips):  # as in most layers, all are drawn from u to v, and meet
        return points
    points[:] = np.nan

    # Each line votes for both of its tips, at both of its vertices.
    spots, spot = np.unique(tips[..., 0] + 1j * tips[..., 1], return_inverse=True)
    ballots = ends[:, None] * len(spots) + spot.reshape(2, -1)
    ballots, votes = np.unique(ballots, return_counts=True)
    vertex, spot = np.divmod(ballots, len(spots))
    most = np.zeros(graph.n_vertices, np.int64)
    np.maximum.at(most, vertex, votes)
    wins = votes == most[vertex]
    wins &= np.bincount(vertex[wins], minlength=graph.n_vertices)[vertex] == 1
    points[vertex[wins]] = np.column_stack([spots.real, spots.imag])[spot[wins]]

    # Without a majority, as at a dead end or where lines only nearly meet, a vertex takes the mean
    # of the tips that its lines' other vertices leave over. Each round turns more lines right.
    unplaced = np.isnan(points[ends, 0])
    loose, at, counts = np.unique(ends[unplaced], return_inverse=True, return_counts=True)
    for _ in range(_ROUNDS):
        as_drawn, turned = (np.nansum((t - points[ends]) ** 2, (0, 2)) for t in (tips, tips[::-1]))
        tips = np.where((turned < as_drawn)[:, None], tips[::-1], tips)
        for axis in 0, 1:
            points[loose, axis] = np.bincount(at, tips[unplaced, axis], len(loose)) / counts
    return points


def _agree(points: Array, given: Array) -> bool:
    gaps = np.hypot(*(points - given).T)
    gaps = gaps[~np.isnan(gaps)]
    return not len(gaps) or bool(np.median(gaps) <= _FARTHEST * np.ptp(points, axis=0).max())
