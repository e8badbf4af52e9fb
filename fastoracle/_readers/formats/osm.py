"""OpenStreetMap's PBF and XML, through pyosmium: the roads open to cars, split at junctions."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base import memory
from ..._base.arrow import is_blank, text_array, to_arrow, where
from ..._base.errors import InputError, TooLargeError, file_errors, printable, require
from ..._base.limits import check_size
from ..._graphs.edges import Direction, EdgeList
from ..._graphs.links import ROW_MARK
from ..._labels import encode
from ..._tabular.crs import coordinate_system
from ..._tabular.geometry import with_geometry
from ..._tabular.polylines import Polylines
from ..._tabular.text import TextFile
from ..options import Options
from .osm_rules import SPEEDS, direction_of, speeds_of

_CRS = "OGC:CRS84"
_PER_DEGREE = 10_000_000  # of osmium's integer coordinates
_UNKNOWN = 2**31 - 1  # osmium's coordinate for a node that the file lacks
_MEMORY_PER_BYTE = {"pbf": 4, "osm": 0.1}  # at least, for the places of nodes and the roads
_WEIGHTS = {True: "length", "length": "length", "time": "time", "travel_time": "time"}
_ONEWAY = "", "yes", "-1", "no"  # by `Direction`


@dataclass
class _Roads:
    """`nodes` holds id, x and y for each node of each way in turn. The rest is by way."""

    nodes: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: list[int] = field(default_factory=list)
    ids: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    speeds: list[tuple[float, float]] = field(default_factory=list)


def read(file: TextFile, options: Options) -> EdgeList:
    return read_chunks(file.chunks(), "osm", file.name, options)


def read_chunks(chunks: Iterable[bytes], format: str, name: str, options: Options) -> EdgeList:
    """`format` is "osm" for XML, or "pbf"."""
    options.refuse_columns(name)
    replace(options, split=None).refuse_roles(name)
    if options.weighted and (type(options.weight) is int or options.weight not in _WEIGHTS):
        raise options.no_weights(name, ["length", "time"])
    osmium = require("osmium", f"reading {name}")
    # osmium reads a file more than once, and would take some names for addresses.
    with TemporaryDirectory() as folder:
        copy = Path(folder, f"extract.{format}")
        _copy(chunks, copy, int(memory.available() / _MEMORY_PER_BYTE[format]), name)
        try:
            roads = _read_roads(osmium, str(copy), name)
            nodes = _with_new_nodes(osmium, str(copy), np.frombuffer(roads.nodes, np.int64))
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            cause = printable(str(error))
            raise InputError(f"{name} is not a readable OpenStreetMap file: {cause}") from error
    return _links(roads, nodes, name, options)


def _copy(chunks: Iterable[bytes], path: Path, most_bytes: int, name: str) -> None:
    with file_errors("copy", name), path.open("wb") as file:
        for chunk in chunks:
            file.write(chunk)
            if file.tell() > most_bytes:
                raise TooLargeError(
                    f"{name} is over {memory.size_text(most_bytes)}, too much for the free "
                    "memory; cut it down with osmium extract, or osmium tags-filter w/highway"
                )


def _read_roads(osmium: Any, path: str, name: str) -> _Roads:
    # Nodes get a pass of their own, since Overpass may write them after the ways.
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    places.ignore_errors()
    with osmium.io.Reader(path, osmium.osm.NODE) as reader:
        if reader.header().has_multiple_object_versions:
            raise InputError(f"{name} holds a history; osmium time-filter takes one moment of it")
        osmium.apply(reader, places)
    classes = osmium.filter.TagFilter(*(("highway", value) for value in SPEEDS))
    roads, seen = _Roads(), set()
    for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(classes).with_filter(places):
        tags = dict(way.tags)
        # Extracts that were joined list the ways on their borders twice.
        if way.id in seen or not way.visible or not (direction := direction_of(tags)):
            continue
        seen.add(way.id)
        for node in way.nodes:
            location = node.location
            roads.nodes.extend((node.ref, location.x, location.y))
        check_size(len(roads.nodes) // 3, 0, name)
        roads.sizes.append(len(way.nodes))
        roads.ids.append(way.id)
        roads.names.append(tags.get("name", ""))
        roads.classes.append(tags["highway"])
        roads.directions.append(direction)
        roads.speeds.append(speeds_of(tags))
    return roads


def _with_new_nodes(osmium: Any, path: str, nodes: Array) -> Array:
    """Place the nodes that an editor has added, whose negative ids osmium's index skips."""
    nodes = nodes.reshape(-1, 3)
    if (is_new := nodes[:, 0] < 0).any():
        every = osmium.FileProcessor(path, osmium.osm.NODE)
        places = {node.id: (node.location.x, node.location.y) for node in every if node.id < 0}
        nodes[is_new, 1:] = [places.get(x, (_UNKNOWN, _UNKNOWN)) for x in nodes[is_new, 0].tolist()]
    return nodes


