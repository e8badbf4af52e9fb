"""A file of queries, checked against a graph and answered within a budget of memory.

It goes through a temporary file in three passes: read and check the queries, answer them from
each page of the store, and give them back. So each page is read once at most, rows keep their
order, and a bad row is found before any answer is written.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen, record
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.arrow import to_arrow
from .._base.errors import InputError, NotFoundError, file_errors, show
from .._base.threads import for_each
from .._inputs.queries import QueryBatch, read_queries
from .._layouts.answerer import LINK
from .._layouts.solver import Failure, Solver
from .._tabular.unpack import FilePath
from .paged import AnySolver, consult, lower
from .validation import ONLY_EDGES, not_an_edge

# The source is a vertex. A failed vertex or link is both `u` and `v`.
QUERY = record(source=Index, target=Index, kind=Index, u=Index, v=Index, distance=np.float64)
_SMALL = 1 << 22  # bytes that are not worth a file
_TEXT_GROWTH = 64  # about what a byte of a query file takes while it is parsed, and a margin
_CHUNK = 1 << 14


class QueryFile:
    """Yields batches of valid queries, each with the user's rows."""

    def __init__(self, solver: AnySolver, path: FilePath, encoding: str | None) -> None:
        self._solver, self._path, self._encoding = solver, path, encoding

    def batches(self, *, searching: bool = False) -> Iterator[tuple[Array, QueryBatch]]:
        """If they are for `searching`, a vertex may fail whatever the tables know."""
        graph, budget = self._solver.graph, getattr(self._solver, "budget", 1 << 28)
        size = min(max(budget // _TEXT_GROWTH, 1 << 16), 1 << 22)
        for batch in read_queries(self._path, graph, batch_bytes=size, encoding=self._encoding):
            yield self._checked(batch, searching), batch

    def _checked(self, batch: QueryBatch, searching: bool) -> Array:
        solver, (u, v, vertex, link) = self._solver, batch.failures
        if (unknown := solver.ordinals.find(batch.source.astype(np.int64)) == NONE).any():
            row = int(unknown.argmax())
            source = show(solver.graph.labels.label(int(batch.source[row])))
            raise NotFoundError(f"{batch.place(row)}: {source} is not a source of this oracle")
        queries = np.zeros(len(batch.source), QUERY)
        queries["source"], queries["target"] = batch.source, batch.target
        queries["kind"], queries["distance"] = NOTHING, np.inf
        if (fails := u != v).any():
            u, v = (frozen(np.where(fails, end, batch.source), Index) for end in (u, v))
            if (bad := solver.first_non_edge(u, v)) >= 0:
                raise not_an_edge(solver.graph, batch.place(bad), u[bad], v[bad])
            queries["kind"], queries["u"], queries["v"] = np.where(fails, EDGE, NOTHING), u, v
        if (fails := vertex != NONE).any() and not (searching or solver.layout.vertex_failures):
            raise InputError(
                f"{batch.place(int(fails.argmax()))}: a vertex fails, but {ONLY_EDGES}"
            )
        _fail(queries, LINK, link)
        _fail(queries, VERTEX, vertex)
        return queries


def answered(
    solver: AnySolver, batches: Iterable[tuple[Array, QueryBatch]], threads: int
) -> Iterator[pa.Table]:
    """Yield the rows of each batch with their distances."""
    with _spool() as spool:
        wanted = np.zeros(solver.graph.n_vertices, bool)
        for queries, batch in batches:
            wanted[queries["source"]] = True
            spool.append(queries, batch.table)
        consult(solver, np.flatnonzero(wanted), threads, partial(_answer, spool, threads))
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
        write = self._file.write
        self._sizes.append((write(queries.view(np.uint8).data), write(sink.getvalue())))

    def editing(self) -> Iterator[Array]:
        """Yield the queries of each batch, and store whatever is changed in them."""
        start = 0
        for size, table_size in self._sizes:
            self._file.seek(start)
            queries = np.frombuffer(bytearray(self._file.read(size)), QUERY)
            yield queries
            self._file.seek(start)
            self._file.write(queries.view(np.uint8).data)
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


def _fail(queries: Array, kind: int, numbers: Array) -> None:
    if (rows := numbers != NONE).any():
        queries["kind"][rows] = kind
        queries["u"][rows] = queries["v"][rows] = numbers[rows]


def _answer(spool: _Spool, threads: int, page: Solver) -> None:
    for queries in spool.editing():
        chunks = [queries[at : at + _CHUNK] for at in range(0, len(queries), _CHUNK)]
        for_each(partial(_lower, page), chunks, threads)


def _lower(page: Solver, queries: Array) -> None:
    for kind in np.flatnonzero(np.bincount(queries["kind"])).tolist():
        chosen = queries["kind"] == kind
        rows = slice(None) if chosen.all() else np.flatnonzero(chosen)
        source, target, u, v, least = (
            queries[name][rows] for name in ("source", "target", "u", "v", "distance")
        )
        lower(page, source, target, Failure(kind, u, v), least)
        queries["distance"][rows] = least
