"""The links that polygons or lines touch.

The links go into the shapes' coordinate system, and not the other way round: the side of a large
polygon is straight only in its own system, and a map of the world fits no local one.
"""

from functools import partial

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._base.errors import InputError, warn
from .._graphs.inner import InnerGraph
from .._tabular.crs import coordinate_system
from .._tabular.geometry import Geometry
from .points import in_degrees, require_both_systems, transformed
from .positions import require_positions

_STEP_METRES, _STEP_DEGREES = 1_000, 0.01  # so short a piece is straight in any system


def links_in(graph: InnerGraph, geometry: Geometry, where: str) -> tuple[Array, Array]:
    """Return a row of the layer and a link for each time that they meet, sorted by both."""
    positions, shapes = require_positions(graph, where), geometry.shapes.copy()
    import shapely

    require_both_systems(geometry.crs, positions, where)
    if len(rows := np.flatnonzero(shapely.get_dimensions(shapes) == 0)):
        advice = "to close the vertices nearest to points, take them from graph.snap"
        raise InputError(f"{geometry.place(rows[0])}: expected a polygon or a line; {advice}")
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    lines = positions.lines(np.arange(len(graph.links)))
    if n_unplaced := int(shapely.is_missing(lines).sum()):
        warn(f"{n_unplaced:,} link(s) have no geometry or coordinates, so {where} leaves them out")
    links = np.arange(len(lines))
    if geometry.crs is not None and positions.crs is not None:
        _require_fit(shapes, geometry, where)
        lines, links = _in_system(lines, positions.crs, geometry.crs, where)
    rows, items = shapely.STRtree(lines).query(shapes, predicate="intersects")
    if not len(rows) and _lie_apart(shapes, lines):
        warn(f"{where} lies far from the graph and touches no link; check its coordinate system")
    rows, links = np.divmod(np.unique(rows * len(graph.links) + links[items]), len(graph.links))
    return rows, links


def _require_fit(shapes: Array, geometry: Geometry, where: str) -> None:
    import shapely

    if geometry.crs is not None and coordinate_system(geometry.crs).is_geographic:
        xy, rows = shapely.get_coordinates(shapes, return_index=True)
        in_degrees(xy, geometry.crs, where, lambda at: geometry.place(rows[at]))


def _in_system(lines: Array, source: str, target: str, where: str) -> tuple[Array, Array]:
    """Return lines in another system, and the link of each. A link may have several, or none."""
    import shapely

    old, new = coordinate_system(source), coordinate_system(target)
    lines, links = shapely.get_parts(lines, return_index=True)
    if old.is_geographic:
        xy, line = shapely.get_coordinates(lines, return_index=True)
        in_degrees(xy, source, "the graph", lambda at: f"row {links[line[at]] + 1} of the graph")
        lines = _unwrapped(lines)
    if not old.equals(new, ignore_axis_order=True):
        unit = old.axis_info[0].unit_conversion_factor
        step = _STEP_DEGREES if old.is_geographic else _STEP_METRES / unit
        is_long = shapely.length(lines) > step
        lines[is_long] = shapely.segmentize(lines[is_long], step)
        lines = shapely.transform(lines, partial(transformed, source=old, target=new, where=where))
        fits = np.isfinite(shapely.bounds(lines)).all(axis=1)
        lines, links = _unwrapped(lines[fits]) if new.is_geographic else lines[fits], links[fits]
    if new.is_geographic:  # a longitude of 190 is also one of -170
        west, _, east, _ = shapely.bounds(lines).T
        for beyond, shift in (east > 180, -360), (west < -180, 360):
            chosen = np.flatnonzero(beyond)
            lines = np.append(lines, shapely.transform(lines[chosen], partial(np.add, (shift, 0))))
            links = np.append(links, links[chosen])
    return lines, links


def _unwrapped(lines: Array) -> Array:
    """Let a line across the 180th meridian go on beyond it, and not round the world."""
    import shapely

    west, _, east, _ = shapely.bounds(lines).T
    for at in np.flatnonzero(east - west > 180):
        x, y = shapely.get_coordinates(lines[at]).T
        lines[at] = shapely.linestrings(np.unwrap(x, period=360), y)
    return lines


def _lie_apart(shapes: Array, lines: Array) -> bool:
    """Tell whether the shapes are many times the network's size away from it."""
    import shapely

    if not shapes.astype(bool).any():
        return False
    if not lines.astype(bool).any():
        return True
    one, other = (shapely.box(*shapely.total_bounds(layer)) for layer in (shapes, lines))
    return bool(one.distance(other) > 100 * other.length)
