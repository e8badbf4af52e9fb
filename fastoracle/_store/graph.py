"""The files of a store that hold its graph: labels, edges and, if it has them, links."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.presorted import restore_csr

from .._base.arrow import plain, to_numpy
from .._graphs.inner import InnerGraph
from .._graphs.links import ColumnNames, Links, MirroredLinks
from .._labels import labels_from_arrow
from .manifest import Manifest
from .parquet import Content, has_notes, notes_of, with_notes

# Opens a file by name. A ValueError within the block is reported as damage to that file.
Opener: TypeAlias = Callable[[str], AbstractContextManager[pa.Table]]


def graph_files(graph: InnerGraph) -> dict[str, Content]:
    """Return the content of each file, by the stem of its name."""
    labels = {"vertex": np.arange(graph.n_vertices, dtype=Index), "label": graph.labels.to_arrow()}
    if graph.coordinates is not None:
        labels["x"], labels["y"] = np.asarray(graph.coordinates, np.float64).T
    if len(graph.zones):
        labels["zone"] = graph.zones
    u, v, weight = graph.edges()
    files: dict[str, Content] = {"labels": labels, "edges": _present(u=u, v=v, weight=weight)}
    if graph.keeps_parallel and not graph.has_parallel_arcs:  # or the edges themselves show it
        files["edges"] = with_notes(_present(u=u, v=v, weight=weight), {"parallel": "keep"})
    if (links := graph.given_links) is not None:
        files["links"] = _links_file(links)
        if (own := links.columns) is not None:
            columns = dict(zip(own.column_names, own.columns, strict=True))
            files["columns"] = with_notes(columns, {"metadata": _metadata_of(own.schema)})
    return files


def read_graph(about: Manifest, opened: Opener) -> InnerGraph:
    coordinates, zones = None, np.zeros(0, bool)
    with opened("labels.parquet") as table:
        column = plain(table["label"])
        labels = labels_from_arrow(about.labels, column)
        if len(labels) != about.vertices or column.null_count:
            raise ValueError("labels are missing")
        if "x" in table.column_names:
            coordinates = np.column_stack([to_numpy(table[axis], np.float64) for axis in "xy"])
        if "zone" in table.column_names:
            zones = to_numpy(table["zone"], bool)
    n, directed = len(labels), about.directed
    with opened("edges.parquet") as table:
        u, v = _ends(table, n)
        weight = to_numpy(table["weight"], np.float64) if about.weighted else None
        if len(u) != about.edges:
            raise ValueError("edges are missing")
        if weight is not None and not np.all(np.isfinite(weight) & (weight >= 0)):
            raise ValueError("a weight is negative or not finite")
        keeps = has_notes(table) and notes_of(table)["parallel"] == "keep"
    if "links.parquet" not in about.files:
        csr = restore_csr(n, u, v, weight, directed)
        return InnerGraph(labels, csr, directed, coordinates, zones, keeps_parallel=keeps)
    with opened("links.parquet") as table:
        links = _read_links(table, about)
        merge = not np.any((u[1:] == u[:-1]) & (v[1:] == v[:-1]))
        csr, _ = links.to_csr(n, directed=directed, weighted=about.weighted, merge=merge)
        graph = InnerGraph(labels, csr, directed, coordinates, zones, links, keeps)
        if not _has_edges(graph, u, v, weight):
            raise ValueError("the links must make the edges of edges.parquet")
        if "columns.parquet" not in about.files:
            if links.names.key:
                raise ValueError("the key is missing")
            return graph
    with opened("columns.parquet") as table:
        return replace(graph, given_links=_with_columns(links, table))


def _present(**columns: Any) -> dict[str, Any]:
    return {name: column for name, column in columns.items() if column is not None}


def _links_file(links: Links) -> Content:
    half = None
    if isinstance(links, MirroredLinks):
        half = np.ones(len(links), bool) if links.halves is None else links.halves
    ids, kind = (None, None) if links.ids is None else (links.ids.to_arrow(), links.ids.kind)
    columns = _present(
        link=ids,
        u=links.tail,
        v=links.head,
        forward=links.forward,
        backward=links.backward,
        spare=links.spare,
        half=half,
    )
    return with_notes(columns, {"names": links.names._asdict(), "ids": kind})


def _metadata_of(schema: pa.Schema) -> list[dict[str, str]]:
    """Return the metadata of a table and then of each column, which hold the CRS."""
    return [
        {key.decode(): value.decode() for key, value in (part.metadata or {}).items()}
        for part in (schema, *schema)
    ]


def _ends(table: pa.Table, n_vertices: int) -> tuple[Array, Array]:
    u, v = to_numpy(table["u"], Index), to_numpy(table["v"], Index)
    if len(u) and max(u.max(), v.max()) >= n_vertices:
        raise ValueError("a row ends at no vertex")
    return u, v


def _read_links(table: pa.Table, about: Manifest) -> Links:
    def optional(name: str, dtype: type) -> Array | None:
        return frozen(to_numpy(table[name], dtype)) if name in table.column_names else None

    notes = notes_of(table)
    names = ColumnNames(**notes["names"])
    if not all(isinstance(name, str) for name in names):
        raise ValueError("the names of columns must be text")
    lengths = optional("forward", np.float64), optional("backward", np.float64)
    for column in lengths:
        if column is not None and not np.all(column >= 0):
            raise ValueError("a length is negative or NaN")
        if column is not None and not about.weighted and np.any((column != 1) & (column < np.inf)):
            raise ValueError("without weights, a length must be 1 or infinite")
    ids = None
    if notes["ids"] is not None:
        column = plain(table["link"])
        if column.null_count or len(column.unique()) < len(column):
            raise ValueError("each link must have an id of its own")
        ids = labels_from_arrow(notes["ids"], column)
    halves = optional("half", bool)
    if (halves if about.directed else lengths[1]) is not None:
        raise ValueError("only directed links lead backward, and only undirected ones are halves")
    spare = optional("spare", bool)
    links = Links(*_ends(table, about.vertices), *lengths, spare, ids=ids, names=names)
    if halves is not None:
        links = MirroredLinks(**vars(links), halves=None if halves.all() else halves)
    return links


def _has_edges(graph: InnerGraph, u: Array, v: Array, weight: Array | None) -> bool:
    tails, heads, weights = graph.edges()
    if not (np.array_equal(tails, u) and np.array_equal(heads, v)):
        return False
    return weight is None or not len(u) or (weights is not None and np.array_equal(weights, weight))


def _with_columns(links: Links, table: pa.Table) -> Links:
    if len(table) != len(links):
        raise ValueError("there must be a row for each link")
    if links.names.key and links.names.key not in table.column_names:
        raise ValueError("the key is missing")
    whole, *parts = notes_of(table)["metadata"]
    fields = [field.with_metadata(part) for field, part in zip(table.schema, parts, strict=True)]
    return replace(
        links, columns=pa.Table.from_arrays(table.columns, schema=pa.schema(fields, whole))
    )
