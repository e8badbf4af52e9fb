"""The options `zones=` and `coordinates=`, which say more about an input's vertices."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import is_text, plain
from .._base.errors import InputError, InputTypeError, NotFoundError, show
from .._base.options import file_path
from .._files.coordinates import read_coordinates
from .._files.sources import read_sources
from .._graphs.edges import EdgeList
from .._labels import Labels, as_column, item, row_of


def with_places(edges: EdgeList, zones: Any, coordinates: Any, encoding: str | None) -> EdgeList:
    if isinstance(zones, bool | np.bool_):
        edges = edges if zones else replace(edges, zones=None)
    elif zones is not None:
        marks = np.zeros(len(edges.labels), bool)
        marks[_zones(zones, edges.labels, encoding)] = True
        edges = replace(edges, zones=marks)
    if coordinates is not None:
        edges = replace(edges, coordinates=_coordinates(coordinates, edges.labels, encoding))
    return edges


def _zones(zones: Any, labels: Labels, encoding: str | None) -> Array:
    is_name = isinstance(zones, str) and labels.find_one(zones) is None
    if isinstance(zones, os.PathLike) or (is_name and file_path(zones).is_file()):
        return read_sources(zones, labels, encoding=encoding)
    return _vertices(zones, labels, "zones", strict=True)


def _vertices(values: Any, labels: Labels, name: str, *, strict: bool) -> Array:
    """Look up labels, which may be typed as text."""
    if isinstance(values, tuple) and not labels.has_tuples:
        values = list(values)
    column, _ = as_column(values, row_of(name), tuples=labels.has_tuples)
    found = labels.find(column)
    if is_text(column) and np.any(found == NONE):
        found = labels.find(labels.parse(plain(column)))
    if strict and np.any(found == NONE):
        stranger = show(item(column, int(found.argmax())))
        raise NotFoundError(f"{name}: {stranger} is not a vertex of the graph")
    return found


def _coordinates(given: Any, labels: Labels, encoding: str | None) -> Array:
    if isinstance(given, str | os.PathLike):
        return read_coordinates(given, labels, encoding=encoding)
    vertices = np.arange(len(labels))
    if isinstance(given, Mapping):
        vertices = _vertices(list(given), labels, "coordinates", strict=False)
        given = list(given.values())
    try:
        points = np.array(given, np.float64)
    except (TypeError, ValueError) as error:
        expected = "a file, a table of id, x and y, or a point for each vertex"
        raise InputTypeError(f"coordinates= takes {expected}, not {show(given)}") from error
    if points.shape != (len(vertices), 2):
        raise InputError(f"coordinates= has the shape {points.shape}, not {(len(vertices), 2)}")
    known = (vertices != NONE) & np.isfinite(points).all(axis=1)
    if not known.any():
        raise NotFoundError("coordinates= gives a point for no vertex of the graph")
    coordinates = np.full((len(labels), 2), np.nan)
    coordinates[vertices[known]] = points[known]
    return coordinates
