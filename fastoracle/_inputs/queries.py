"""Query files, streamed in row order."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import with_nulls
from .._base.errors import InputError, show, warn
from .._base.numbers import as_text
from .._graphs.inner import InnerGraph
from .._labels import Labels, Place
from .._tabular import roles
from .._tabular.formulas import unguard
from .._tabular.headers import Match
from .._tabular.names import candidates, fold, position, refuse_repeated_names, trip_ends
from .._tabular.opening import open_table
from .._tabular.table import Table
from .._tabular.unpack import FilePath
from .failures import FailureColumns, Failures, edge_columns, has_link_ids, has_vague_ids, own_names
from .vertices import are_known, known_share
from .zones import Centroids, Zones, zones_for

_EXPECTED = "the columns source,target and then u,v for a failed edge, or link, or vertex"
_BY_POSITION = {3: ["vertex"], 4: ["u", "v"], 2: []}  # after the source and the target


@dataclass(frozen=True)
class QueryBatch:
    """A batch of queries as vertex and link numbers, with the rows that they came from."""

    table: pa.Table  # every batch of a file has the same schema
    source: Array
    target: Array
    failures: Failures
    place: Place


def read_queries(
    path: FilePath, graph: InnerGraph, *, batch_bytes: int, encoding: str | None = None
) -> Iterator[QueryBatch]:
    """Yield at least one batch, each from about `batch_bytes` of the file."""
    with open_table(path, "queries", encoding, header=_is_header) as table:
        _check_header(table, graph.labels)
        trip, failing = _columns(table, graph)
        zones = zones_for(graph, table, trip, None, path, encoding)
        batches = table.batches(batch_bytes)
        first = next(batches)
        while not first.n_rows and (later := next(batches, None)):
            first = later
        for batch in chain([first], (batch for batch in batches if batch.n_rows)):
            queries = _queries(batch, trip, zones, failing)
            if batch is first:
                zones.warn_if_unsure(queries.source, queries.target)
            yield queries


def _is_header(cells: list[str]) -> Match:
    if trip_ends(cells) is None:
        return Match.NO
    return Match.SURE if "source" in map(fold, cells) else Match.LIKELY


def _check_header(table: Table, labels: Labels) -> None:
    """Give a file without a header its names."""
    names, place = table.names, table.where
    if not table.width:
        raise InputError(f"{place} is empty; queries have {_EXPECTED}")
    if not names:
        # A header that lacks the source or the target would pass for a query of unknown vertices.
        top = [table.sample(at)[0] for at in range(table.width)]
        if any(
            fold(cell) in ("source", "target") and labels.find_one(cell) is None for cell in top
        ):
            names = top
        elif table.width in _BY_POSITION:
            table.names = ["source", "target", *_BY_POSITION[table.width]]
            return
    if not _is_header(names):
        table.names = names
        raise table.lacks(_EXPECTED)
    if _is_header(names) == Match.LIKELY and not table.is_typed and are_known(names, labels).all():
        advice = "a header that starts with source,target settles it"
        warn(f"{place}: {show(names)} is read as the header, not a query ({advice})")


def _columns(table: Table, graph: InnerGraph) -> tuple[tuple[int, int], FailureColumns]:
    """Find the trip and the failure. Columns name an edge only if others are left for the trip."""
    names = table.names
    edges = [(u, v) for u, v, is_sure in edge_columns(names, graph) if is_sure]
    choices = ((edge, trip_ends(names, edge, roles.QUERY_ENDS)) for edge in [*edges, ()])
    edge, trip = next((edge, trip) for edge, trip in choices if trip)
    refuse_repeated_names([fold(name) for name in names], trip, table.where)
    failing = FailureColumns(graph, table, edge, trip)
    if failing.lacks_an_end:
        raise table.lacks(_EXPECTED)
    link = failing.at.get("link")
    if link is not None and not has_link_ids(graph) and not candidates([names[link]], roles.LINK):
        table.warn(f"the graph has no link ids, so {show(names[link])} counts its rows from 0")
    if not failing.at and has_vague_ids(graph):
        failing.at |= _doubtful_link(table, graph, trip)
    if not failing.at and (x := position(names, "x")) is not None:
        failing.at["vertex"] = x  # as the literature calls the vertex that fails
    _warn_of_unused_columns(table, graph, trip, failing)
    return trip, failing


def _doubtful_link(table: Table, graph: InnerGraph, trip: tuple[int, int]) -> dict[str, int]:
    """A name such as `id` may as well be the query's own, which tends to come first."""
    at, ids = position(table.names, own_names(graph).link), graph.links.labels
    if at is None or at in trip or known_share(table, at, ids) < 1:
        return {}
    if ids.kind == "integer":  # numbers match by chance
        if at < trip[0]:
            return {}
        advice = "call it link to say so, or anything else to pass it on"
        table.warn(f"{show(table.names[at])} is read as the link that fails ({advice})")
    return {"link": at}


def _warn_of_unused_columns(
    table: Table, graph: InnerGraph, trip: tuple[int, int], failing: FailureColumns
) -> None:
    names, taken = table.names, {*trip, *failing.at.values()}
    if failing.at:
        further = candidates(names, roles.FURTHER_FAILURE, taken)
        if others := [names[at] for at in sorted(further)]:
            table.warn(f"{show(others)} fail nothing; a row has one failure (see --closures)")
        return
    rest = [at for at in range(len(names)) if at not in taken]
    own, doubtful = own_names(graph)[:3], candidates(names, roles.MAYBE_FAILURE)
    found = [at for at in rest if at in doubtful or fold(names[at]) in filter(None, map(fold, own))]
    ends = [] if found else [at for at in rest if known_share(table, at, graph.labels) == 1]
    if others := [names[at] for at in (ends if len(ends) > 1 else found)]:
        table.warn(f"nothing fails, as {show(others)} are not the columns u,v, link or vertex")


def _queries(
    batch: Table, trip: tuple[int, int], zones: Zones, failing: FailureColumns
) -> QueryBatch:
    source, target = (zones.in_column(batch, at) for at in trip)
    found = failing.find(batch)
    failures = failing.resolve(batch, found)
    for noun, other in ("an edge", failures.u), ("a link", failures.link):
        both = (other != NONE) & (failures.vertex != NONE)
        batch.refuse(both, f"a query fails either {noun} or a vertex, not both")
    if batch.is_typed:
        columns = [batch.arrow(at) for at in range(batch.width)]
    else:
        # Text takes the type of the graph's labels. Beside u and v, a link may be anything.
        named = (role for role in found if role != "link" or "u" not in found)
        typed = {failing.at[role]: _labelled(found[role], failing.labels(role)) for role in named}
        if not isinstance(zones, Centroids):
            typed[trip[0]], typed[trip[1]] = map(zones.graph.labels.take_arrow, (source, target))
        columns = [
            typed[at] if at in typed else unguard(as_text(batch.column(at)))
            for at in range(batch.width)
        ]
    rows = pa.Table.from_arrays(columns, batch.names)
    return QueryBatch(rows, source, target, failures, batch.place)


def _labelled(vertices: Array, labels: Labels) -> pa.Array:
    """Return labels in the graph's own type, with null for NONE."""
    missing = vertices == NONE
    return with_nulls(labels.take_arrow(np.where(missing, 0, vertices)), missing)
