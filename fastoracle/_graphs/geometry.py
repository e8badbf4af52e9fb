"""The old home of `_tabular.geometry`."""

from .._tabular.crs import coordinate_system, metres_in_a_unit
from .._tabular.geometry import (
    Geometry,
    find_geometry,
    with_geometry,
)

__all__ = ["Geometry", "coordinate_system", "find_geometry", "metres_in_a_unit", "with_geometry"]
