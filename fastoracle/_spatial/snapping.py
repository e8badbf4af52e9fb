"""The nearest vertex to each point, measured on the ground.

Vertices go into a k-d tree at their places in space, on the WGS 84 ellipsoid, so that latitude,
the poles and the 180th meridian need no care. Over short distances the straight line and the
geodesic agree to a hundredth of a millimetre. Over longer ones the geodesic decides.
"""

from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index

from .._base.errors import InputError, require, show, warn
from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._tabular.crs import coordinate_system, geocentric
from .points import DEGREES, Points, in_degrees
from .positions import Positions, require_positions

_MEAN_RADIUS = 6_371_000
_SHORT = 10_000  # metres, up to which the nearest in space is the nearest on the ground
_FAR = 1_000  # metres; on a network of long links, far is twice the length of those
_ELSEWHERE = 1_000_000  # metres; if all points are this far away, their system is wrong
_SAMPLE = 10_000  # links that tell their usual length
_NAMED = 3  # far points in a warning
_CELLS = 256  # along each axis, of the grid that orders the queries


class _Index(NamedTuple):
    tree: Any  # a KDTree, in metres or else in the graph's own units
    vertices: Array  # by item of the tree
    degrees: Array | None  # the same; None if the graph is not known to lie on Earth
    long_link: float  # nine in ten links have their ends nearer to each other


def has_positions(graph: InnerGraph) -> bool:
    return Positions.of(graph) is not None


def snap(graph: InnerGraph, points: Points, threads: int = 1) -> tuple[Array, Array]:
    """Return the nearest vertex to each point, and the gap.

    That is in metres, unless the graph has no coordinate system.
    """
    positions = require_positions(graph, points.where)
    crs = points.system_beside(positions)
    if not (known := np.isfinite(points.xy).all(axis=1)).all():
        raise InputError(f"{points.place(int(known.argmin()))}: the point has no coordinates")
    if not len(points.xy):
        return np.zeros(0, Index), np.zeros(0)
    index = _index_of(graph)
    if crs is None or index.degrees is None:
        gaps, items = _query(index, points.on(positions) * _unit(positions), threads)
        far = 2 * index.long_link or np.inf
        _warn_of_flat_map(index, positions, points)
    else:
        degrees = in_degrees(points.xy, crs, points.where, points.place)
        gaps, items = _query(index, _in_space(degrees), threads)
        far = max(_FAR, 2 * index.long_link)
        _refuse_wrong_system(index, points, crs, float(gaps.min()), far)
        rows = np.flatnonzero(gaps > _SHORT)
        gaps *= 1 + (gaps / _MEAN_RADIUS) ** 2 / 24  # from the chord of a circle to its arc
        if len(rows):
            gaps[rows], items[rows] = _by_geodesic(index, degrees[rows], items[rows])
    vertices = index.vertices[items]
    if len(rows := np.flatnonzero(gaps > far)):
        first, *others = rows[np.argsort(-gaps[rows], kind="stable")[:_NAMED]].tolist()
        gap = ("{:,.0f} m" if positions.crs else "{:,.6g}").format
        nearest = show(graph.labels.label(int(vertices[first])))
        parts = [f"the point is {gap(gaps[first])} from the nearest vertex, {nearest}"]
        parts += [f"{points.place(row)} is {gap(gaps[row])} from one" for row in others]
        parts += [f"and {len(rows) - _NAMED:,} more are far"] * (len(rows) > _NAMED)
        warn(f"{points.place(first)}: {'; '.join(parts)}")
    return vertices, gaps


