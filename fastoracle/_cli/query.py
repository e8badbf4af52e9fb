"""`fastoracle query`.

A file of queries goes through a temporary file in three passes: read and check them, answer them
for each group of sources that fits in memory, and write them out. So each source is loaded once
at most, rows keep their order, and a bad row leaves no output behind.
"""

import sys
from argparse import Namespace
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen, indices, record
from fastoracle_kernels.tables.queries import EDGE, VERTEX, first_non_edge

from .._base.arrow import to_arrow
from .._base.errors import InputError, file_errors
from .._files import QueryBatch, TableWriter, read_queries
from .._layouts.solver import Failure, Solver
from .._querying.gate import not_an_edge
from .._querying.results import labelled_table
from .._store.read import Store
from . import inputs

# A failed vertex is in `u`, with NONE in `v`. A self-loop stands for no failure.
_QUERY = record(row=Index, target=Index, u=Index, v=Index, distance=np.float64)
_SMALL = 1 << 22  # bytes that are not worth a file
_TEXT_GROWTH = 64  # about what a byte of a query file takes while it is parsed, with room to spare


def run(options: Namespace) -> None:
    if inputs.has_trip(options):
        _answer_flags(options)
    elif options.queries is None and sys.stdin.isatty():
        raise InputError("name a file of queries, or give --source and --target")
    else:
        _answer_file(options)


def _answer_flags(options: Namespace) -> None:
    if options.queries is not None:
        raise InputError("give either a file of queries or --source and --target, not both")
    solver, target, failure = inputs.load_trip(inputs.open_store(options), options)
    distance = solver.answer_one(0, target, *failure)
    if options.output is None:
        print(repr(distance).removesuffix(".0"))
        return
    ends = {EDGE: {"u": failure.u, "v": failure.v}, VERTEX: {"vertex": failure.u}}
    vertices = {"source": solver.sources[0], "target": target, **ends.get(failure.kind, {})}
    columns = {name: np.array([vertex]) for name, vertex in vertices.items()}
    with TableWriter(options.output) as writer:
        writer.write(labelled_table(solver.graph, columns, {"distance": np.array([distance])}))


def _answer_file(options: Namespace) -> None:
    store, budget = inputs.open_store(options), inputs.budget(options)
    batch_bytes = min(max(budget // _TEXT_GROWTH, 1 << 16), 1 << 22)
    batches = read_queries(
        options.queries or "-",
        store.graph.labels,
        batch_bytes=batch_bytes,
        encoding=options.encoding,
    )
    with (
        TableWriter(options.output) as writer,
        file_errors("use the temporary folder", gettempdir()),
        SpooledTemporaryFile(_SMALL) as file,
    ):
        spool, wanted = _Spool(file), np.zeros(len(store.sources), bool)
        for batch in batches:
            queries = _checked(store, batch)
            wanted[queries["row"]] = True
            spool.append(queries, batch.table)
        for rows in store.groups(np.flatnonzero(wanted), budget * 3 // 4):
            place = indices(len(wanted), NONE)
            place[rows] = np.arange(len(rows))
            _answer(store.load(rows, options.threads), place, spool)
        for queries, table in spool.batches():
            writer.write(_with_distances(table, queries["distance"]))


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
            queries = np.frombuffer(self._file.read(size), _QUERY).copy()
            yield queries
            self._file.seek(start)
            self._file.write(queries.tobytes())
            start += size + table_size

    def batches(self) -> Iterator[tuple[Array, pa.Table]]:
        self._file.seek(0)
        for size, table_size in self._sizes:
            queries = np.frombuffer(self._file.read(size), _QUERY)
            yield queries, pa.ipc.open_stream(self._file.read(table_size)).read_all()


def _checked(store: Store, batch: QueryBatch) -> Array:
    queries = np.zeros(len(batch.source), _QUERY)
    queries["row"], queries["target"] = store.ordinals_of(batch.source, batch.place), batch.target
    if batch.u is not None and batch.v is not None:
        bad = first_non_edge(store.graph.csr, frozen(batch.u, Index), frozen(batch.v, Index))
        if bad >= 0:
            raise not_an_edge(store.graph, batch.place(bad), batch.u[bad], batch.v[bad])
        queries["u"], queries["v"] = batch.u, batch.v
    if batch.vertex is not None and (fails := batch.vertex != NONE).any():
        if not store.layout.vertex_failures:
            raise InputError(
                f"{batch.place(int(fails.argmax()))}: a vertex fails, but this oracle knows only "
                "edge failures; build with vertex_failures=True"
            )
        queries["u"][fails], queries["v"][fails] = batch.vertex[fails], NONE
    return queries


def _answer(solver: Solver, place: Array, spool: _Spool) -> None:
    """`place` is the solver's row for each of the store's, or NONE."""
    for queries in spool.editing():
        rows, of_vertex = place[queries["row"]], queries["v"] == NONE
        for kind, chosen in (EDGE, ~of_vertex), (VERTEX, of_vertex):
            at = np.flatnonzero(chosen & (rows != NONE))
            u, v = queries["u"][at], queries["v" if kind == EDGE else "u"][at]
            targets = queries["target"][at]
            queries["distance"][at] = solver.distances(rows[at], targets, Failure(kind, u, v))


def _with_distances(table: pa.Table, distances: Array) -> pa.Table:
    name = "distance"
    while name in table.column_names:  # the user's own column is kept
        name = f"new_{name}"
    return table.append_column(name, to_arrow(distances))
