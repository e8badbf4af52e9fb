"""Which names a result can be written to."""

from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from .._base.errors import InputError, require, show
from .._tabular.unpack import FilePath
from .atomic import check_output
from .gis import DRIVERS

_NOT_WRITTEN = ".shp", ".fgb", ".kml", ".gdb", ".xlsx", ".feather"  # nobody means CSV by these


class Located(Protocol):
    """A `Graph`, which this stage cannot import."""

    @property
    def coordinates(self) -> object | None: ...


def needs_shapes(path: FilePath | None) -> bool:
    return Path(path or "").suffix.lower() in (*DRIVERS, ".geoparquet")


def check_export(
    graph: Located | None, path: FilePath | None, inputs: Iterable[object] = ()
) -> None:
    """Refuse what `export` would refuse. Call it before long work.

    Without a graph, the shapes come from elsewhere.
    """
    if path is None or path == "-":
        return
    check_output(path, inputs=inputs)
    name, suffix = show(str(path)), Path(path).suffix.lower()
    if suffix in _NOT_WRITTEN:
        raise InputError(f"{name}: results are written as .gpkg, .geojson, .parquet, .csv or .tsv")
    if not needs_shapes(path):
        return
    if graph is not None and graph.coordinates is None:
        raise InputError(
            f"{name} needs geometry, and the graph has none; give the coordinates of its "
            "vertices, or write .csv or .parquet"
        )
    for package in ("shapely", "pyproj", "pyogrio")[: 3 if suffix in DRIVERS else 2]:
        require(package, f"writing {suffix}")
