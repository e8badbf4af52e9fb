"""Graphs from the objects of other libraries, none of which is imported here."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, InputTypeError, show
from .._base.limits import check_size
from .._graphs.edges import EdgeList, Parallel, assemble
from .._graphs.graph import Graph, inner_graph
from .._labels import RangeLabels, as_column, encode, row_of
from .._labels.columns import to_objects
from .._tabular.frames import is_instance
from .._tabular.table import Table
from .attributes import with_attributes, with_coordinates, with_table
from .frame import read_links, table_of
from .link_table.assembly import read_table
from .options import Options
from .vertex_options import with_places

_ROW = "row {}".format
_ADJACENCY = "a square table may be a matrix; pass it as scipy.sparse, or else columns=(0, 1)"


def as_graph(
    obj: Any,
    *,
    columns: Sequence[str | int] | None = None,
    weight: str | int | bool | None = None,
    directed: bool | None = None,
    parallel: Parallel = "merge",
    link_id: str | int | bool | None = None,
    direction: str | int | bool | None = None,
    reverse_weight: str | int | bool | None = None,
    in_service: str | int | bool | None = None,
    circuits: str | int | bool | None = None,
    zones: Any = None,
    coordinates: Any = None,
    split: bool | None = None,
    tolerance: float | None = None,
) -> Graph:
    """Convert a networkx or igraph graph, a sparse matrix, a table, or rows of pairs.

    Parameters
    ----------
    obj : object
        A table is an Arrow table, a pandas, GeoPandas or polars frame, or a dict of columns. Rows
        are ``(u, v)``, ``(u, v, weight)`` or ``(u, v, attributes)``. A `Graph` stays as it is.
    directed : bool, optional
        By default a networkx or igraph graph keeps its own kind, and all else is undirected.
    columns, weight, parallel, link_id, direction, reverse_weight, in_service, circuits
        As for `read_graph`. The attributes of a graph's edges count as its columns.
    zones, coordinates, split, tolerance
        As for `read_graph`.

    Returns
    -------
    Graph

    Examples
    --------
    >>> as_graph([("a", "b", 2.5), ("b", "c", 1.0)], weight=True)
    <Graph: 3 vertices, 2 edges, weighted>
    >>> roads = {"id": [7, 8], "from": ["a", "b"], "to": ["b", "c"], "oneway": [False, True]}
    >>> graph = as_graph(roads, directed=True)
    >>> graph, graph.links["link"].to_pylist()
    (<Graph: 3 vertices, 3 edges, directed>, [7, 8])
    """
    options = Options.checked(
        columns,
        weight,
        directed=False if directed is None else directed,
        split=split,
        tolerance=tolerance,
        link_id=link_id,
        direction=direction,
        reverse_weight=reverse_weight,
        in_service=in_service,
        circuits=circuits,
    )
    if isinstance(getattr(obj, "graph", None), Graph):  # an oracle or a scenario
        obj = obj.graph
    if isinstance(obj, Graph):
        _refuse_changes(obj, options, directed, zones is not None or coordinates is not None)
        return obj
    own_direction = False
    if is_instance(obj, "networkx", "Graph"):
        edges, own_direction = _from_networkx(obj, options), obj.is_directed()
    elif is_instance(obj, "igraph", "Graph"):
        edges, own_direction = _from_igraph(obj, options), obj.is_directed()
    elif is_instance(obj, "scipy.sparse", "sparray", "spmatrix"):
        edges = _from_sparse(obj, options)
    elif is_instance(obj, "networkx.classes.reportviews", "OutEdgeView"):
        keyed = is_instance(obj, "networkx.classes.reportviews", "OutMultiEdgeView")
        edges = _from_rows(obj(data=True, **{"keys": True} if keyed else {}), options)
    else:
        edges = _from_table(obj, options) or _from_rows(obj, options)
    edges = with_places(options.redirect(edges), zones, coordinates, None)
    return Graph(assemble(edges, own_direction if directed is None else directed, parallel))


def _refuse_changes(graph: Graph, options: Options, directed: bool | None, placed: bool) -> None:
    reweighted = options.weight is not None and options.weighted != inner_graph(graph).weighted
    if (
        options.columns
        or options.roles
        or options.joining
        or placed
        or reweighted
        or directed not in (None, graph.directed)
    ):
        raise InputError(f"{graph!r} is already made; give the options where it is read or made")


def _from_networkx(graph: Any, options: Options) -> EdgeList:
    name = "the networkx graph"
    options.refuse_columns(name)
    nodes = as_column(to_objects(graph), lambda at: f"{name}, node {at}")[0]
    labels, (numbers,) = encode(nodes)
    number = dict(zip(graph, numbers.tolist(), strict=True))
    links = list(graph.edges(data=True, **{"keys": True} if graph.is_multigraph() else {}))
    tails, heads = (np.array([number[link[end]] for link in links], np.int64) for end in (0, 1))
    edges = EdgeList(labels, tails, heads, lambda _: name, arcs=graph.is_directed())
    edges = with_coordinates(edges, list(graph.nodes.values()), numbers)
    return with_attributes(edges, _attributes(links), options, name, graph.graph.get("crs"))


def _attributes(rows: Iterable[Sequence[Any]]) -> list[Any]:
    """Take the attributes from rows (u, v, attributes) or (u, v, key, attributes)."""
    return [row[2] if len(row) == 3 else {**row[3], "key": row[2]} for row in rows]


def _from_igraph(graph: Any, options: Options) -> EdgeList:
    name = "the igraph graph"
    known = graph.vs.attributes()
    key = options.vertex_attribute(name) or ("name" if "name" in known else "id")
    if key not in known and key != "id":
        raise InputError(f"{name} has no vertex attribute {show(key)}")
    by_index = key == "id"
    nodes = np.arange(graph.vcount()) if by_index else to_objects(graph.vs[key])
    labels, (numbers,) = encode(as_column(nodes, lambda at: f"{name}, vertex {at}")[0])
    if len(labels) < len(numbers):
        repeated = show(labels.label(int(np.bincount(numbers).argmax())))
        raise InputError(
            f"{name} has two vertices named {repeated}; columns='id' uses their indices"
        )
    tails, heads = numbers[np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T]
    edges = EdgeList(labels, tails, heads, lambda at: f"edge {at}", arcs=graph.is_directed())
    if known:
        edges = with_coordinates(edges, [vertex.attributes() for vertex in graph.vs], numbers)
    keys = graph.es.attributes()
    table = Table(keys, lambda at: graph.es[keys[at]], name, edges.place)
    return with_table(edges, table, options) if len(tails) else edges


def _from_sparse(matrix: Any, options: Options) -> EdgeList:
    name = "the matrix"
    options.refuse_columns(name)
    options.refuse_roles(name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, but this has the shape {matrix.shape}")
    check_size(matrix.shape[0], matrix.nnz, name)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # as scipy reads them
    # A stored zero is an edge of length 0, as in csgraph; but these formats pad with zeros.
    if matrix.format in ("bsr", "dia") or matrix.dtype == bool:
        entries.eliminate_zeros()
    tails, heads, weights = entries.row, entries.col, entries.data
    by_row, by_column = np.lexsort((heads, tails)), np.lexsort((tails, heads))
    mirrors = (tails, heads), (heads, tails), (weights, weights)
    symmetric = all(np.array_equal(a[by_row], b[by_column]) for a, b in mirrors)
    if symmetric:  # so that the mirror image of an edge is not taken for a spare link
        tails, heads, weights = (
            part[entries.row < entries.col] for part in (tails, heads, weights)
        )
    edges = EdgeList(RangeLabels(range(matrix.shape[0])), tails, heads, lambda _: name)
    return options.attach_own(replace(edges, arcs=not symmetric, has_rows=False), weights, name)


def _from_table(obj: Any, options: Options) -> EdgeList | None:
    is_frame = is_instance(obj, "pandas", "DataFrame")
    if (
        is_frame
        and not options.columns
        and obj.index.equals(obj.columns)
        and _may_be_adjacency(obj)
    ):
        raise InputError(_ADJACENCY)
    if is_frame and options.roles.get("link_id") == "index" and "index" not in obj.columns:
        obj = obj.rename_axis("index") if obj.index.nlevels == 1 else obj
    table = table_of(obj, options)
    return None if table is None else read_links(table, options)


def _from_rows(rows: Any, options: Options) -> EdgeList:
    if isinstance(rows, str | bytes | os.PathLike):
        raise InputTypeError(f"{show(rows)} is not a graph; read_graph reads one from a file")
    if not isinstance(rows, Iterable):
        raise InputTypeError(f"cannot make a graph from {show(rows)}, a {type(rows).__name__}")
    columns = _transposed(rows)
    if len(columns) in (3, 4) and all(isinstance(item, Mapping) for item in columns[-1]):
        ends = Table([], columns.__getitem__, "the rows", _ROW, width=2)
        edges = read_table(ends, replace(options, weight=False, roles={}))
        return with_attributes(edges, _attributes(zip(*columns, strict=True)), options, "the rows")
    if options.columns is None and len(columns) - len(options.named_roles) not in (2, 3):
        raise InputError(
            f"expected rows (u, v) or (u, v, weight), but these have {len(columns):,} items; "
            "transpose them, choose with columns=, or pass an adjacency matrix as scipy.sparse"
        )
    if options.columns is None and _may_be_adjacency(rows):
        raise InputError(_ADJACENCY)
    table = Table([], columns.__getitem__, "the rows", _ROW, width=len(columns))
    return read_table(table, options)


def _may_be_adjacency(rows: Any) -> bool:
    """Tell whether a table is square, and too wide for edges or without a diagonal."""
    shape: tuple[int, ...] = getattr(rows, "shape", None) or ()
    if len(shape) != 2 or not shape[0] == shape[1] >= 3:
        return False
    return shape[0] > 3 or all(map(_is_zero, np.asarray(rows).diagonal()))


def _is_zero(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.bool_) and not value


def _transposed(rows: Any) -> list[Any]:
    if hasattr(rows, "__array__"):
        array = rows if isinstance(rows, np.ma.MaskedArray) else np.asarray(rows)
        if array.ndim == 2:
            return list(array.T)
        if array.ndim != 1:
            raise InputError(f"expected an array of shape (m, 2), not {array.shape}")
    rows = list(rows)
    for at, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != len(rows[0]):
            raise InputError(f"{row_of('edges')(at)}: expected a pair (u, v), not {show(row)}")
    return [list(column) for column in zip(*rows, strict=True)] if rows else [[], []]
