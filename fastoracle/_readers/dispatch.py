"""From a path to the module that reads its format."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

from .._base.errors import InputError, InputTypeError, show
from .._base.options import file_path
from .._graphs.edges import EdgeList
from .._tabular.opening import open_file
from .._tabular.text import TextFile
from .._tabular.unpack import FilePath, open_input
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
    "osm": "osm",
}
_WITH_COLUMNS = "edge_list", "graphml", "gml", "osm"
_PBF_MARK = b"\n\tOSMHeader"  # after the four bytes of the first block's length


def read_edges(path: FilePath, options: Options, layer: Any, encoding: str | None) -> EdgeList:
    if isinstance(layer, bool) or not isinstance(layer, str | int | None):
        raise InputTypeError(f"layer= takes a name or a position, not {show(layer)}")
    if options.format == "osm" or (options.format is None and _is_pbf(path)):
        return _read_osm(path, options, layer)
    with open_file(path, LINKS, format=options.format, layer=layer, encoding=encoding) as file:
        if not isinstance(file, TextFile):
            return read_links(file, options)
        options = replace(options, format="csv") if file.is_sheet else options
        module = _MODULES[options.format or detect_format(file)]
        if module not in _WITH_COLUMNS:
            options.refuse_roles(file.name)
        edges: EdgeList = import_module(f".formats.{module}", __package__).read(file, options)
        return edges


def _is_pbf(path: FilePath) -> bool:
    place = file_path(path)
    with suppress(OSError):  # reported when the file is read
        if place.is_file():
            with place.open("rb") as file:
                if file.read(16).startswith(_PBF_MARK, 4):
                    return True
    return ".pbf" in place.name.lower()[-8:]


def _read_osm(path: FilePath, options: Options, layer: Any) -> EdgeList:
    from .formats import osm

    with open_input(path) as source:
        if layer is not None:
            raise InputError(f"{source.name}: layer= does not apply, since it has no layers")
        is_pbf = source.start.startswith(_PBF_MARK, 4) or source.suffix == ".pbf"
        return osm.read_chunks(source.chunks(), "pbf" if is_pbf else "osm", source.name, options)
