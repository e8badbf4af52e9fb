"""The options `zones=` and `coordinates=`, which say more about an input's vertices."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import is_text, plain
from .._base.errors import FastOracleWarning, InputError, InputTypeError, NotFoundError, show
from .._base.numbers import concatenate
from .._base.options import file_path
from .._graphs.edges import EdgeList
from .._inputs.coordinates import read_coordinates
from .._inputs.sources import read_sources
from .._inputs.vertices import find_all, find_some
from .._labels import Labels, as_column, item, row_of
from .._tabular.dialect import Match
from .._tabular.names import VERTEX_COLUMNS, axis_positions, first_of, fold
from .._tabular.sheet import open_sheet
from .._tabular.table import Table
from .._tabular.text import BLOCK_BYTES
from .._tabular.unpack import FilePath, open_input
from .frame import table_of
from .options import Options

_PLAIN = Options.checked((), None)
_CENTROID_FLAGS = "iscentroid", "centroid", "iszone"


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
        nodes = _node_file(zones, encoding)
        if nodes is None:
            return read_sources(zones, labels, encoding=encoding)
        return _centroids(nodes, labels)
    if (nodes := table_of(zones, _PLAIN, "zones=")) is not None:
        return _centroids(nodes, labels)
    return _vertices(zones, labels, "zones", strict=True)


def _node_file(path: FilePath, encoding: str | None) -> Table | None:
    """Open a table of nodes that says which are centroids, or return None for a plain list."""

    def marks_zones(names: list[str]) -> bool:
        return _id_position(names) is not None and _mark_position(names) is not None

    if not file_path(path).is_file():  # it cannot be read twice
        return None
    with open_input(path) as source, warnings.catch_warnings():
        warnings.simplefilter("ignore", FastOracleWarning)  # a plain list is read again
        sheet = open_sheet(source, lambda cells: Match(marks_zones(cells)), encoding)
        if not marks_zones(sheet.names):
            return None
        parts = list(zip(*(batch.columns for batch in sheet.batches(BLOCK_BYTES)), strict=True))
    join = pa.concat_arrays if sheet.is_typed else concatenate
    return Table(sheet.names, lambda at: join(parts[at]), sheet.where, lambda _: source.name)


def _id_position(names: list[Any]) -> int | None:
    return first_of([fold(name) for name in names], VERTEX_COLUMNS)


def _mark_position(names: list[Any]) -> int | None:
    return first_of([fold(name) for name in names], (*_CENTROID_FLAGS, "nodetype", "zoneid"))


def _centroids(nodes: Table, labels: Labels) -> Array:
    """Go by AequilibraE's `is_centroid`, or by GMNS's `node_type` or `zone_id`."""
    ids = 0 if len(nodes.names) == 1 else _id_position(nodes.names)
    if ids is None:
        raise InputError(f"{nodes.where}: there is no column 'node_id' among {show(nodes.names)}")
    if _mark_position(nodes.names) is None:
        return find_all(nodes.arrow(ids), labels, nodes.place)

    def spelled(at: int) -> Array:
        words, codes = nodes.words(at)
        return np.asarray(np.array(words, object)[codes])

    columns = {fold(name): at for at, name in enumerate(nodes.names)}
    marks = [spelled(columns[name]) for name in (*_CENTROID_FLAGS, "nodetype") if name in columns]
    choices = [np.isin(mark, ["1", "true", "yes", "centroid"]) for mark in marks]
    if "zoneid" in columns:
        zone = spelled(columns["zoneid"])
        # Either only centroids have a zone, or any node may and a centroid bears its number.
        has_zone = ~np.isin(zone, ["", "0", "-1"])
        are_shared = has_zone.all() or len(set(zone[has_zone])) < has_zone.sum()
        choices.append(has_zone & (zone == spelled(ids)) if are_shared else has_zone)
    chosen = next((choice for choice in choices if choice.any()), None)
    if chosen is None:
        raise InputError(f"{nodes.where}: no node is marked as a centroid; list the zones instead")
    found = find_some(nodes.arrow(ids), labels, nodes.place)[chosen]
    if np.all(found == NONE):
        raise NotFoundError(f"{nodes.where}: no centroid is a vertex of the graph")
    return np.asarray(found[found != NONE])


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
    elif (nodes := table_of(given, _PLAIN, "coordinates=")) is not None:
        ids, axes = _id_position(nodes.names), axis_positions(nodes.names)
        if ids is None or axes is None:
            found = show(nodes.names)
            raise InputError(f"coordinates= takes the columns id,x,y or id,lon,lat; found {found}")
        vertices = find_some(nodes.arrow(ids), labels, nodes.place)
        given = np.column_stack([np.asarray(nodes.cells(at)) for at in axes])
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
