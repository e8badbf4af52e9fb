"""Graphs whose vertices and edges carry named attributes: GraphML, GML, networkx and igraph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._graphs.edges import EdgeList
from .._tabular.geoarrow import geometry_marks
from .._tabular.names import axis_positions
from .._tabular.table import Table, as_texts
from .link_table.assembly import describe_edges
from .options import Options

Attributes = Sequence[Mapping[Any, Any]]


def attribute_names(items: Attributes) -> list[Any]:
    return list({name: None for item in items for name in item})


def with_attributes(
    edges: EdgeList,
    items: Attributes,
    options: Options,
    place: str,
    crs: Any = None,
    *,
    is_typed: bool = True,
) -> EdgeList:
    """Add what the attributes of each edge say, which `items` has. `crs` is that of its shape."""
    if not items:
        return edges
    edges = replace(edges, crs=str(crs)) if crs and edges.coordinates is not None else edges
    names = attribute_names(items)
    table = Table(
        names, lambda at: _column([item.get(names[at]) for item in items]), place, edges.place
    )
    table.is_typed = is_typed
    if crs and "geometry" in names:
        is_text = any(isinstance(item.get("geometry"), str) for item in items)
        table.marks = {"geometry": geometry_marks("wkt" if is_text else "wkb", crs)}
    return with_table(edges, table, options)


def with_table(edges: EdgeList, table: Table, options: Options) -> EdgeList:
    found = options.weight_among(table.names, table.where)
    if found is not None:
        edges = options.attach(edges, table.cells(found), table.name_of(found))
    return describe_edges(edges, table, options, found)


def _column(values: list[Any]) -> Any:
    return as_texts(values) if any(isinstance(value, str) for value in values) else values


def with_coordinates(edges: EdgeList, items: Attributes, vertices: Array) -> EdgeList:
    """Attach the positions of `vertices`, if their attributes have any."""
    names = attribute_names(items)
    if axes := axis_positions(names):
        points = [_point([item.get(names[axis]) for axis in axes]) for item in items]
        if str(names[axes[1]]).lower().startswith("lat"):
            edges = replace(edges, crs="OGC:CRS84")
    elif "pos" in names:
        points = [_point(item.get("pos")) for item in items]
    else:
        return edges
    return located(edges, vertices, np.array(points))


def located(edges: EdgeList, vertices: Array, points: Array) -> EdgeList:
    known = np.isfinite(points).all(axis=1)
    if not np.any(points[known]):  # writers put everything at the origin when they have no layout
        return edges
    coordinates = np.full((len(edges.labels), 2), np.nan)
    coordinates[vertices[known]] = points[known]
    return replace(edges, coordinates=coordinates)


def _point(value: Any) -> tuple[float, float]:
    try:
        x, y, *_ = value.split(",") if isinstance(value, str) else value
        return float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return np.nan, np.nan
