"""From a path to the module that reads its format."""

import re
from importlib import import_module
from typing import Any

from .._base.errors import InputError, InputTypeError, show
from .._graphs.edges import EdgeList
from .._tabular.text import TextFile
from .._tabular.unpack import FilePath, open_input
from .formats import gis
from .formats.detect import detect_format
from .frame import read_feather, read_parquet
from .options import Options

_MODULES = {
    "edgelist": "edge_list",
    "snap": "edge_list",
    "konect": "edge_list",
    "csv": "edge_list",
    "tsv": "edge_list",
    "dimacs": "dimacs",
    "pace": "dimacs",
    "stp": "steiner",
    "metis": "metis",
    "mtx": "matrix_market",
    "tntp": "tntp",
    "graphml": "graphml",
    "gml": "gml",
    "pajek": "pajek",
}
_WITH_COLUMNS = "edge_list", "graphml", "gml"
_FEATHER_SUFFIXES = ".feather", ".arrow", ".arrows", ".ipc"
_GEOJSON = re.compile(rb'\s*\{.*?"type"\s*:\s*"Feature(Collection)?"', re.DOTALL)


def read_edges(path: FilePath, options: Options, layer: Any, encoding: str | None) -> EdgeList:
    if isinstance(layer, bool) or not isinstance(layer, str | int | None):
        raise InputTypeError(f"layer= takes a name or a position, not {show(layer)}")
    format = options.format or gis.sniff(path)
    if format in gis.CONTAINERS:
        return gis.read_container(path, format, options, layer, encoding)
    with open_input(path) as source:
        if layer is not None and format != "geojson" and "json" not in source.suffix:
            raise InputError(f"{source.name}: layer= does not apply, since it has no layers")
        if format == "parquet" or (format is None and source.is_parquet):
            return read_parquet(source, options)
        if format == "feather" or (format is None and source.suffix in _FEATHER_SUFFIXES):
            return read_feather(source, options)
        file = TextFile(source, encoding)
        if format == "geojson" or (format is None and _GEOJSON.match(file.head)):
            return gis.read_geojson(file, options, layer)
        module = _MODULES[format or detect_format(file)]
        if module not in _WITH_COLUMNS:
            options.refuse_roles(file.name)
        edges: EdgeList = import_module(f".formats.{module}", __package__).read(file, options)
        return edges
