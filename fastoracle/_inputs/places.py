"""What `Graph.snap` and `Graph.links_in` make of points and shapes in any container."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import to_arrow, with_nulls
from .._base.errors import InputError, show
from .._base.threads import thread_count
from .._graphs.inner import InnerGraph
from .._labels import row_of
from .._spatial.overlap import links_in
from .._spatial.points import Points, spots
from .._spatial.positions import require_positions
from .._spatial.snapping import snap
from .._tabular import roles
from .._tabular.frames import from_rows, is_instance
from .._tabular.names import position
from .._tabular.opening import is_path, is_table, load_table
from .._tabular.table import Table
from .closures import scenario_names
from .list_files import is_header


def snap_table(graph: InnerGraph, given: Any, threads: int | None) -> pa.Table:
    vertices, gaps = snap(graph, _points(given), thread_count(threads))
    columns = [graph.labels.take_arrow(vertices), to_arrow(gaps)]
    return pa.Table.from_arrays(columns, ["vertex", "gap"])


def closure_table(graph: InnerGraph, given: Any, scenario: str | None) -> pa.Table:
    bare = _bare_shapes(given)
    layer = given if bare is None else {"geometry": bare}
    table = load_table(layer, "shapes", shapes="Polygon|LineString")
    if (geometry := table.geometry) is None:
        raise InputError(f"{table.where}: expected polygons or lines; found {show(table.names)}")
    if bare is not None:
        geometry = replace(geometry, crs=require_positions(graph, table.where).crs)
    rows, links = links_in(graph, geometry, table.where)
    changes = {"factor": roles.FACTOR, "new_weight": roles.NEW_WEIGHT}
    places = {name: table.choose(role, f"the {name}") for name, role in changes.items()}
    numbers = {name: table.numbers(at, name) for name, at in places.items() if at is not None}

    names, columns = _scenarios(table, scenario), {}
    distinct = {name: at for at, name in enumerate(dict.fromkeys(names or []))}
    case = np.array([distinct[name] for name in names] if names else [0] * table.n_rows, np.int64)
    # A scenario that touches nothing keeps its first row, without a link.
    idle = np.setdiff1d(np.arange(len(distinct)), case[rows])
    rows = np.append(rows, np.unique(case, return_index=True)[1][idle])
    links = np.append(links, np.full(len(idle), NONE))
    # Where shapes overlap, the last one has the last word on a link.
    keys = case[rows] << 32 | links
    last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
    rows, links, is_idle = rows[last], links[last], links[last] == NONE
    if names is not None:
        columns["scenario"] = pa.array(list(distinct)).take(to_arrow(case[rows]))
    columns["link"] = with_nulls(
        graph.links.labels.take_arrow(np.where(is_idle, 0, links)), is_idle
    )
    for name, values in numbers.items():
        columns[name] = with_nulls(to_arrow(values[rows]), is_idle | np.isnan(values[rows]))
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _points(given: Any) -> Points:
    place = row_of("points")
    if is_instance(given, "geopandas", "GeoDataFrame", "GeoSeries") and hasattr(given, "crs"):
        crs = given.crs and given.crs.to_json()  # as a table, its shapes would be copied twice
        return Points(spots(np.asarray(given.geometry), place), crs, "points", place)
    if (shapes := _bare_shapes(given)) is not None:
        return Points(spots(shapes, place), None, "points", place, is_bare=True)
    if is_path(given) or is_table(given):
        table = load_table(given, "points", header=is_header, shapes="Point|Polygon")
    elif (table := from_rows(given, "points")).width == 2:
        table = table.with_columns(["x", "y"], table.cells)
    if (points := Points.in_table(table)) is None:
        found = show(table.names) if table.names else f"{table.width} column(s) without names"
        expected = "a geometry, or the columns x and y or lon and lat"
        raise InputError(f"{table.where}: expected {expected}; found {found}")
    return points


def _bare_shapes(given: Any) -> Array | None:
    """Take one of shapely's objects or several. They have no system, so it is the graph's."""
    items = np.atleast_1d(given) if isinstance(given, np.ndarray) else given
    items = items if isinstance(items, list | tuple | np.ndarray) else [given]
    if len(items) and all(is_instance(item, "shapely", "Geometry") for item in items):
        return np.array(items, object)
    return None


def _scenarios(table: Table, name: str | None) -> list[Any] | None:
    if name is None:
        at = table.choose(roles.SCENARIO, "the scenario")
    elif not isinstance(name, str) or (at := position(table.names, name)) is None:
        raise InputError(f"{table.where} has no column {show(name)} among {show(table.names)}")
    return None if at is None else scenario_names(table, at)