def _lines(sizes: list[int], nodes: Array) -> tuple[Polylines, Array]:
    """Return each run of known nodes along a way, and the id of each point."""
    way, ids = np.repeat(np.arange(len(sizes)), sizes), nodes[:, 0]
    is_known = (abs(nodes[:, 1:]) <= [180 * _PER_DEGREE, 90 * _PER_DEGREE]).all(axis=1)
    starts = (np.diff(way, prepend=-1) > 0) | ~np.roll(is_known, 1)
    kept = np.flatnonzero(is_known & (starts | (ids != np.roll(ids, 1))))
    run = np.cumsum(starts)[kept]
    is_line = np.bincount(run)[run] > 1
    kept, run = kept[is_line], run[is_line]
    first = np.flatnonzero(np.diff(run, prepend=-1, append=-1))
    return Polylines(nodes[kept, 1:] / _PER_DEGREE, first, way[kept[first[:-1]]]), ids[kept]


def _links(roads: _Roads, nodes: Array, name: str, options: Options) -> EdgeList:
    lines, ids = _lines(roads.sizes, nodes)
    if not len(ids):
        lacking = "; the file lacks the places of their nodes" * (len(nodes) > 0)
        raise InputError(f"{name} has no road that is open to cars{lacking}")
    _, node, visits = np.unique(ids, return_inverse=True, return_counts=True)
    pieces, starts, stops = lines.cut(visits[node] > 1)
    labels, (tails, heads) = encode(ids[starts], ids[stops])
    coordinates = np.empty((len(labels), 2))
    coordinates[tails], coordinates[heads] = lines.points[starts], lines.points[stops]
    metres = pieces.total(coordinate_system(_CRS).get_geod().line_lengths(*pieces.points.T))
    way = pieces.row
    seconds, seconds_back = 3.6 * metres / np.array(roads.speeds)[way].T
    way_ids, directions = np.array(roads.ids)[way], np.array(roads.directions, np.uint8)[way]
    edges = EdgeList(labels, tails, heads, lambda link: f"{name}, way {way_ids[link]}", arcs=False)
    columns = _columns(roads, pieces, directions, metres, seconds)
    edges = replace(edges, coordinates=coordinates, crs=_CRS, columns=columns, halves=False)
    n_cut = len(np.unique(np.repeat(roads.ids, roads.sizes)[nodes[:, 1] == _UNKNOWN]))
    cut = f", {n_cut:,} of them cut where the file lacks a node" if n_cut else ""
    edges = edges.noting(
        input=f"{len(roads.ids):,} OpenStreetMap ways open to cars{cut}",
        ends="the ids of the nodes where ways meet or end",
        link_ids="links are pieces of ways, numbered from 0; 'row' is the way's id",
    )
    if options.roles.get("direction") is not False:
        edges = replace(edges, directions=directions).noting(direction="the ways' tags")
    if _WEIGHTS.get(options.weight or True) == "length":
        edges = options.attach(edges, metres)
        return edges.noting(weight="length", unit="metres") if options.weighted else edges
    edges = replace(edges, weights=seconds, back_weights=seconds_back)
    return edges.noting(weight="time, by 'maxspeed' or else by the road's class", unit="seconds")


def _columns(
    roads: _Roads, pieces: Polylines, directions: Array, metres: Array, seconds: Array
) -> pa.Table:
    way = to_arrow(pieces.row)
    names = text_array(roads.names)
    names = where(is_blank(names), pa.nulls(len(names), names.type), names)
    columns = {
        "osmid": to_arrow(np.array(roads.ids, np.int64)).take(way),
        "name": names.take(way),
        "highway": text_array(roads.classes).take(way),
        "oneway": text_array(_ONEWAY).take(to_arrow(directions)),
        "length": to_arrow(metres),
        "time": to_arrow(seconds),
        "geometry": pieces.to_wkb(),
    }
    fields = [
        pa.field(key, x.type, metadata=ROW_MARK if key == "osmid" else None)
        for key, x in columns.items()
    ]
    table = pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))
    return with_geometry(table, "geometry", _CRS)