@per_object
def _index_of(graph: InnerGraph) -> _Index:
    spatial = require("scipy.spatial", "snapping points")
    positions = require_positions(graph, "snapping")
    vertices = np.flatnonzero(~np.isnan(positions.points[:, 0])).astype(Index)
    xy, degrees = positions.points.take(vertices, axis=0), None
    if positions.crs is None or coordinate_system(positions.crs).is_engineering:
        places = xy * _unit(positions)
    else:

        def place(item: int) -> str:
            return f"vertex {show(graph.labels.label(int(vertices[item])))} of the graph"

        degrees = in_degrees(xy, positions.crs, "the graph", place)
        places = _in_space(degrees)
    item = np.full(graph.n_vertices, -1)
    item[vertices] = np.arange(len(vertices))
    step = 1 + len(graph.links) // _SAMPLE
    ends = item[np.stack([graph.links.tail[::step], graph.links.head[::step]])]
    spans = np.linalg.norm(np.subtract(*places[ends[:, ends.min(axis=0) >= 0]]), axis=1)
    long_link = float(np.quantile(spans, 0.9)) if len(spans) else 0.0
    return _Index(spatial.KDTree(places, 16, balanced_tree=False), vertices, degrees, long_link)


def _unit(positions: Positions) -> float:
    """Return the metres in a unit of a local system, such as that of a building site."""
    if positions.crs is None:
        return 1.0
    return float(coordinate_system(positions.crs).axis_info[0].unit_conversion_factor)


def _in_space(degrees: Array) -> Array:
    return geocentric(degrees, coordinate_system(DEGREES))


def _query(index: _Index, places: Array, threads: int) -> tuple[Array, Array]:
    """Ask for neighbouring points together, so that their part of the tree stays in cache."""
    cell = np.zeros(len(places), np.uint16)
    for axis in np.argsort(index.tree.maxes - index.tree.mins)[-2:]:
        low, high = index.tree.mins[axis], index.tree.maxes[axis]
        share = (places[:, axis].clip(low, high) - low) / ((high - low) or 1)
        cell = cell * _CELLS + (share * (_CELLS - 1)).astype(np.uint16)
    order = np.argsort(cell, kind="stable")
    gaps, items = np.empty(len(places)), np.empty(len(places), np.int64)
    gaps[order], items[order] = index.tree.query(places.take(order, axis=0), workers=threads)
    return gaps, items


def _by_geodesic(index: _Index, degrees: Array, items: Array) -> tuple[Array, Array]:
    """A straight line is never longer than the geodesic, so it bounds the vertices to be tried."""
    import pyproj

    assert index.degrees is not None
    inverse, places = pyproj.Geod(ellps="WGS84").inv, _in_space(degrees)
    gaps = np.array(inverse(*degrees.T, *index.degrees[items].T)[2], ndmin=1)
    second = index.tree.query(places, k=[2])[0][:, 0]
    for row in np.flatnonzero(second < gaps):
        near = np.array(index.tree.query_ball_point(places[row], gaps[row], return_sorted=True))
        starts = np.broadcast_to(degrees[row], (len(near), 2))
        lengths = np.array(inverse(*starts.T, *index.degrees[near].T)[2], ndmin=1)
        gaps[row], items[row] = lengths.min(), near[lengths.argmin()]
    return gaps, items


def _refuse_wrong_system(index: _Index, points: Points, crs: str, least: float, far: float) -> None:
    """One stray point is a slip. If all lie elsewhere, their numbers mean something else."""
    if least <= far:
        return
    system, size = coordinate_system(crs), np.linalg.norm(index.tree.maxes - index.tree.mins)
    if system.is_projected and (abs(points.xy) <= (180, 90)).all():
        advice = "they look like degrees: name the columns lon and lat, or correct the system"
    elif least > max(_ELSEWHERE, float(size)) and len(points.xy) > 1:
        advice = "are x and y swapped, or in another system?"
    else:
        return
    raise InputError(
        f"{points.where}: in the coordinate system {system.name}, no point is within "
        f"{least // 1000:,.0f} km of the graph; {advice}"
    )


def _warn_of_flat_map(index: _Index, positions: Positions, points: Points) -> None:
    """Without a system, degrees are taken for a plane, which stretches east and west."""
    low, high = index.tree.mins, index.tree.maxes
    middle = abs(low + high) / 2
    is_local = (high - low).max() < middle.max() and 0 < index.long_link < 0.1
    if positions.crs is None and is_local and (middle < (180, 90)).all():
        warn(
            f"{points.where} and the graph have no coordinate system, so gaps are in the units "
            "of their coordinates; if those are degrees, name the columns of both lon and lat"
        )
