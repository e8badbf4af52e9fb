"""Graphs whose vertices and edges carry named attributes: GraphML, GML, networkx and igraph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import text_array
from .._files.names import axis_positions
from .._graphs.edges import EdgeList
from .options import Options

Attributes = Sequence[Mapping[Any, Any]]


def attribute_names(items: Attributes) -> list[Any]:
    return list({name: None for item in items for name in item})


def with_weights(edges: EdgeList, items: Attributes, options: Options, place: str) -> EdgeList:
    """Attach the attribute that `options` chooses; `items` has the attributes of each edge."""
    names = attribute_names(items)
    found = options.weight_among(names, place) if items else None
    if found is None:
        return edges
    weights: Any = [item.get(names[found]) for item in items]
    if any(isinstance(weight, str) for weight in weights):
        weights = text_array("" if weight is None else str(weight) for weight in weights)
    return options.attach(edges, weights, str(names[found]))


def with_coordinates(edges: EdgeList, items: Attributes, vertices: Array) -> EdgeList:
    """Attach the positions of `vertices`, if their attributes have any."""
    names = attribute_names(items)
    if axes := axis_positions(names):
        points = [_point([item.get(names[axis]) for axis in axes]) for item in items]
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
