"""A file of queries, checked against a graph and answered within a budget of memory.

It goes through a temporary file in three passes: read and check the queries, answer them from
each page of the store, and give them back. So each page is read once at most, rows keep their
order, and a bad row is found before any answer is written.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen, record
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX, first_non_edge

from .._base.arrow import to_arrow
from .._base.errors import InputError, file_errors, warn
from .._base.threads import for_each
from .._graphs.inner import InnerGraph
from .._inputs.parallel_links import ParallelLinks
from .._inputs.queries import QueryBatch, read_queries
from .._inputs.query_columns import LinkNames
from .._labels import RangeLabels
from .._layouts.solver import Failure, Solver
from .._tabular.unpack import FilePath
from .link_failures import LINK
from .paged import Pager, lower
from .validation import ONLY_EDGES, not_an_edge

# The source is a vertex. A failed vertex or link is both `u` and `v`.
QUERY = record(source=Index, target=Index, kind=Index, u=Index, v=Index, distance=np.float64)
_SMALL = 1 << 22  # bytes that are not worth a file
_TEXT_GROWTH = 64  # about what a byte of a query file takes while it is parsed, with room to spare
_STRETCH = 1 << 14


class QueryFile:
    """Yields batches of valid queries, each with the user's rows."""

    def __init__(self, pager: Pager, path: FilePath, encoding: str | None) -> None:
        self._pager, self._graph, self._path, self._encoding = pager, pager.graph, path, encoding
        self._has_warned = False

    def batches(self, *, searching: bool = False) -> Iterator[tuple[Array, QueryBatch]]:
        """If they are for `searching`, a vertex may fail whatever the tables know."""
        for batch in read_queries(
            self._path,
            self._graph.labels,
            batch_bytes=min(max(self._pager.budget // _TEXT_GROWTH, 1 << 16), 1 << 22),
            encoding=self._encoding,
            links=_link_names(self._graph),
        ):
            yield self._checked(batch, searching), batch

    @cached_property
    def _twins(self) -> ParallelLinks:
        return ParallelLinks(self._graph)

    def _checked(self, batch: QueryBatch, searching: bool) -> Array:
        self._pager.store.ordinals_of(batch.source, batch.place)
        queries = np.zeros(len(batch.source), QUERY)
        queries["source"], queries["target"] = batch.source, batch.target
        queries["kind"], queries["distance"] = NOTHING, np.inf
        if batch.u is not None and batch.v is not None:
            self._fail_edges(queries, batch, batch.u, batch.v)
        elif batch.link is not None:
            _fail(queries, LINK, batch.link)
        if batch.vertex is not None and (fails := batch.vertex != NONE).any():
            if not (searching or self._pager.layout.vertex_failures):
                place = batch.place(int(fails.argmax()))
                raise InputError(f"{place}: a vertex fails, but {ONLY_EDGES}")
            _fail(queries, VERTEX, batch.vertex)
        return queries

    def _fail_edges(self, queries: Array, batch: QueryBatch, u: Array, v: Array) -> None:
        """A key or an id beside the two ends tells which of their links is meant."""
        queries["kind"], queries["u"], queries["v"] = np.where(u == v, NOTHING, EDGE), u, v
        if batch.key is not None:
            _fail(queries, LINK, self._twins.find(u, v, batch.key, batch.place))
        if batch.link is not None:
            _fail(queries, LINK, self._agreeing(batch, batch.link, u, v))
        v = np.where(queries["kind"] == EDGE, v, u)  # a link out of service is no edge
        if (bad := first_non_edge(self._graph.csr, frozen(u, Index), frozen(v, Index))) >= 0:
            raise not_an_edge(self._graph, batch.place(bad), u[bad], v[bad])

    def _agreeing(self, batch: QueryBatch, link: Array, u: Array, v: Array) -> Array:
        """Leave out the links that lie elsewhere than their rows say."""
        links, rows = self._graph.links, np.flatnonzero((link != NONE) & (u != v))
        tail, head, u, v = links.tail[link[rows]], links.head[link[rows]], u[rows], v[rows]
        rows = rows[((tail != u) | (head != v)) & ((tail != v) | (head != u))]
        if len(rows) and not self._has_warned:
            self._has_warned = True
            warn(f"{batch.place(int(rows[0]))}: the link has other ends, so only u,v fails")
        link = link.copy()
        link[rows] = NONE
        return link


def answered(
    pager: Pager, batches: Iterable[tuple[Array, QueryBatch]], threads: int
) -> Iterator[pa.Table]:
    """Yield the rows of each batch with their distances."""
    with _spool() as spool:
        wanted = np.zeros(pager.graph.n_vertices, bool)
        for queries, batch in batches:
            wanted[queries["source"]] = True
            spool.append(queries, batch.table)
        pager.consult(np.flatnonzero(wanted), threads, partial(_answer, spool, threads))
        for queries, table in spool.batches():
            yield with_column(table, "distance", to_arrow(queries["distance"]))


def held_back(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Yield nothing until the last table is made, so that an error leaves no part of a result."""
    with _spool() as spool:
        for table in tables:
            spool.append(np.empty(0, QUERY), table)
        for _, table in spool.batches():
            yield table


def with_column(table: pa.Table, name: str, column: pa.Array) -> pa.Table:
    while name in table.column_names:  # the user's own column is kept
        name = f"new_{name}"
    return table.append_column(name, column)


class _Spool:
    """Batches in a file, each as its queries and then its rows in Arrow's stream format."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._sizes: list[tuple[int, int]] = []

    def append(self, queries: Array, table: pa.Table) -> None:
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as stream:
            stream.write_table(table)
        self._sizes.append((self._file.write(queries.tobytes()), self._file.write(sink.getvalue())))

    def editing(self) -> Iterator[Array]:
        """Yield the queries of each batch, and store whatever is changed in them."""
        start = 0
        for size, table_size in self._sizes:
            self._file.seek(start)
            queries = np.frombuffer(self._file.read(size), QUERY).copy()
            yield queries
            self._file.seek(start)
            self._file.write(queries.tobytes())
            start += size + table_size

    def batches(self) -> Iterator[tuple[Array, pa.Table]]:
        self._file.seek(0)
        for size, table_size in self._sizes:
            queries = np.frombuffer(self._file.read(size), QUERY)
            yield queries, pa.ipc.open_stream(self._file.read(table_size)).read_all()


@contextmanager
def _spool() -> Iterator[_Spool]:
    with (
        file_errors("use the temporary folder", gettempdir()),
        SpooledTemporaryFile(_SMALL) as file,
    ):
        yield _Spool(file)


def _link_names(graph: InnerGraph) -> LinkNames:
    if (links := graph.given_links) is None:
        return LinkNames(RangeLabels(range(graph.n_edges)), are_row_numbers=True)
    return LinkNames(links.labels, links.ids is None, *links.names)


def _fail(queries: Array, kind: int, numbers: Array) -> None:
    rows = numbers != NONE
    queries["kind"][rows] = kind
    queries["u"][rows] = queries["v"][rows] = numbers[rows]


def _answer(spool: _Spool, threads: int, page: Solver) -> None:
    for queries in spool.editing():
        stretches = [queries[at : at + _STRETCH] for at in range(0, len(queries), _STRETCH)]
        for_each(partial(_lower, page), stretches, threads)


def _lower(page: Solver, queries: Array) -> None:
    for kind in np.flatnonzero(np.bincount(queries["kind"])).tolist():
        rows = np.flatnonzero(queries["kind"] == kind)
        source, target, u, v, least = (
            queries[name][rows] for name in ("source", "target", "u", "v", "distance")
        )
        lower(page, source, target, Failure(kind, u, v), least)
        queries["distance"][rows] = least
