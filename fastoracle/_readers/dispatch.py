"""From a path to the module that reads its format."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from .._base.errors import InputTypeError, show
from .._graphs.edges import EdgeList
from .._tabular.opening import open_file
from .._tabular.text import TextFile
from .._tabular.unpack import FilePath
from .formats.detect import detect_format
from .frame import LINKS, read_links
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


def read_edges(path: FilePath, options: Options, layer: Any, encoding: str | None) -> EdgeList:
    if isinstance(layer, bool) or not isinstance(layer, str | int | None):
        raise InputTypeError(f"layer= takes a name or a position, not {show(layer)}")
    with open_file(path, LINKS, format=options.format, layer=layer, encoding=encoding) as file:
        if not isinstance(file, TextFile):
            return read_links(file, options)
        options = replace(options, format="csv") if file.is_sheet else options
        module = _MODULES[options.format or detect_format(file)]
        if module not in _WITH_COLUMNS:
            options.refuse_roles(file.name)
        edges: EdgeList = import_module(f".formats.{module}", __package__).read(file, options)
        return edges
