"""A changed network as a graph of its own, with the same vertices and the same link numbers."""

from dataclasses import replace
from itertools import count, islice

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen

from .._graphs.inner import InnerGraph
from .._graphs.links import Links, MirroredLinks
from .._graphs.mirrors import has_mirror
from .._labels import Labels, RangeLabels
from .._labels.columns import flat_column
from .._labels.encode import in_given_order
from .._searching.edit_log import Log


def applied_graph(graph: InnerGraph, links: Links) -> InnerGraph:
    weighted = graph.weighted or any(
        column is not None and bool(np.any((column != 1) & (column < np.inf)))
        for column in (links.forward, links.backward)
    )
    merge = not (graph.keeps_parallel or graph.has_parallel_arcs)
    csr, _ = links.to_csr(graph.n_vertices, directed=graph.directed, weighted=weighted, merge=merge)
    return replace(graph, csr=csr, given_links=links)


def applied_links(log: Log, new_u: Array, new_v: Array, closed_vertices: Array) -> Links:
    """Closed links get infinite lengths, and new ones come last."""
    old, n_new = log.graph.links, len(new_u)
    tail, head = np.append(old.tail, new_u), np.append(old.head, new_v)
    lengths = np.full((2, len(tail)), np.inf)  # forward, and backward
    lengths[:, : len(old)] = _lengths_before(log)
    spare = None if old.spare is None else np.append(old.spare, np.zeros(n_new, bool))
    owner = old.owner
    if owner is not None:
        owner = frozen(np.append(owner, np.arange(len(old), len(tail))), owner.dtype)

    arcs = log.arcs()
    places = (log.graph.directed & (tail[arcs["link"]] != arcs["key"] >> 32)) * 1, arcs["link"]
    lengths[places] = np.inf
    np.minimum.at(lengths, places, arcs["length"])
    if spare is not None:  # an edge's failure may take either circuit, and leaves no spare
        spare[arcs["link"][arcs["is_spare"] & (arcs["length"] == np.inf)]] = False
    if owner is not None:
        mirrors = np.flatnonzero(np.isin(owner, arcs["link"]))
        lengths[0, mirrors] = lengths[0, owner[mirrors]]
    if len(closed_vertices):
        lengths[:, np.isin(tail, closed_vertices) | np.isin(head, closed_vertices)] = np.inf

    backward = frozen(lengths[1]) if np.any(lengths[1] < np.inf) else None
    links = Links(frozen(tail), frozen(head), frozen(lengths[0]), backward, spare, owner)
    links = replace(
        links,
        ids=None if old.ids is None else link_labels(old, n_new),
        columns=_padded(old.columns, n_new),
        attributes=_padded(old.attributes, n_new),
        names=old.names,
    )
    if owner is None:
        return links
    mirrored = MirroredLinks(**vars(links), halves=has_mirror(owner))
    vars(mirrored)["owner"] = owner  # the new lengths could pair parallel rows otherwise
    return mirrored


def link_labels(links: Links, n_new: int) -> Labels:
    """Return the ids of the links, and of some new ones after them."""
    if links.ids is None or not n_new:
        return RangeLabels(range(len(links) + n_new)) if links.ids is None else links.ids
    labels = links.ids.take(np.arange(len(links))).tolist() + new_ids(links, n_new)
    return in_given_order(flat_column(labels, lambda _: "links"))


def new_ids(links: Links, n_new: int) -> list[int] | list[str]:
    """Name new links: by the next numbers where ids are integers, and else new_1, new_2..."""
    if links.ids is None:
        return list(range(len(links), len(links) + n_new))
    taken = links.ids.take(np.arange(len(links))).tolist()
    if all(type(label) is int for label in taken):
        return list(islice(count(max(taken, default=0) + 1), n_new))
    names = (f"new_{number}" for number in count(1))
    return list(islice((name for name in names if links.ids.find_one(name) is None), n_new))


def _lengths_before(log: Log) -> Array:
    links, weights = log.graph.links, log.weights
    lengths = np.empty((2, len(links)))
    lengths[0] = 1 if links.forward is None else links.forward
    lengths[1] = np.inf if links.backward is None else links.backward
    if weights is None:
        return lengths
    given = weights.forward, weights.forward if weights.backward is None else weights.backward
    return np.where(lengths < np.inf, given, np.inf)


def _padded(table: pa.Table | None, n_new: int) -> pa.Table | None:
    """New links have none of the input's own cells."""
    if table is None or not n_new:
        return table
    rows = np.arange(len(table) + n_new)
    fields = [field.with_nullable(True) for field in table.schema]
    columns = table.take(pa.array(rows, mask=rows >= len(table))).columns
    return pa.Table.from_arrays(columns, schema=pa.schema(fields, table.schema.metadata))
