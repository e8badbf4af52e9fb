"""A user's points, and the way from their coordinate system to another."""

from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._base.errors import InputError, require
from .._labels import Place
from .._tabular.crs import coordinate_system
from .._tabular.geometry import Geometry
from .._tabular.table import Table
from .positions import Positions

DEGREES = "OGC:CRS84"


class Points(NamedTuple):
    xy: Array  # (k, 2), NaN where a row has no place
    crs: str | None
    where: str  # names the input, for messages
    place: Place
    is_bare: bool = False  # plain x and y, which are taken to be in the graph's system

    @classmethod
    def in_table(cls, table: Table) -> "Points | None":
        """Return the places of a table's rows, from its shapes or its columns of coordinates."""
        if table.geometry is not None:
            return cls.of(table.geometry, table.name)
        found = table.points()
        return found and cls(*found, table.name, table.place, is_bare=found[1] is None)

    @classmethod
    def of(cls, geometry: Geometry, where: str) -> "Points":
        return cls(spots(geometry.shapes, geometry.place), geometry.crs, where, geometry.place)

    def system_beside(self, positions: Positions) -> str | None:
        """Return the points' system. It is None only if the graph has none either."""
        if self.is_bare:
            return positions.crs
        require_both_systems(self.crs, positions, self.where)
        return self.crs

    def on(self, positions: Positions) -> Array:
        """Return x and y in the graph's system."""
        return transformed(self.xy, self.system_beside(positions), positions.crs, self.where)


def spots(shapes: Array, place: Place) -> Array:
    """Return x and y of each shape, or NaN. A polygon stands for a point inside it."""
    import shapely

    if len(rows := np.flatnonzero(shapely.get_dimensions(shapes) == 1)):
        raise InputError(f"{place(rows[0])}: expected a point or a polygon, and not a line")
    points, is_other = shapes.copy(), shapely.get_num_coordinates(shapes) > 1
    points[is_other] = shapely.point_on_surface(shapes[is_other])
    found, rows = shapely.get_coordinates(points, return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[rows] = found
    return xy


def require_both_systems(crs: str | None, positions: Positions, where: str) -> None:
    """Two layers can be laid over each other if both have a system, or neither has."""
    if crs is None and positions.crs is not None:
        name = coordinate_system(positions.crs).name
        raise InputError(
            f"{where} has no coordinate system, and the graph is in {name}; give it one "
            "(a .prj file, GeoPandas's set_crs, or in WKT: SRID=4326;...)"
        )
    if crs is not None and positions.crs is None:
        raise InputError(
            f"the graph has no coordinate system, and {where} is in {coordinate_system(crs).name}; "
            "give its lines one, or take coordinates= from a GIS layer or from columns lon and lat"
        )


def transformed(xy: Array, source: Any, target: Any, where: str) -> Array:
    """Return points in another system. Those that it cannot hold are infinite."""
    if source is target or (isinstance(source, str) and source == target):
        return xy
    pyproj = require("pyproj", "a coordinate system")
    source, target = coordinate_system(source), coordinate_system(target)
    if source.equals(target, ignore_axis_order=True):
        return xy
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        problem = f"the coordinate system {source.name} cannot be converted to {target.name}"
        raise InputError(f"{where}: {problem}") from error
    return np.column_stack(transformer.transform(*map(np.ascontiguousarray, xy.T)))


def in_degrees(xy: Array, crs: str, where: str, place: Place) -> Array:
    """Return longitudes and latitudes, or refuse coordinates that are nowhere on Earth."""
    degrees = transformed(xy, crs, DEGREES, where)
    fits = (abs(degrees[:, 0]) <= 360) & (abs(degrees[:, 1]) <= 90)
    if not fits.all():
        row, name = int(fits.argmin()), coordinate_system(crs).name
        point = "({:.10g}, {:.10g})".format(*xy[row])
        raise InputError(f"{place(row)}: {point} does not fit the coordinate system {name}")
    return degrees
