"""From the rows of a result, or the vertices of a route, back to the graph's links and vertices."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import plain, to_arrow
from .._graphs.inner import InnerGraph
from .._inputs.vertices import empty_cells, find_all, find_some
from .._labels import Labels
from .._querying.validation import not_an_edge
from .._scenarios.changes import Changes
from .._tabular.opening import load_table

NO_LINKS = np.zeros(0, np.int64)


class Matched(NamedTuple):
    """What the rows of a result are about: links, vertices, or neither."""

    graph: InnerGraph  # with any new links of the rows appended
    links: Array | None = None  # NONE for a row without one
    vertices: Array | None = None


def as_table(result: Any, encoding: str | None) -> pa.Table:
    """Take a result back from pandas, polars or a file, where users sort and filter it."""
    if isinstance(result, pa.Table):
        return result
    return load_table(result, "the result", encoding=encoding).to_arrow()


def is_of_places(result: pa.Table) -> bool:
    """Tell whether it comes from `access` or `affected`."""
    names = set(result.column_names)
    return names >= {"vertex", "facility_after"} or names >= {"target", "before", "after"}


def match(graph: InnerGraph, result: pa.Table, first_new: int) -> Matched:
    """A row with ends but no link is a new link. The graph has some from `first_new` on."""
    names = result.column_names
    if is_of_places(result):
        key = "vertex" if "facility_after" in names else "target"
        return Matched(graph, vertices=numbers_in(result, key, graph.labels))
    has_ends = {"u", "v"} <= set(names)
    if "link" in names:
        links = numbers_in(result, "link", graph.links.labels)
        if has_ends and (new := links == NONE).any():
            ends = _ends(graph, result.filter(to_arrow(new)))
            graph, links[new] = with_new_links(graph, first_new, *ends)
        return Matched(graph, links)
    if has_ends:
        return Matched(graph, links_taken(graph, *_ends(graph, result))[0])
    if "vertex" in names:
        return Matched(graph, vertices=numbers_in(result, "vertex", graph.labels))
    if (own_name := graph.links.names.link) and own_name in names:
        links = find_some(plain(result[own_name]), graph.links.labels, str).astype(np.int64)
        return Matched(graph, None if (links == NONE).any() else links)
    return Matched(graph)


def _ends(graph: InnerGraph, result: pa.Table) -> tuple[Array, Array]:
    return numbers_in(result, "u", graph.labels), numbers_in(result, "v", graph.labels)


def numbers_in(result: pa.Table, name: str, labels: Labels) -> Array:
    """Look up a column of labels. A missing link or facility is NONE."""
    cells = plain(result.column(result.column_names.index(name)))
    gaps = empty_cells(cells) if name.startswith(("link", "facility")) else None
    noun = "link" if name == "link" else "vertex"
    found = find_all(cells, labels, lambda row: f"{name}, row {row}", gaps, noun)
    return found.astype(np.int64)


def with_new_links(
    graph: InnerGraph, first_new: int, u: Array, v: Array
) -> tuple[InnerGraph, Array]:
    """Find a link from each u to its v among those from `first_new` on, or else append one."""
    links = graph.links
    pairs = zip(links.tail[first_new:].tolist(), links.head[first_new:].tolist(), strict=True)
    numbers = {pair: link for link, pair in enumerate(pairs, first_new)}
    wanted = list(zip(u.tolist(), v.tolist(), strict=True))
    if missing := [pair for pair in dict.fromkeys(wanted) if pair not in numbers]:
        numbers |= {pair: link for link, pair in enumerate(missing, len(links))}
        graph = appended(graph, *np.transpose(missing))
    return graph, np.array([numbers[pair] for pair in wanted], np.int64)


def appended(graph: InnerGraph, u: Array, v: Array) -> InnerGraph:
    if not len(u):
        return graph
    return Changes.of(graph).with_links(graph, u, v, np.ones(len(u))).applied(graph)


def rows_of(table: pa.Table, rows: Array) -> pa.Table:
    """Take some rows, with empty cells for numbers past the end, such as NONE."""
    if not (gaps := rows >= len(table)).any():
        return table.take(to_arrow(rows))
    schema = pa.schema([field.with_nullable(True) for field in table.schema], table.schema.metadata)
    return pa.Table.from_arrays(table.take(pa.array(rows, mask=gaps)).columns, schema=schema)


def links_taken(
    graph: InnerGraph, u: Array, v: Array, closed: Array = NO_LINKS
) -> tuple[Array, Array]:
    """Return the link that a route takes from each u to its v, and its length from u to v.

    That is the shortest of the parallel links that are not closed.
    """
    links, wanted = graph.links, u.astype(np.int64) * graph.n_vertices + v
    link, keys, lengths = map(np.concatenate, zip(*_arcs_along(graph, wanted), strict=True))
    owner = np.arange(len(links)) if links.owner is None else links.owner
    is_closed = np.isin(owner[link], owner[closed])
    if links.spare is not None:
        is_closed &= ~links.spare[link]
    order = np.lexsort([lengths, is_closed, keys])
    if not (known := np.isin(wanted, keys)).all():
        row = int(known.argmin())
        raise not_an_edge(graph, f"row {row}", u[row], v[row])
    chosen = order[np.searchsorted(keys[order], wanted)]
    return link[chosen], lengths[chosen]


def links_of_edges(graph: InnerGraph, u: Array, v: Array) -> Array:
    """Return the links that close with these edges: all if they are merged, or the shortest."""
    if not np.any(u != v):
        return NO_LINKS
    (first, head, _), links, n = graph.csr, graph.links, np.int64(graph.n_vertices)
    u, v = u[u != v].astype(np.int64), v[u != v].astype(np.int64)
    copies = [np.sum(head[first[x] : first[x + 1]] == y) for x, y in zip(u, v, strict=True)]
    merged = (u * n + v)[np.equal(copies, 1)]
    parallel = [link for link, _, _ in _arcs_along(graph, merged)]
    is_own = np.greater(copies, 0)  # and not the edge of a scenario's new link
    closed = np.concatenate([links_taken(graph, u[is_own], v[is_own])[0], *parallel])
    return closed if links.owner is None else links.owner[closed].astype(np.int64)


def _arcs_along(graph: InnerGraph, keys: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield links, keys and lengths: first from tail to head, and then back. A key is u n + v."""
    links, n = graph.links, np.int64(graph.n_vertices)
    forward = np.ones(len(links)) if links.forward is None else links.forward
    backward = links.backward if graph.directed else forward
    for u, v, lengths in (links.tail, links.head, forward), (links.head, links.tail, backward):
        if lengths is not None:
            link = np.flatnonzero(np.isin(u * n + v, keys) & (lengths < np.inf))
            yield link, u[link] * n + v[link], lengths[link]
