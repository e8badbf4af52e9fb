"""Results beside the user's own columns and shapes, in the format that a file's name asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_text, plain, to_arrow
from .._base.errors import InputError, InputTypeError, require, show
from .._base.options import file_path
from .._graphs.geometry import coordinate_system, find_geometry, with_geometry
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._spatial.positions import Positions, geometry_of
from .._tabular.unpack import FilePath
from .._writers.atomic import check_output, replacing
from .._writers.gis import DRIVERS, write_gis
from .._writers.tables import TableWriter
from .matching import NO_LINKS, as_table, link_numbers, links_between, links_of_rows, numbers_of

_MAPPED = (*DRIVERS, ".geoparquet")
_NOT_WRITTEN = ".shp", ".fgb", ".kml", ".gdb", ".xlsx", ".feather"  # nobody means CSV by these


def export(
    graph: Graph,
    result: pa.Table | Sequence[Any] | None,
    path: FilePath,
    *,
    avoid_link: Any = None,
    crs: str | None = None,
) -> None:
    """Write a result beside the input's own columns, with its geometry.

    Parameters
    ----------
    graph : Graph
        The graph that the result is about.
    result : table or list
        Any rows of a table with the column `link`, `u` and `v`, or `vertex`, as `impact`,
        `detours` and `Oracle.edge_impact` return. Or a route from `Oracle.path`, which gives a
        row for each link along it.
    path : str or path
        Ends in .gpkg, .geojson, .parquet, .csv or .tsv. Parquet is GeoParquet if the graph has
        geometry or coordinates. Shapes need the `geo` extra.
    avoid_link : id or ids, optional
        The links that a route avoids, so that their parallel twins are written.
    crs : str, optional
        The coordinate system of the input, such as "EPSG:4326", where it names none.

    Examples
    --------
    >>> from fastoracle import build
    >>> oracle = build([("a", "b"), ("b", "c")], sources=["a"])
    >>> export(oracle.graph, oracle.path("a", "c"), "-")
    step,link,u,v,distance
    1,0,a,b,1
    2,1,b,c,2
    """
    if not isinstance(graph, Graph):
        raise InputTypeError(f"graph is a Graph, such as oracle.graph, not {show(graph)}")
    inner = inner_graph(graph)
    if result is None or isinstance(result, list | tuple | np.ndarray):
        route = numbers_of(inner.labels, [] if result is None else list(result), "the route")
        closed = NO_LINKS if avoid_link is None else link_numbers(inner, avoid_link, "avoid_link")
        features = route_features(inner, route, closed)
    elif avoid_link is not None:
        raise InputError("avoid_link goes with a route, and not with a table")
    else:
        features = features_of(inner, as_table(result))
    write(features, path, crs=crs)


@dataclass(frozen=True, eq=False)
class Features:
    """Rows, and what each is about. Shapes are made only if a format asks for them."""

    graph: InnerGraph
    table: pa.Table
    links: Array | None = None
    vertices: Array | None = None


def features_of(graph: InnerGraph, result: pa.Table) -> Features:
    """Put the input's own columns before a result with the column `link`, or `u` and `v`.

    The rows may be any choice in any order. A result about vertices or scenarios stays as it is.
    """
    if (links := links_of_rows(graph, result)) is not None:
        return Features(graph, _beside_input(graph, links, result), links)
    if "vertex" in result.column_names:
        return Features(graph, result, None, numbers_of(graph.labels, result["vertex"], "vertex"))
    return Features(graph, result)


def route_features(graph: InnerGraph, route: Array, closed: Array = NO_LINKS) -> Features:
    """Return a row for each link along some vertex numbers, taking no twin that is `closed`.

    `u` and `v` are in the order of travel, and `distance` is from the start to `v`.
    """
    u, v = route[:-1], route[1:]
    links, lengths = links_between(graph, u, v, closed)
    columns = {
        "step": to_arrow(np.arange(1, len(links) + 1)),
        "link": graph.links.labels.take_arrow(links),
        "u": graph.labels.take_arrow(u),
        "v": graph.labels.take_arrow(v),
        "distance": to_arrow(lengths.cumsum()),
    }
    return Features(graph, _beside_input(graph, links, pa.table(columns)), links)


def check_export(graph: InnerGraph, path: FilePath | None, inputs: Iterable[object] = ()) -> None:
    """Refuse what `write` would refuse. Call it before long work."""
    if path is None or path == "-":
        return
    check_output(path, inputs=inputs)
    name, suffix = show(str(path)), Path(path).suffix.lower()
    if suffix in _NOT_WRITTEN:
        raise InputError(f"{name}: results are written as .gpkg, .geojson, .parquet, .csv or .tsv")
    if suffix in _MAPPED:
        if graph.coordinates is None and geometry_of(graph) is None:
            raise InputError(
                f"{name} needs geometry, and the graph has none; give the coordinates of its "
                "vertices, or write .csv or .parquet"
            )
        for package in ("shapely", "pyproj", "pyogrio")[: 3 if suffix in DRIVERS else 2]:
            require(package, f"writing {suffix}")


def write(features: Features, path: FilePath | None, *, crs: str | None = None) -> None:
    """Write GeoPackage, GeoJSON, Parquet or text, all at once. None is standard output.

    Parquet is GeoParquet where there are shapes. `crs` says which system the input is in.
    """
    check_export(features.graph, path)
    suffix = Path(path or "").suffix.lower()
    has_extra = suffix == ".parquet" and find_spec("shapely") and find_spec("pyproj")
    placed = _shapes(features) if suffix in _MAPPED or has_extra else None
    if path is not None and placed is not None:
        _write_shapes(_attributes(features), placed[0], crs or placed[1], file_path(path))
    elif suffix in _MAPPED:
        raise InputError(f"{show(str(path))} needs geometry, and these rows have none")
    else:
        with TableWriter(path) as writer:
            writer.write(features.table if suffix == ".parquet" else _with_wkt(features.table))


def _beside_input(graph: InnerGraph, links: Array, result: pa.Table) -> pa.Table:
    """The input keeps its names. A result that differs from its namesake is called `new_...`."""
    if graph.links.columns is None:
        return result
    geo = (graph.links.columns.schema.metadata or {}).get(b"geo")  # pandas's would be out of date
    table = graph.links.columns.take(to_arrow(links)).replace_schema_metadata(geo and {b"geo": geo})
    for name, column in zip(result.column_names, result.columns, strict=True):
        names = table.column_names
        if name in names and _same(table.column(names.index(name)), column):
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


def _shapes(features: Features) -> tuple[Array, str | None] | None:
    if (positions := Positions.of(features.graph)) is None:
        return None
    if features.links is not None:
        return positions.lines(features.links), positions.crs
    if features.vertices is None:
        return None
    import shapely

    points = positions.points[features.vertices]
    shapes = shapely.points(points)
    shapes[np.isnan(points).any(axis=1)] = None
    return shapes, positions.crs


def _attributes(features: Features) -> pa.Table:
    """Return the rows without the column that the shapes replace, which GMNS leaves empty."""
    table, geometry = features.table.replace_schema_metadata(None), geometry_of(features.graph)
    name = geometry.name if geometry else "geometry"
    if name not in table.column_names:
        return table
    place = table.column_names.index(name)
    return table if not geometry and any(table[place].to_pylist()) else table.remove_column(place)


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


def _with_wkt(table: pa.Table) -> pa.Table:
    geometry = find_geometry(table)
    if geometry is None or is_text(geometry.column):
        return table
    shapes = geometry.shapes
    import shapely

    texts = pa.array(shapely.to_wkt(shapes, rounding_precision=-1), pa.large_string())
    return table.set_column(table.column_names.index(geometry.name), geometry.name, texts)
