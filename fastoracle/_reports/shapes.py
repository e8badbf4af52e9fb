"""A shapely object for each row of a result."""

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.errors import require
from .._spatial.positions import Positions
from .._tabular.geometry import find_geometry
from .elements import Changed
from .matching import Matched, is_of_places, numbers_in
from .network import Network


def shapes_of(
    network: Network, matched: Matched, result: pa.Table, crs: str | None
) -> tuple[Array, str | None] | None:
    """Return the shapes and their coordinate system, unless the rows have no place."""
    own = find_geometry(result) if is_of_places(result) else None
    if own is not None:  # the user's own points, which `crs` may not be about
        return own.shapes, own.crs or crs
    graph, links, vertices = matched
    if (positions := Positions.of(graph)) is None:
        return None
    shapely, names = require("shapely", "writing geometry"), set(result.column_names)
    shapes = np.full(len(result), None, object)
    if links is not None:
        known = links != NONE
        distinct, at = np.unique(links[known], return_inverse=True)
        lines = positions.lines(distinct)
        if names >= {"trip", "u", "v"}:
            u, v = (positions.points[numbers_in(result, end, graph.labels)] for end in "uv")
            shapes[known] = _in_direction(lines, at, u[known], v[known])
        else:
            shapes[known] = lines[at]
    elif vertices is not None:
        known = ~np.isnan(positions.points[vertices, 0])
        shapes[known] = shapely.points(positions.points[vertices[known]])
    elif "scenario" in names and network.scenarios is not None:
        for row, changed in enumerate(network.named(result["scenario"].to_pylist())):
            parts = shapely.get_parts(positions.lines(_links_of(positions, changed)))
            shapes[row] = shapely.multilinestrings(parts) if len(parts) else None
    else:
        return None
    return shapes, crs or positions.crs


def _links_of(positions: Positions, changed: Changed) -> Array:
    """A layer has one kind of shape, so a closed vertex is shown by its links."""
    elements, links = changed.elements, positions.links
    if not len(elements.vertices):
        return elements.links
    at_closed = np.isin([links.tail, links.head], elements.vertices).any(axis=0)
    return np.union1d(elements.links, np.flatnonzero(at_closed))


def _in_direction(lines: Array, at: Array, u: Array, v: Array) -> Array:
    """Return `lines[at]`, each running from its point `u` to its point `v`."""
    import shapely

    split = shapely.get_num_geometries(lines) > 1
    lines[split] = shapely.line_merge(lines[split])
    backward = shapely.reverse(lines)
    for place in np.flatnonzero(shapely.get_num_geometries(lines) > 1):
        parts = shapely.get_parts(lines[place])
        backward[place] = shapely.multilinestrings(shapely.reverse(parts[::-1]))
    counts = shapely.get_num_coordinates(lines)
    points = np.vstack([shapely.get_coordinates(lines), [np.nan, np.nan]])
    first, last = points[counts.cumsum() - counts], points[counts.cumsum() - 1]
    against = np.sum((last - first)[at] * (v - u), axis=1) < 0
    return np.where(against, backward[at], lines[at])
