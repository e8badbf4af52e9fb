"""From an option that lists vertices or links, in any form, to their numbers."""

import os
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index

from .._base.errors import InputError, NotFoundError, show
from .._base.options import file_path
from .._graphs.inner import InnerGraph
from .._labels import Labels, Place, as_column, item, row_of
from .._tabular import roles
from .._tabular.names import axis_positions, candidates
from .._tabular.opening import is_table, load_table
from .._tabular.table import Table
from .closures import Closures, load_closures
from .failures import edge_columns
from .list_files import is_header, read_list
from .parallel_links import links_between
from .vertices import find_all, known_share, label_cells, label_column


def vertices_of(graph: InnerGraph, given: Any, name: str, encoding: str | None = None) -> Array:
    """Return a vertex for each item of a label, a list, a table, a file or a layer of points."""
    labels = graph.labels
    if not is_tabular(given, labels):
        return listed(given, labels, name)
    table = load_vertices(given, labels, name, encoding)
    if snapped := snap_rows(graph, table, roles.LISTED_VERTEX):
        return snapped[0]
    return named_in(table, labels, roles.LISTED_VERTEX)


def distinct_vertices(
    graph: InnerGraph, given: Any, name: str = "sources", encoding: str | None = None
) -> Array:
    """Do as `vertices_of`, but give each once, in the order given, and at least one."""
    vertices = vertices_of(graph, given, name, encoding)
    if not len(vertices):
        raise InputError(f"{name}: expected at least one vertex")
    return np.asarray(vertices[np.sort(np.unique(vertices, return_index=True)[1])])


def links_of(graph: InnerGraph, given: Any, name: str, encoding: str | None = None) -> Array:
    """Return the links that ids, a table, a file, a layer of shapes or a mask stand for."""
    ids = graph.links.labels
    if is_tabular(given, ids):
        table = load_closures(graph, given, name, encoding)
        if table.width == 1 and not candidates(table.names, roles.VERTEX + roles.SHAPE_NAME):
            return find_all(label_cells(table, 0, ids), ids, table.place, noun="link")
        return _links_in_table(Closures(graph, table))
    if (mask := _mask(given, name)) is None:
        return listed(given, ids, name, "link")
    if len(mask) != len(ids):
        raise InputError(f"{name}: the mask has {len(mask):,} values for {len(ids):,} links")
    return np.flatnonzero(mask).astype(Index)


def edges_of(graph: InnerGraph, given: Any, name: str) -> tuple[Array, Array] | None:
    """Return the pairs in a table whose columns are named as ends, or else None."""
    table = load_closures(graph, given, name, None)
    if (ends := next(edge_columns(table.names, graph), None)) is None:
        if table.names and table.width - table.n_index > 2:
            raise table.lacks("the columns u and v")
        return None
    u, v = (find_all(table.column(at), graph.labels, table.place) for at in ends[:2])
    return u, v


def is_tabular(given: Any, labels: Labels) -> bool:
    """Tell a table or a file from labels. A text is a label if it can be, as are a dict's keys."""
    if isinstance(given, str):
        is_file = given == "-" or ("\0" not in given and os.path.isfile(file_path(given)))  # noqa: PTH113 - never raises
        return labels.find_one(given) is None and is_file
    if isinstance(given, Mapping) and all(labels.find_one(key) is not None for key in given):
        return False
    is_bare = getattr(getattr(given, "columns", None), "start", None) == 0  # as an array is
    return isinstance(given, os.PathLike) or (is_table(given) and not is_bare)


def load_vertices(given: Any, labels: Labels, name: str, encoding: str | None) -> Table:
    special = partial(read_list, labels=labels, name=name)
    return load_table(given, name, encoding, header=is_header, special=special)


