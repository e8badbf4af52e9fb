"""From the rows of a result, or the hops of a route, back to the graph's links and vertices."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import is_text, plain
from .._base.errors import InputTypeError, NotFoundError, show
from .._graphs.inner import InnerGraph
from .._labels import Labels, as_column, item, row_of
from .._querying.validation import not_an_edge

NO_LINKS = np.zeros(0, np.int64)


def as_table(result: Any) -> pa.Table:
    """Take a result back from pandas or polars, where users sort and filter it."""
    if isinstance(result, pa.Table):
        return result
    try:
        table = pa.table(result)
    except (TypeError, ValueError, pa.ArrowException) as error:
        raise InputTypeError(f"the result is a table, not {show(result)}") from error
    named = [name for name in table.column_names if not name.startswith("__index_level_")]
    return table.select(named).replace_schema_metadata(None)


def numbers_of(labels: Labels, values: Any, name: str, noun: str = "vertex") -> Array:
    """Look up labels, which a result holds as text where Arrow has no type for them."""
    if labels.kind == "json" and is_text(values):
        values = labels.parse(plain(values)).tolist()
    column, _ = as_column(values, row_of(name), tuples=labels.has_tuples)
    found = labels.find(column)
    if (found == NONE).any():
        label = show(item(column, int(found.argmax())))
        raise NotFoundError(f"{name}: {label} is not a {noun} of the graph")
    return found.astype(np.int64)


def link_numbers(graph: InnerGraph, ids: Any, name: str) -> Array:
    return numbers_of(graph.links.labels, ids, name, "link")


def links_of_rows(graph: InnerGraph, result: pa.Table) -> Array | None:
    """Return the link that each row is about, or None if the rows are about something else."""
    if "link" in result.column_names:
        return link_numbers(graph, result["link"], "link")
    if {"u", "v"} <= set(result.column_names):
        u, v = (numbers_of(graph.labels, result[end], end) for end in "uv")
        return links_between(graph, u, v)[0]
    return None


def links_between(
    graph: InnerGraph, u: Array, v: Array, closed: Array = NO_LINKS
) -> tuple[Array, Array]:
    """Return the link that a route takes from each u to its v, and its length that way.

    That is the shortest of the twins that are not closed.
    """
    links, wanted = graph.links, u.astype(np.int64) * graph.n_vertices + v
    link, hops, lengths = map(np.concatenate, zip(*_ways_along(graph, wanted), strict=True))
    owner = np.arange(len(links)) if links.owner is None else links.owner
    is_closed = np.isin(owner[link], owner[closed])
    if links.spare is not None:
        is_closed &= ~links.spare[link]
    order = np.lexsort([lengths, is_closed, hops])
    if not (known := np.isin(wanted, hops)).all():
        row = int(known.argmin())
        raise not_an_edge(graph, f"row {row}", u[row], v[row])
    chosen = order[np.searchsorted(hops[order], wanted)]
    return link[chosen], lengths[chosen]


def links_of_edges(graph: InnerGraph, u: Array, v: Array) -> Array:
    """Return the links that close with these edges: all twins if merged, or else the shortest."""
    if not np.any(u != v):
        return NO_LINKS
    (first, head, _), links, n = graph.csr, graph.links, np.int64(graph.n_vertices)
    u, v = u[u != v].astype(np.int64), v[u != v].astype(np.int64)
    copies = [np.sum(head[first[x] : first[x + 1]] == y) for x, y in zip(u, v, strict=True)]
    merged = (u * n + v)[np.equal(copies, 1)]
    twins = [link for link, _, _ in _ways_along(graph, merged)]
    closed = np.concatenate([links_between(graph, u, v)[0], *twins])
    return closed if links.owner is None else links.owner[closed].astype(np.int64)


def _ways_along(graph: InnerGraph, hops: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield links, hops and lengths: first from tail to head, and then back. A hop is u n + v."""
    links, n = graph.links, np.int64(graph.n_vertices)
    forward = np.ones(len(links)) if links.forward is None else links.forward
    backward = links.backward if graph.directed else forward
    for u, v, lengths in (links.tail, links.head, forward), (links.head, links.tail, backward):
        if lengths is not None:
            link = np.flatnonzero(np.isin(u * n + v, hops) & (lengths < np.inf))
            yield link, u[link] * n + v[link], lengths[link]
