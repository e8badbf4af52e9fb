"""Graph files: one module per format, each of which turns a file into an `EdgeList`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError, show

if TYPE_CHECKING:
    from .._files.unpack import FilePath
    from .._graphs.edges import Parallel
    from .._graphs.graph import Graph

__all__ = ["FORMATS", "read_graph"]

FORMATS = (
    *("edgelist", "snap", "konect", "csv", "tsv", "parquet", "feather"),
    *("gpkg", "shp", "geojson", "xlsx"),
    *("dimacs", "pace", "stp", "metis", "mtx", "tntp", "graphml", "gml", "pajek"),
)


def read_graph(
    path: "FilePath",
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    weight: str | int | bool | None = None,
    directed: bool = False,
    parallel: "Parallel" = "merge",
    encoding: str | None = None,
    link_id: str | int | bool | None = None,
    direction: str | int | bool | None = None,
    reverse_weight: str | int | bool | None = None,
    in_service: str | int | bool | None = None,
    circuits: str | int | bool | None = None,
    zones: Any = None,
    layer: str | int | None = None,
    coordinates: Any = None,
) -> "Graph":
    """Read a graph from a file, plain or compressed, or from standard input for "-".

    format: "edgelist", "snap", "konect", "csv", "tsv", "parquet", "dimacs", "pace", "stp",
        "metis", "mtx", "tntp", "graphml", "gml" or "pajek". By default the content and name tell.
    columns: in a table, the two columns that hold the ends of an edge, by name or by position
        from 0. In GraphML, GML and Pajek, the one attribute that names vertices, such as "id".
    weight: the column or attribute that holds lengths, or True for the format's own. By default
        distances count edges; False says so, and silences the warning about unused weights.
    directed: whether an edge leads only from its first vertex to its second.
    parallel: "merge" makes repeated edges one; "keep" makes them spare links.
    encoding: the code page of a file that is neither UTF-8 nor marked as something else.
    """
    from .._graphs.edges import assemble
    from .._graphs.graph import Graph
    from .dispatch import read_edges
    from .options import Options
    from .places import with_places

    if format is not None and format not in FORMATS:
        raise InputError(f"format={show(format)} is not one of {', '.join(FORMATS)}")
    options = Options.checked(
        columns,
        weight,
        format,
        link_id=link_id,
        direction=direction,
        reverse_weight=reverse_weight,
        in_service=in_service,
        circuits=circuits,
    )
    edges = options.redirect(read_edges(path, options, layer, encoding))
    return Graph(assemble(with_places(edges, zones, coordinates, encoding), directed, parallel))