def named_in(table: Table, labels: Labels, role: roles.Role) -> Array:
    """Return the vertices that the column with a role names, or that the only column does."""
    is_alone = table.width - table.n_index == 1 and not table.shape_columns
    at = label_column(table, role, labels, taken=range(1, table.width) if is_alone else ())
    if at is None and is_alone and known_share(table, 0, labels):
        at = 0
    if at is None and (at := label_column(table, role, labels)) is None and not is_alone:
        raise table.lacks("a column 'vertex', or points")
    if at in candidates(table.names, roles.COUNTER):
        _warn_of_row_counter(table, at or 0, labels, role)
    return find_all(label_cells(table, at or 0, labels), labels, table.place)


def _warn_of_row_counter(table: Table, at: int, labels: Labels, role: roles.Role) -> None:
    """Ids that only count the rows are vertices by chance, if another column holds some too."""
    told = {at, *candidates(table.names, role), *(axis_positions(table.names) or ())}
    rivals = (other for other in range(table.width) if other not in told)
    rival = next((other for other in rivals if known_share(table, other, labels) == 1), None)
    if table.counts_rows(at) and rival is not None:
        name, other = show(table.names[at]), show(table.names[rival])
        table.warn(f"{name} is read as the vertex, and not {other} (call the right one 'vertex')")


def snap_rows(graph: InnerGraph, table: Table, role: roles.Role) -> tuple[Array, Array] | None:
    """Return the vertex nearest to each row and the gap, unless the table names its vertices."""
    names = table.names
    if candidates(names, roles.VERTEX) or not (table.geometry or axis_positions(names)):
        return None
    if any(known_share(table, at, graph.labels) for at in candidates(names, roles.MAYBE_VERTEX)):
        return None
    from .._spatial.points import Points
    from .._spatial.snapping import has_positions, snap

    ids = [at for at in candidates(names, role) if known_share(table, at, graph.labels) == 1]
    if ids and not has_positions(graph):
        table.warn(
            f"{show(names[ids[0]])} is read as the vertex, since the graph has no "
            "coordinates to find the points with (call it 'vertex', or pass coordinates=)"
        )
        return None
    points = Points.in_table(table)
    return None if points is None else snap(graph, points)


def listed(
    values: Any, labels: Labels, name: str, noun: str = "vertex", *, as_text: bool = False
) -> Array:
    """Look up one label or several. With `as_text`, they may be spelled as somebody typed them."""
    if isinstance(values, tuple) and not labels.is_one_label(values):
        values = list(values)
    place: Place = (lambda _: name) if as_text or np.isscalar(values) else row_of(name)
    try:
        column = as_column(values, place, tuples=labels.has_tuples)[0]
    except pa.ArrowException:  # a column that Arrow does not take, such as a sparse one
        column = as_column(list(values), place, tuples=labels.has_tuples)[0]
    if as_text:
        return find_all(column, labels, place, noun=noun)
    found = labels.find(column)
    if found.max(initial=0) == NONE:
        row = int(found.argmax())
        raise NotFoundError(f"{place(row)}: {show(item(column, row))} is not a {noun} of the graph")
    return found


def _links_in_table(closures: Closures) -> Array:
    rows = np.flatnonzero(closures.counted_rows()[closures.row])
    table, row = closures.table, closures.row[rows]
    u, v, vertex, link = (part[rows] for part in closures.items)
    table.refuse(vertex != NONE, "expected a link, and not a vertex", row)
    at, between, _ = links_between(closures.graph, u[u != NONE], v[u != NONE])
    table.refuse(
        np.bincount(at, minlength=np.sum(u != NONE)) == 0, "no link has these ends", row[u != NONE]
    )
    return np.append(link[link != NONE], between).astype(Index)


def _mask(given: Any, name: str) -> Array | None:
    if isinstance(given, list | tuple):
        is_mask = any(isinstance(value, bool | np.bool_) for value in given)
    else:
        is_mask = "bool" in str(getattr(given, "dtype", getattr(given, "type", ""))).lower()
    if not is_mask:
        return None
    mask = np.asarray(given)
    if mask.dtype != bool or mask.ndim != 1:
        raise InputError(f"{name}: a mask has True or False for each link, and nothing else")
    return mask
