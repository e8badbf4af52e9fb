"""A file of queries under closures, each of which adds to whatever a row fails by itself."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, indices
from fastoracle_kernels.tables.queries import NOTHING

from .._base.arrow import plain, to_arrow
from .._base.errors import NotFoundError, show
from .._inputs.queries import QueryBatch
from .._inputs.vertices import empty_cells
from .._layouts.answerer import Failure
from .._querying.paged import AnySolver, Pager
from .._querying.query_file import QueryFile, held_back, with_column
from .._tabular.names import position
from .arguments import closure_of
from .changes import Changes
from .view import Scenario

_ROWS_AT_ONCE = 1 << 20  # of the result


def answered_under(
    pager: Pager, scenarios: Mapping[Any, Any], file: QueryFile, threads: int
) -> Iterator[pa.Table]:
    """Yield the rows of a file with their distances.

    `scenarios` gives the edges, vertices and links that each closes, by its name. A lone one may
    have the name None. Otherwise a column `scenario` chooses among them, and without that column
    each row is repeated for every one.
    """
    # Tables guide the searches only if all of them are in memory.
    solver = pager.load(threads) if pager.nbytes <= pager.budget else pager
    closures = [
        closed if isinstance(closed, Changes) else closure_of(solver, *closed)
        for closed in scenarios.values()
    ]
    names = None if None in scenarios else pa.array(list(scenarios))
    return held_back(_answered(solver, closures, names, file.batches(searching=True), threads))


def _answered(
    solver: AnySolver,
    closures: Sequence[Changes],
    names: pa.Array | None,
    batches: Iterable[tuple[Array, QueryBatch]],
    threads: int,
) -> Iterator[pa.Table]:
    for queries, batch in batches:
        table = batch.table
        if names is not None and (at := position(table.column_names, "scenario")) is not None:
            chosen = _chosen(plain(table.column(at)), names, batch)
            distances = _distances(solver, closures, queries, chosen, threads)
            yield with_column(table, "distance", distances)
            continue
        pairs = len(queries) * len(closures)
        for start in range(0, pairs or 1, _ROWS_AT_ONCE):
            stretch = np.arange(start, min(start + _ROWS_AT_ONCE, pairs))
            rows, chosen = np.divmod(stretch, len(closures))
            part = table.take(to_arrow(rows))
            if names is not None:
                part = part.add_column(0, "scenario", names.take(to_arrow(chosen)))
            distances = _distances(solver, closures, queries[rows], chosen, threads)
            yield with_column(part, "distance", distances)


def _chosen(cells: pa.Array, names: pa.Array, batch: QueryBatch) -> Array:
    """Return the scenario that each cell names, or NONE where it is empty."""
    known = {_spelling(name): at for at, name in enumerate(names.to_pylist())}
    given = cells.to_pylist()
    chosen = indices(len(given))
    chosen[:] = [known.get(_spelling(name), NONE) for name in given]
    if (unknown := (chosen == NONE) & ~empty_cells(cells)).any():
        row = int(unknown.argmax())
        raise NotFoundError(
            f"{batch.place(row)}: {show(given[row])} is no scenario of the closures"
        )
    return chosen


def _spelling(name: object) -> str:
    """The two files may hold the same number as text, as an integer or as a float."""
    return str(name).removesuffix(".0")


def _distances(
    solver: AnySolver, closures: Sequence[Changes], queries: Array, chosen: Array, threads: int
) -> pa.Array:
    """Ask once for all the queries with the same scenario and the same failure of their own."""
    kinds, labels, out = queries["kind"], solver.graph.labels, np.empty(len(queries))
    keys = np.stack([chosen, kinds, *(queries[end] * (kinds != NOTHING) for end in "uv")])
    order = np.lexsort(keys)
    changes = np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1
    for rows in np.split(order, changes) if len(order) else []:
        scenario, *failure = keys[:, rows[0]].tolist()
        closure = Changes.of(solver.graph) if scenario == NONE else closures[scenario]
        view = Scenario(solver, closure.then_failing(solver.graph, Failure(*failure), at_once=True))
        s, t = (labels.take(queries[end][rows]) for end in ("source", "target"))
        out[rows] = view.distance(s, t, threads=threads)
    return to_arrow(out)
