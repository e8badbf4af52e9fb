"""Results beside the user's own columns and shapes, in the format that a file's name asks for."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_text, plain, to_arrow
from .._base.errors import InputError, show
from .._base.options import file_path
from .._graphs.graph import Graph
from .._graphs.inner import InnerGraph
from .._inputs.lists import links_of, listed
from .._oracle import Oracle
from .._scenarios.view import Scenario
from .._spatial.positions import Positions, geometry_of
from .._tabular.crs import coordinate_system
from .._tabular.geometry import find_geometry, with_geometry
from .._tabular.unpack import FilePath
from .._writers.atomic import replacing
from .._writers.gis import DRIVERS, write_gis
from .._writers.results import check_export, needs_shapes
from .._writers.tables import TableWriter
from .matching import NO_LINKS, as_table, is_of_places, links_taken, match, rows_of
from .network import Network
from .shapes import shapes_of


def export(
    graph: Graph | Oracle | Scenario,
    result: pa.Table | Sequence[Any] | None,
    path: FilePath,
    *,
    avoid_link: Any = None,
    closures: Any = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> None:
    """Write a result beside the input's own columns, with its geometry.

    Parameters
    ----------
    graph : Graph, Oracle or Scenario
        What the result is about.
    result : table or list
        Any rows of a table about links, edges, vertices, places or scenarios, such as those of
        `impact`, `detours`, `flows`, `access`, `affected` and `routes`. Or a route from `path`,
        which gives a row for each link along it.
    path : str or path
        Ends in .gpkg, .geojson, .parquet, .csv or .tsv. Parquet is GeoParquet if the graph has
        geometry or coordinates. Shapes need the `geo` extra.
    avoid_link : id or ids, optional
        The links that a route from `path` avoids, so that links parallel to them are written.
    closures : path or table, optional
        Scenarios, as for `impact`. A row about a scenario gets the lines of the links it changes.
    crs : str, optional
        The coordinate system of the input, such as "EPSG:4326", where it names none.
    encoding : str, optional
        The code page of text files that are not UTF-8.

    Examples
    --------
    >>> from fastoracle import build
    >>> oracle = build([("a", "b"), ("b", "c")], sources=["a"])
    >>> export(oracle.graph, oracle.path("a", "c"), "-")
    step,link,u,v,distance
    1,0,a,b,1
    2,1,b,c,2
    """
    network = Network.of(graph, {}, closures, encoding)
    suffix = file_path(path or "-").suffix.lower()
    check_export(None, path)
    if _is_route(result):
        table = _route_table(network, [] if result is None else list(result), avoid_link)
    elif avoid_link is not None:
        raise InputError("avoid_link goes with a route, and not with a table")
    else:
        table = as_table(result, encoding)
    matched = match(network.graph, table, len(network.intact.links))
    rows, own = table, find_geometry(table) if is_of_places(table) else None
    if matched.links is not None:
        rows, own = _beside_input(network.intact, matched.links, table), geometry_of(network.intact)

    has_extra = bool(find_spec("shapely") and find_spec("pyproj"))
    is_mapped = needs_shapes(path) or (suffix == ".parquet" and has_extra)
    is_turned = has_extra and own is not None and "trip" in table.column_names
    shapes = shapes_of(network, matched, table, crs) if is_mapped or is_turned else None
    if is_mapped and shapes is not None:
        name = None if own is None else own.name
        _write_shapes(_without_geometry(rows, name), *shapes, file_path(path))
    elif needs_shapes(path):
        raise InputError(f"{show(str(path))} needs geometry, and {_why_none(network, table)}")
    else:
        with TableWriter(path) as writer:
            lines = None if shapes is None else shapes[0]
            writer.write(rows if suffix == ".parquet" else _with_wkt(rows, lines))


def _why_none(network: Network, table: pa.Table) -> str:
    if Positions.of(network.intact) is None:
        return "the graph has none; give the coordinates of its vertices, or write .csv or .parquet"
    if "scenario" in table.column_names:
        return "these rows have none; pass the closures= that the scenarios come from"
    return "these rows name no link or vertex"


def _is_route(result: Any) -> TypeGuard[Sequence[Any] | None]:
    if isinstance(result, np.ndarray):
        return result.dtype.names is None
    is_list = isinstance(result, list | tuple) and not any(isinstance(x, dict) for x in result[:1])
    return result is None or is_list


def _route_table(network: Network, labels: list[Any], avoid_link: Any) -> pa.Table:
    """`u` and `v` are in the order of travel, and `distance` is from the start to `v`."""
    graph = network.intact
    graph = graph if network.always is None else network.always.changes.applied(graph)
    route = listed(labels, graph.labels, "the route")
    closed = NO_LINKS if avoid_link is None else links_of(graph, avoid_link, "avoid_link")
    links, lengths = links_taken(graph, route[:-1], route[1:], closed)
    return pa.table(
        {
            "step": to_arrow(np.arange(1, len(links) + 1)),
            "link": graph.links.labels.take_arrow(links),
            "u": graph.labels.take_arrow(route[:-1]),
            "v": graph.labels.take_arrow(route[1:]),
            "distance": to_arrow(lengths.cumsum()),
        }
    )


def _beside_input(graph: InnerGraph, links: Array, result: pa.Table) -> pa.Table:
    """The input keeps its names. A result that differs from its namesake is called `new_...`."""
    # Other results stand alone where links have no ids or lines, and programs rely on that.
    columns = graph.links.named_columns if "forward" in result.column_names else graph.links.columns
    if columns is None:
        return result
    geo = (columns.schema.metadata or {}).get(b"geo")  # pandas's would be out of date
    table = rows_of(columns, links).replace_schema_metadata(geo and {b"geo": geo})
    is_own = to_arrow(links < len(columns))  # a new link has no cells in the input
    for name, column in zip(result.column_names, result.columns, strict=True):
        names = table.column_names
        if name in names and _same(table[names.index(name)].filter(is_own), column.filter(is_own)):
            if is_own.false_count:
                table = table.set_column(names.index(name), name, column)
            continue
        while name in names:
            name = f"new_{name}"
        table = table.append_column(name, column)
    return table


def _same(given: pa.ChunkedArray, result: pa.ChunkedArray) -> bool:
    try:
        return bool(plain(given).cast(result.type).equals(plain(result).cast(result.type)))
    except pa.ArrowException:
        return False


def _without_geometry(table: pa.Table, name: str | None) -> pa.Table:
    """Drop the column that the shapes replace. GMNS has one that it may leave empty."""
    table = table.replace_schema_metadata(None)
    if (name or "geometry") not in table.column_names:
        return table
    place = table.column_names.index(name or "geometry")
    return table if not name and any(table[place].to_pylist()) else table.remove_column(place)


def _write_shapes(table: pa.Table, shapes: Array, crs: str | None, path: Path) -> None:
    import pyarrow.parquet as pq
    import shapely

    if path.suffix.lower() in DRIVERS:
        write_gis(table, shapes, crs and coordinate_system(crs, whole=True), path)
        return
    name = "geometry"
    while name in table.column_names:
        name = f"new_{name}"
    wkb = pa.array(shapely.to_wkb(shapes, output_dimension=3, flavor="iso"), pa.binary())
    with replacing(path) as temporary, temporary.open("wb") as file:
        table = with_geometry(table.append_column(name, wkb), name, crs)
        pq.write_table(table, file, compression="zstd")


def _with_wkt(table: pa.Table, shapes: Array | None) -> pa.Table:
    geometry = find_geometry(table)
    if geometry is None or (shapes is None and is_text(geometry.column)):
        return table
    shapes = geometry.shapes if shapes is None else shapes
    import shapely

    texts = pa.array(shapely.to_wkt(shapes, rounding_precision=-1), pa.large_string())
    return table.set_column(table.column_names.index(geometry.name), geometry.name, texts)
