"""Zones: which nodes of a table are centroids, and which vertex stands for each zone's id."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.arrow import plain, text_array, to_numpy
from .._base.errors import InputError, NotFoundError, show, warn
from .._base.options import file_path
from .._graphs.inner import InnerGraph
from .._labels import Column, Labels, Place, flat_column
from .._labels.columns import to_list
from .._tabular import roles
from .._tabular.headers import Match
from .._tabular.names import candidates, fold
from .._tabular.opening import is_path, load_table
from .._tabular.table import Table
from .lists import is_tabular, listed, load_vertices, named_in
from .vertices import are_known, find_all, find_some, label_cells, label_column


def read_zones(given: Any, labels: Labels, encoding: str | None) -> Array:
    """Return the vertices that `zones=` lists, or that a table of nodes marks as centroids."""
    if not is_tabular(given, labels):
        return listed(given, labels, "zones", as_text=True)
    table = load_vertices(given, labels, "zones", encoding)
    marked, zone = _marked_centroids(table), table.choose(roles.ZONE, "the zone")
    node = label_column(table, roles.NODE, labels) if table.width > 1 else None
    if node is None:
        return named_in(table, labels, (*roles.LISTED_VERTEX, *roles.ZONE))
    found = find_some(label_cells(table, node, labels), labels, table.place)
    if marked is None and zone is None:
        if len(np.unique(found[found != NONE])) < len(labels):
            return named_in(table, labels, roles.LISTED_VERTEX)
        advice = "a column is_centroid or zone_id marks them"
        table.warn(f"every vertex is listed, and none is marked as a zone ({advice})")
        return indices(0)
    if zone is not None and (marked is None or not marked.any()):
        # Either only centroids have a zone, or any node may and a centroid bears its number.
        owners = np.array(_texts(table.values(zone)), object)
        words, codes = table.words(zone)
        marked = ~np.isin(words, ["", "0", "-1"])[codes]
        if marked.all() or len(set(owners[marked])) < marked.sum():
            marked &= owners == np.array(_texts(table.values(node)), object)
    if marked is None or not marked.any():
        advice = "mark them in a column is_centroid, or list the zones alone"
        raise InputError(f"{table.where}: no node is marked as a centroid; {advice}")
    if np.all(found[marked] == NONE):
        raise NotFoundError(f"{table.where}: no centroid is a vertex of the graph")
    return np.asarray(found[marked & (found != NONE)])


def _marked_centroids(nodes: Table) -> Array | None:
    """Go by AequilibraE's `is_centroid` or GMNS's `node_type`. None without such a column."""
    columns = map(nodes.words, candidates(nodes.names, roles.CENTROID))
    marks = [np.isin(words, roles.CENTROID_MARKS)[codes] for words, codes in columns]
    return np.asarray(np.any(marks, axis=0)) if marks else None


@dataclass(frozen=True)
class Zones:
    """Takes each id for a vertex."""

    graph: InnerGraph
    doubt: str = ""  # why that may be wrong

    def find(self, ids: Column, place: Place) -> Array:
        ids = flat_column(ids, place) if isinstance(ids, np.ndarray) else ids
        return find_all(ids, self.graph.labels, place)

    def in_column(self, table: Table, at: int) -> Array:
        return self.find(label_cells(table, at, self.graph.labels), table.place)

    def knows(self, ids: Iterable[Any]) -> Array:
        """Tell which of a few ids can be found."""
        return are_known([*map(str, ids)], self.graph.labels)

    def warn_if_unsure(self, *ends: Array) -> None:
        zones = self.graph.zones
        if self.doubt and not (len(zones) and all(zones[end].all() for end in ends)):
            warn(self.doubt)


@dataclass(frozen=True, kw_only=True)
class Centroids(Zones):
    """Takes each id for a zone, which the node table gives a vertex."""

    where: str
    nodes: dict[str, list[str]]  # by zone: those that could stand for it
    numbered_alike: bool  # whether a zone that is not listed has the number of its node

    def find(self, ids: Column, place: Place) -> Array:
        ids = plain(ids) if isinstance(ids, pa.Array) else text_array(_texts(to_list(ids)))
        coded = ids.dictionary_encode(null_encoding="encode")
        codes = to_numpy(coded.indices, np.int32)
        zones, rows = _texts(to_list(coded.dictionary)), np.unique(codes, return_index=True)[1]
        nodes = [self._node_of(zone, place(row)) for zone, row in zip(zones, rows, strict=True)]
        vertices = find_some(text_array(nodes), self.graph.labels, str) if nodes else indices(0)
        if (vertices == NONE).any():
            at = int(vertices.argmax())
            problem = f"zone {show(zones[at])} has no node in the graph"
            raise NotFoundError(f"{place(rows[at])}: {problem}")
        return np.asarray(vertices[codes])

    def knows(self, ids: Iterable[Any]) -> Array:
        zones = _texts(ids)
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
    graph: InnerGraph,
    table: Table,
    ends: Sequence[int],
    nodes: Any,
    beside: Any,
    encoding: str | None,
) -> Zones:
    """Use the node table that is given or, if `ends` are named as zones, that lies `beside` it."""
    if nodes is not None:
        nodes = _load_nodes(nodes, encoding)
        if (centroids := _centroids(graph, nodes)) is None:
            raise InputError(f"{nodes.where}: expected the columns node_id and zone_id, with ids")
        return centroids
    names = [fold(table.names[at]) for at in ends]
    if not names or not all("zone" in name or "taz" in name for name in names):
        return Zones(graph)
    for path in node_files(beside):
        if centroids := _centroids(graph, _load_nodes(path, encoding)):
            return centroids
    advice = "nodes= or a node.csv beside it says which node stands for each"
    is_loose = "zoneid" not in names[0] and "taz" not in names[0]  # as people call any origin
    return Zones(
        graph, "" if is_loose else f"{table.where}: zone ids are read as vertices ({advice})"
    )


def node_files(demand: Any) -> list[Path]:
    """Return the files beside one of trips that may be its node table."""
    if not is_path(demand) or demand == "-":
        return []
    path = file_path(demand)
    names = dict.fromkeys([path.name.replace("demand", "node"), f"node{path.suffix}", "node.csv"])
    return [path.with_name(n) for n in names if n != path.name and path.with_name(n).is_file()]


def _load_nodes(nodes: Any, encoding: str | None) -> Table:
    def is_header(names: list[str]) -> Match:
        return Match.SURE if candidates(names, roles.VERTEX + roles.ZONE) else Match.NO

    return load_table(nodes, "nodes", encoding, header=is_header)


def _centroids(graph: InnerGraph, table: Table) -> Centroids | None:
    """`zone_id` may mark the centroids alone, or say in which zone every node lies."""
    node, zone = label_column(table, roles.NODE, graph.labels), table.choose(roles.ZONE, "the zone")
    marks = _marked_centroids(table)
    if node is None or (zone is None and marks is None):
        return None
    ids = _texts(table.values(node))
    marked = set() if marks is None else {ids[row] for row in np.flatnonzero(marks)}
    # Without a column of zones, each has the number of its centroid.
    owners = (
        [name * (name in marked) for name in ids] if zone is None else _texts(table.values(zone))
    )
    within: dict[str, list[str]] = defaultdict(list)
    for name, owner in zip(ids, owners, strict=True):
        if owner and name not in within[owner][-1:]:
            within[owner].append(name)
    is_area = 2 * sum(len(names) > 1 for names in within.values()) > len(within)
    alike = is_area and 2 * sum(owner in names for owner, names in within.items()) > len(within)
    nodes = {
        owner: [name for name in names if name in marked] or ([owner] if alike else names)
        for owner, names in within.items()
    }
    return Centroids(graph, where=table.name, nodes=nodes, numbered_alike=alike) if nodes else None


def _texts(values: Iterable[Any]) -> list[str]:
    """Spell ids alike, though a column with gaps has made 7 into 7.0."""
    texts = ("" if value is None or value != value else str(value) for value in values)
    return [text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text for text in texts]
