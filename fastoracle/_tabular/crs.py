"""Coordinate systems, through pyproj, and how their units relate to metres on the ground."""

import re
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._base.errors import InputError, require, show, warn

_MOST_DISTORTION = 0.01  # national grids and UTM stay below a tenth of this
_SAMPLE = 100  # points at which distortion is measured


def coordinate_system(crs: object, *, whole: bool = False) -> Any:
    """Return a pyproj CRS: unless `whole`, without heights or a shift to another datum."""
    pyproj = require("pyproj", "a coordinate system")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{show(crs)} is not a known coordinate system") from error
    while not whole and (system.is_bound or system.is_compound):
        system = system.source_crs if system.is_bound else system.sub_crs_list[0]
    return system


def fitting_system(crs: str | None, points: Array) -> str | None:
    """Some tools label degrees with a projected system. Its area of use shows that."""
    if crs is None or not len(points) or (abs(points) > (180, 90)).any():
        return crs
    # A sketch in metres has round numbers, or spans more than a town would in degrees.
    if np.array_equal(points, points.round(2)) or np.ptp(points, axis=0).max() > 5:
        return crs
    system = coordinate_system(crs)
    if not system.is_projected or (area := system.area_of_use) is None:
        return crs
    import pyproj

    def is_inside(x: float, y: float) -> bool:
        west, south, east, north = area.bounds
        return bool(west <= x <= east and south <= y <= north)

    middle = points.mean(axis=0)
    if not is_inside(*middle) or is_inside(*pyproj.Proj(system)(*middle, inverse=True)):
        return crs
    warn(
        f"the graph's coordinate system, {system.name}, does not fit its coordinates, which are "
        f"degrees within that system's area; they are taken as {system.geodetic_crs.name}"
    )
    return str(system.geodetic_crs.to_json())


def metres_in_a_unit(system: Any) -> float | None:
    """None if it changes with latitude: a web map's Mercator doubles lengths at 60 degrees."""
    method = system.coordinate_operation.method_name if system.is_projected else ""
    if system.is_geographic or re.match("(Popular.*)?Mercator", method):
        return None
    return float(system.axis_info[0].unit_conversion_factor)


def distorts(system: Any, points: Array) -> bool:
    """Tell whether a projection stretches or shrinks lengths at some of these points."""
    if not system.is_projected:
        return False
    sample = points[:: len(points) // _SAMPLE + 1]
    metre = 1 / system.axis_info[0].unit_conversion_factor
    steps = metre * np.array([[1, 0], [0, 1], [0.6, 0.8]])
    ends = np.repeat(sample, len(steps), axis=0), (sample[:, None] + steps).reshape(-1, 2)
    with np.errstate(invalid="ignore"):
        first, second = (geocentric(end, system) for end in ends)
        scales = np.linalg.norm(first - second, axis=1)
    return bool(np.isfinite(scales).all() and np.any(abs(scales - 1) > _MOST_DISTORTION))


def geocentric(points: Array, system: Any) -> Array:
    """Return x, y and z in metres from the centre of the ellipsoid."""
    (longitude, latitude), globe = np.radians(degrees(points, system)), system.get_geod()
    normal = globe.a / np.sqrt(1 - globe.es * np.sin(latitude) ** 2)
    across, up = normal * np.cos(latitude), normal * (1 - globe.es) * np.sin(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), up])


def degrees(points: Array, system: Any) -> Array:
    """Return longitudes and latitudes."""
    import pyproj

    globe = system.geodetic_crs
    if system.is_projected:
        to_globe = pyproj.Transformer.from_crs(system, globe, always_xy=True)
        points = np.column_stack(to_globe.transform(*points.T))
    return np.asarray(points.T * np.degrees(globe.axis_info[0].unit_conversion_factor).round(12))
