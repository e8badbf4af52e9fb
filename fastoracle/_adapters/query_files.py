"""A file of trips, streamed: their distances, their routes or their worst cases.

Every row is checked before any answer is given. `scenarios` holds a view for each name, if any. A
lone one may have the name None. Otherwise a column `scenario` chooses among them, and without that
column each row is repeated for every one. What a row fails itself comes on top.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.arrow import plain, to_arrow, to_numpy
from .._base.errors import NotFoundError, show
from .._base.threads import thread_count
from .._inputs.queries import QueryBatch
from .._inputs.vertices import empty_cells
from .._layouts.answerer import Failure
from .._oracle import Oracle, inner_solver
from .._querying.paged import AnySolver, Pager
from .._querying.query_file import QueryFile, answered, held_back, with_column
from .._tabular.names import position

_NUMBERS = "scenario", "kind", "u", "v", "source", "target"
_ROWS_AT_ONCE = 1 << 20  # of a result


class TripFile(NamedTuple):
    oracle: Oracle
    scenarios: Mapping[Any, Any]
    path: str
    encoding: str | None
    threads: int | None


class _Part(NamedTuple):
    """Some rows of the file, each under one scenario."""

    rows: pa.Table  # as they were given, and with the scenario if it was not
    trips: Array  # their places in the file
    names: pa.Array | None  # their scenarios
    answers: pa.Table  # with the place among `rows` in its first column, and in that order


def distances(file: TripFile) -> Iterator[pa.Table]:
    """Yield the rows with a column `distance`."""
    if not file.scenarios:
        solver = inner_solver(file.oracle)
        batches = QueryFile(solver, file.path, file.encoding).batches()
        return answered(solver, batches, thread_count(file.threads))

    def ask(network: Any, s: Any, t: Any, **avoided: Any) -> pa.Table:
        found = network.distance(s, t, threads=file.threads, **avoided)
        return _numbered(pa.Table.from_arrays([to_arrow(found)], ["distance"]))

    return map(_beside_rows, _parts(file, ask, _ROWS_AT_ONCE, avoids=True))


def worst_cases(file: TripFile) -> Iterator[pa.Table]:
    """Yield the rows with the columns of `Oracle.worst_case`."""

    def ask(network: Any, s: Any, t: Any) -> pa.Table:
        return _numbered(network.worst_case(s, t, threads=file.threads))

    return map(_beside_rows, _parts(file, ask, _ROWS_AT_ONCE, avoids=False))


def routes(file: TripFile, replacements: bool) -> Iterator[pa.Table]:
    """Yield the rows of `Oracle.routes`, where `trip` counts the rows of the file."""

    def ask(network: Any, s: Any, t: Any, **avoided: Any) -> pa.Table:
        return network.routes(s, t, replacements=replacements, threads=file.threads, **avoided)

    at_once = max(_ROWS_AT_ONCE // math.isqrt(file.oracle.graph.n_vertices + 1), 1)
    for _, trips, names, answers in _parts(file, ask, at_once, avoids=True):
        rows = to_numpy(answers["trip"], np.int64)
        table = answers.set_column(0, "trip", to_arrow(trips[rows]))
        yield (
            table if names is None else table.add_column(0, "scenario", names.take(to_arrow(rows)))
        )


def _numbered(table: pa.Table) -> pa.Table:
    return table.add_column(0, "trip", to_arrow(np.arange(len(table))))


def _beside_rows(part: _Part) -> pa.Table:
    table = part.rows
    for name in part.answers.column_names[1:]:
        table = with_column(table, name, part.answers[name])
    return table


def _parts(
    file: TripFile, ask: Callable[..., pa.Table], at_once: int, *, avoids: bool
) -> Iterator[_Part]:
    """`ask` takes a network, sources and targets, and if it `avoids`, the keyword of a failure."""
    solver, scenarios = inner_solver(file.oracle), file.scenarios
    names = pa.array(list(scenarios)) if scenarios and None not in scenarios else None
    wanted = np.zeros(solver.graph.n_vertices, bool)

    def checked() -> Iterator[pa.Table]:
        reader = QueryFile(solver, file.path, file.encoding)
        for queries, batch in reader.batches(searching=bool(scenarios) or not avoids):
            wanted[queries["source"]] = True
            table, chosen = batch.table, _chosen(names, batch, bool(scenarios))
            for column in chosen, *(queries[name] for name in _NUMBERS[1:]):
                table = table.append_column("", to_arrow(column))
            yield table

    done, networks = 0, None
    for held in held_back(checked()):
        if networks is None:
            networks = _Networks(solver, np.flatnonzero(wanted), file)
        width = held.num_columns - len(_NUMBERS)
        table, numbers = held.select(range(width)), held.columns[width:]
        numbers = np.array([to_numpy(column, Index) for column in numbers])
        is_repeated = names is not None and position(table.column_names, "scenario") is None
        count = len(scenarios) if is_repeated else 1
        for start in range(0, len(table) * count or 1, at_once):
            rows, chosen = np.divmod(
                np.arange(start, min(start + at_once, len(table) * count)), count
            )
            some, asked = table.take(to_arrow(rows)), numbers[:, rows]
            asked[0] = chosen if is_repeated else asked[0]
            own = None if names is None else _names_of(names, asked[0])
            some = some.add_column(0, "scenario", own) if is_repeated else some
            yield _Part(some, done + rows, own, networks.answers(asked, ask, avoids))
        done += len(table)


def _chosen(names: pa.Array | None, batch: QueryBatch, has_scenarios: bool) -> Array:
    """Return the scenario that each row names, or NONE where its cell is empty."""
    table = batch.table
    if names is None or (at := position(table.column_names, "scenario")) is None:
        return indices(len(table), 0 if has_scenarios else NONE)
    # The two files may hold the same number as text, as an integer or as a float.
    known = {str(name).removesuffix(".0"): at for at, name in enumerate(names.to_pylist())}
    cells = plain(table.column(at))
    given = cells.to_pylist()
    chosen = indices(len(given), [known.get(str(name).removesuffix(".0"), NONE) for name in given])
    if (unknown := (chosen == NONE) & ~empty_cells(cells)).any():
        row = int(unknown.argmax())
        problem = f"{show(given[row])} is no scenario of the closures"
        raise NotFoundError(f"{batch.place(row)}: {problem}")
    return chosen


def _names_of(names: pa.Array, chosen: Array) -> pa.Array:
    return pa.concat_arrays([names, pa.nulls(1, names.type)]).take(
        to_arrow(np.minimum(chosen, len(names)))
    )


class _Networks:
    """The oracle with the tables that a file needs, and its views."""

    def __init__(self, solver: AnySolver, sources: Array, file: TripFile) -> None:
        from .._scenarios.view import inner_scenario

        self._solver = (
            solver.narrowed(sources, file.threads) if isinstance(solver, Pager) else solver
        )
        self._changes = [inner_scenario(view)[1] for view in file.scenarios.values()]

    def answers(self, numbers: Array, ask: Callable[..., pa.Table], avoids: bool) -> pa.Table:
        """Ask once for all the rows that have the same network."""
        graph, (scenario, kind, u, v, source, target) = self._solver.graph, numbers
        # The tables take a failure for each row. Under a scenario, it is one more change.
        in_bulk = avoids & (scenario == NONE) & ((kind != VERTEX) | self._solver.vertex_failures)
        keys = np.stack([scenario, kind, *(end * (~in_bulk & (kind != NOTHING)) for end in (u, v))])
        order, tables = np.lexsort(keys), []
        for rows in np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1):
            chosen, *failure = keys[:, rows[0]].tolist() if len(rows) else (NONE, NOTHING, 0, 0)
            s, t = graph.labels.take(source[rows]), graph.labels.take(target[rows])
            if in_bulk[rows].all() or (chosen, failure[0]) == (NONE, NOTHING):
                avoided = self._avoided(failure[0], u[rows], v[rows])
                table = ask(Oracle(self._solver), s, t, **avoided)
            else:
                table = ask(self._view(int(chosen), Failure(*failure)), s, t)
            tables.append(table.set_column(0, "trip", to_arrow(rows[to_numpy(table[0], np.int64)])))
        return pa.concat_tables(tables).sort_by("trip") if len(tables) > 1 else tables[0]

    def _avoided(self, kind: int, u: Array, v: Array) -> dict[str, Any]:
        graph = self._solver.graph
        if kind == EDGE:
            return {"avoid_edge": (graph.labels.take(u), graph.labels.take(v))}
        if kind == VERTEX:
            return {"avoid_vertex": graph.labels.take(u)}
        return {} if kind == NOTHING else {"avoid_link": graph.links.labels.take(u)}

    def _view(self, chosen: int, failure: Failure) -> Any:
        from .._scenarios.changes import Changes
        from .._scenarios.view import Scenario

        graph = self._solver.graph
        changes = Changes.of(graph) if chosen == NONE else self._changes[chosen]
        return Scenario(self._solver, changes.then_failing(graph, failure, at_once=True))
