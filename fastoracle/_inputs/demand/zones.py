"""From the ids in a table of demand to vertices, by way of a GMNS node table if there is one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, indices

from ..._base.arrow import is_text, plain, text_array, to_numpy
from ..._base.errors import InputError, NotFoundError, show, warn
from ..._base.options import file_path
from ..._graphs.inner import InnerGraph
from ..._labels import Column, Place, flat_column
from ..._labels.columns import to_list, to_objects
from ..._tabular.dialect import Match
from ..._tabular.names import VERTEX_COLUMNS, first_of, fold
from ..._tabular.unpack import FilePath
from ..vertices import find_all, find_some, unguard_labels
from .cells import Cells, from_file, from_object, is_path

_ZONE_COLUMNS = "zoneid", "zone", "taz"
_CENTROID_COLUMNS = "iscentroid", "centroid", "nodetype"
_CENTROID_MARKS = "1", "true", "yes", "centroid"


@dataclass(frozen=True)
class Zones:
    """Takes each id for a vertex."""

    graph: InnerGraph
    doubt: str = ""  # why that may be wrong

    def find(self, ids: Column, place: Place) -> Array:
        return find_all(self._readable(ids, place), self.graph.labels, place)

    def knows(self, ids: Iterable[Any]) -> Array:
        """Tell which of a few ids can be found."""
        texts = unguard_labels(text_array(map(str, ids)), self.graph.labels)
        return np.asarray(find_some(texts, self.graph.labels, str) != NONE)

    def warn_if_unsure(self, *ends: Array) -> None:
        zones = self.graph.zones
        if self.doubt and not (len(zones) and all(zones[end].all() for end in ends)):
            warn(self.doubt)

    def _readable(self, ids: Column, place: Place) -> Column:
        if isinstance(ids, np.ndarray):
            ids = flat_column(ids, place)
        return unguard_labels(ids, self.graph.labels) if is_text(ids) else ids


@dataclass(frozen=True, kw_only=True)
class Centroids(Zones):
    """Takes each id for a zone, which the node table gives a vertex."""

    where: str
    nodes: dict[str, list[str]]  # by zone: those that could stand for it
    numbered_alike: bool  # whether a zone that is not listed has the number of its node

    def find(self, ids: Column, place: Place) -> Array:
        ids = plain(ids) if isinstance(ids, pa.Array) else text_array(_texts(ids))
        coded = ids.dictionary_encode(null_encoding="encode")
        codes = to_numpy(coded.indices, np.int32)
        zones, rows = _texts(coded.dictionary), np.unique(codes, return_index=True)[1]
        nodes = [self._node_of(zone, place(row)) for zone, row in zip(zones, rows, strict=True)]
        vertices = find_some(text_array(nodes), self.graph.labels, str) if nodes else indices(0)
        if (vertices == NONE).any():
            at = int(vertices.argmax())
            problem = f"zone {show(zones[at])} has no node in the graph"
            raise NotFoundError(f"{place(rows[at])}: {problem}")
        return np.asarray(vertices[codes])

    def knows(self, ids: Iterable[Any]) -> Array:
        zones = _texts(to_objects(ids))
        is_listed = np.array([zone in self.nodes for zone in zones], bool)
        return np.asarray(is_listed | (self.numbered_alike & super().knows(zones)))

    def _node_of(self, zone: str, place: str) -> str:
        if not zone:
            raise InputError(f"{place}: a zone is missing")
        nodes = self.nodes.get(zone, [zone] if self.numbered_alike else [])
        if not nodes:
            raise NotFoundError(f"{place}: {show(zone)} is not a zone of {self.where}")
        if len(nodes) > 1:
            raise InputError(
                f"{place}: zone {show(zone)} has the nodes {show(nodes)} in {self.where}; "
                "give one of them the node_type 'centroid'"
            )
        return nodes[0]


def zones_for(
    graph: InnerGraph, demand: Cells, nodes: Any, beside: FilePath | None, encoding: str | None
) -> Zones:
    """Use the node table that is given or, for GMNS's demand, that lies `beside` it."""
    if nodes is not None:
        cells = _read(nodes, encoding)
        if (centroids := _centroids(graph, cells)) is None:
            raise InputError(f"{cells.where}: expected the columns node_id and zone_id, with ids")
        return centroids
    if "ozoneid" not in map(fold, demand.names):
        return Zones(graph)
    for path in node_files(beside):
        if centroids := _centroids(graph, _read(path, encoding)):
            return centroids
    advice = "nodes= names the table that says which node stands for each"
    return Zones(graph, f"{demand.where}: zone ids are read as vertices ({advice})")


def node_files(demand: FilePath | None) -> list[Path]:
    """Return the files beside one of demand that may be its node table."""
    if demand is None or demand == "-":
        return []
    path = file_path(demand)
    names = dict.fromkeys([path.name.replace("demand", "node"), "node.csv"])
    return [path.with_name(n) for n in names if n != path.name and path.with_name(n).is_file()]


def _read(nodes: Any, encoding: str | None) -> Cells:
    def recognise(names: list[str]) -> Match:
        return Match.SURE if set(map(fold, names)) & {"nodeid", *_ZONE_COLUMNS} else Match.NO

    return from_file(nodes, recognise, encoding) if is_path(nodes) else from_object(nodes, "nodes")


def _centroids(graph: InnerGraph, cells: Cells) -> Centroids | None:
    """`zone_id` may mark the centroids alone, or say in which zone every node lies."""
    folded = [fold(name) for name in cells.names]
    node, zone = first_of(folded, ["nodeid", *VERTEX_COLUMNS]), first_of(folded, _ZONE_COLUMNS)
    if node is None or zone is None:
        return None
    ids = _texts(cells.columns[node])
    within: dict[str, list[str]] = defaultdict(list)
    for name, owner in zip(ids, _texts(cells.columns[zone]), strict=True):
        if owner and name not in within[owner][-1:]:
            within[owner].append(name)
    marked = {
        name
        for column in (cells.columns[at] for at, n in enumerate(folded) if n in _CENTROID_COLUMNS)
        for name, mark in zip(ids, _texts(column), strict=True)
        if mark.lower() in _CENTROID_MARKS
    }
    is_area = 2 * sum(len(names) > 1 for names in within.values()) > len(within)
    alike = is_area and 2 * sum(owner in names for owner, names in within.items()) > len(within)
    nodes = {
        owner: [name for name in names if name in marked] or ([owner] if alike else names)
        for owner, names in within.items()
    }
    where = cells.where.rpartition(", line ")[0] or cells.where
    return Centroids(graph, where=where, nodes=nodes, numbered_alike=alike) if nodes else None


def _texts(column: Column) -> list[str]:
    """Spell ids alike, though a column with gaps has made 7 into 7.0."""
    texts = ("" if value is None or value != value else str(value) for value in to_list(column))
    return [text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text for text in texts]
