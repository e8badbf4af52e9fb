"""Graph files: one module per format, each of which turns a file into an `EdgeList`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError, show

if TYPE_CHECKING:
    from .._graphs.edges import Parallel
    from .._graphs.graph import Graph
    from .._tabular.unpack import FilePath

__all__ = ["FORMATS", "read_graph"]

FORMATS = (
    *("edgelist", "snap", "konect", "csv", "tsv", "parquet", "feather"),
    *("gpkg", "shp", "geojson", "fgb", "xlsx", "osm"),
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
    split: bool | None = None,
    tolerance: float | None = None,
) -> "Graph":
    """Read a graph from a file, plain or compressed.

    The columns of a link table are found by their usual names. The options from `link_id` to
    `circuits` each name another column, or ignore the one that is found if they are False.

    Parameters
    ----------
    path : str or os.PathLike
        "-" is standard input.
    format : str, optional
        "edgelist", "snap", "konect", "csv", "tsv", "parquet", "feather", "gpkg", "shp", "geojson",
        "fgb", "xlsx", "osm", "dimacs", "pace", "stp", "metis", "mtx", "tntp", "graphml", "gml" or
        "pajek". By default the content and the name tell.
    columns : sequence of str or int, optional
        In a table, the two columns that hold the ends of an edge, by name or by position from 0;
        or "geometry", to join lines where their ends meet. In GraphML, GML and Pajek,
        the one attribute that names vertices, such as "id".
    weight : str, int or bool, optional
        The column or attribute that holds lengths, or True for the format's own, which for bare
        lines and OpenStreetMap is metres; the latter also has "time", in seconds. By default
        distances count edges; False says so without a warning.
    directed : bool, default False
        Whether a row leads only from its first vertex to its second, unless a column says more.
    parallel : {"merge", "keep"}, default "merge"
        Whether `avoid_edge` takes out every row between two vertices, or only the shortest.
    encoding : str, optional
        The code page of a file that is neither UTF-8 nor marked as something else.
    link_id : str, int or bool, optional
        The column that gives each row its id. Without one, links are numbered from 0.
    direction : str, int or bool, optional
        The column that says where each row leads. True says that every row is one-way, and False
        that no row has a direction of its own, or is the mirror of another.
    reverse_weight : str, int or bool, optional
        The column of lengths from a row's second vertex to its first. A negative one is no arc.
    in_service : str, int or bool, optional
        The column that is false for rows that lead nowhere.
    circuits : str, int or bool, optional
        The column that counts the circuits of a row, of which a failure takes out one.
    zones : sequence, table, path or bool, optional
        The vertices that no route passes through, or a table of nodes that marks its centroids.
        By default they are those that a TNTP file declares; False turns them off.
    layer : str or int, optional
        The layer of a GIS file, or the sheet of a workbook. By default, the one with the links.
    coordinates : path, table, mapping or array, optional
        Where the vertices lie: id, x and y; a point by label; or points in the order of `labels`.
    split : bool, optional
        Whether lines also join at the inner points that they share, on one level. A link is then
        a piece of a row, with its share of the row's weight. False says no without a warning.
    tolerance : float, optional
        Join the ends of lines that miss by at most so many metres. 0 says no without a warning.

    Returns
    -------
    Graph
        Its `reading` says what was taken for what.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "links.csv")
    ...     _ = path.write_text("link_id,a_node,b_node,direction\\n10,1,2,0\\n20,3,2,-1\\n")
    ...     graph = read_graph(path, directed=True)
    >>> graph
    <Graph: 3 vertices, 3 edges, directed>
    >>> graph.links.to_pydict()
    {'link': [10, 20], 'u': [1, 3], 'v': [2, 2]}
    """
    from .._graphs.edges import assemble
    from .._graphs.graph import Graph
    from .dispatch import read_edges
    from .options import Options
    from .vertex_options import with_places

    if format is not None and format not in FORMATS:
        raise InputError(f"format={show(format)} is not one of {', '.join(FORMATS)}")
    options = Options.checked(
        columns,
        weight,
        format,
        directed,
        split,
        tolerance,
        link_id=link_id,
        direction=direction,
        reverse_weight=reverse_weight,
        in_service=in_service,
        circuits=circuits,
    )
    edges = options.redirect(read_edges(path, options, layer, encoding))
    return Graph(assemble(with_places(edges, zones, coordinates, encoding), directed, parallel))
