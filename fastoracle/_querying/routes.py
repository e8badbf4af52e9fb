"""`path`, `routes` and `worst_case`: from arguments to tables, a chunk of trips at a time."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, starmap
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array
from fastoracle_kernels.tables.queries import NOTHING

from .._base.arrow import to_arrow, where
from .._base.options import switch
from .._layouts.answerer import Answerer, Failure, Trips, link_counts
from .batch import NO_FAILURE, Avoided, Batch, checked_threads, each_chunk
from .broadcast import require_memory
from .link_failures import answered
from .link_routes import links_taken, route, routes_of
from .paged import AnyAnswerer, Pager, in_memory
from .replacements import Under, groups, replaced, replaced_under, worst_cases
from .validation import one_failure, one_ordinal, one_target

# Makes the rows of some trips, whose places in the batch come last.
_Tabulate: TypeAlias = Callable[[Answerer, Trips, Array], pa.Table]

_LINKS_AT_ONCE = 1 << 17
_SAMPLE = 32  # trips, from which the size of a result is estimated
_WORST_CASE_BYTES = 24


def path(solver: AnyAnswerer, s: Any, t: Any, avoid: Avoided) -> list[Any] | None:
    failure = one_failure(solver, *avoid)
    ordinal, target = one_ordinal(solver, s), one_target(solver, t)
    vertices = route(*in_memory(solver, ordinal), target, failure)
    return solver.graph.labels.take(vertices).tolist() or None


def routes(
    solver: AnyAnswerer,
    s: Any,
    t: Any,
    avoid: Avoided,
    threads: Any,
    replacements: Any,
    under: Under,
) -> pa.Table:
    threads, replacements = checked_threads(threads), switch("replacements", replacements)
    batch = Batch(solver, s, t, avoid)
    require_memory(8 * batch.size, batch.shape, "routes need at least")
    batch.open()

    def tabulate(answerer: Answerer, trips: Trips, places: Array) -> pa.Table:
        graph, found = answerer.changed_graph, routes_of(answerer, trips)
        taken = links_taken(graph, found, trips.failure)
        columns = {
            "trip": to_arrow(np.repeat(places, link_counts(found))),
            "link": graph.links.labels.take_arrow(taken.link),
            "u": graph.labels.take_arrow(taken.tail),
            "v": graph.labels.take_arrow(taken.head),
            "length": to_arrow(taken.length),
        }
        if replacements and trips.failure.kind == NOTHING:
            before = answered(answerer, trips)
            after = replaced(answerer, trips, before, found, taken, worst_only=False)
            columns["distance"] = to_arrow(after)
        elif replacements:
            columns["distance"] = to_arrow(replaced_under(under, answerer, trips, found, taken))
        return pa.Table.from_arrays([*columns.values()], [*columns])

    if batch.size * solver.graph.n_vertices > 1 << 26 and batch.size > _SAMPLE**2:
        needed = _estimate(batch, tabulate)
        require_memory(needed, batch.shape, "routes need about")
    return _tabulated(batch, tabulate, threads)


def worst_case(solver: AnyAnswerer, s: Any, t: Any, threads: Any) -> pa.Table:
    threads, batch = checked_threads(threads), Batch(solver, s, t, NO_FAILURE)
    require_memory(_WORST_CASE_BYTES * batch.size, batch.shape, "worst cases need")
    batch.open()

    def tabulate(answerer: Answerer, trips: Trips, places: Array) -> pa.Table:
        before, worst, link = worst_cases(answerer, trips)
        at = np.flatnonzero(link != NONE)
        names, order = (
            answerer.changed_graph.links.labels.take_arrow(link[at]),
            np.cumsum(link != NONE) - 1,
        )
        links = names.take(where(link != NONE, to_arrow(order), pa.nulls(len(link), pa.int64())))
        columns = [to_arrow(places), to_arrow(before), to_arrow(worst), links]
        return pa.Table.from_arrays(columns, ["trip", "distance", "worst", "link"])

    return _tabulated(batch, tabulate, threads).drop_columns("trip")


def _tabulated(batch: Batch, tabulate: _Tabulate, threads: int | None) -> pa.Table:
    solver = batch.solver
    # On roads, a route has about as many links as the root of the number of vertices.
    chunk = _LINKS_AT_ONCE // math.isqrt(solver.graph.n_vertices + 1)
    chunk = max(min(chunk, getattr(solver, "chunk", Answerer.chunk) // 16), 32)
    if not isinstance(solver, Pager):

        def work(start: int, stop: int) -> pa.Table:
            return tabulate(solver, batch.valid_trips(start, stop), np.arange(start, stop))

        return pa.concat_tables(each_chunk(work, batch.size, chunk, threads) or [work(0, 0)])

    def of_source(answerer: Answerer, trips: Trips, places: Array) -> list[pa.Table]:
        def work(start: int, stop: int) -> pa.Table:
            return tabulate(answerer, trips.take(slice(start, stop)), places[start:stop])

        return each_chunk(work, len(places) or 1, chunk, threads)

    parts = starmap(of_source, _by_source(solver, batch.valid_trips(0, batch.size)))
    return pa.concat_tables(chain.from_iterable(parts)).sort_by("trip")


def _by_source(pager: Pager, trips: Trips) -> Iterator[tuple[Answerer, Trips, Array]]:
    """A route needs all the tables of its source at once, so a store is read source by source."""
    for places in groups(trips.ordinals):
        answerer, ordinal = in_memory(pager, int(trips.ordinals[places[0]]) if len(places) else 0)
        some = trips.take(places)
        yield answerer, some._replace(ordinals=np.full_like(some.ordinals, ordinal)), places


def _estimate(batch: Batch, tabulate: _Tabulate) -> float:
    """Return the bytes of a whole result, by those of some trips."""
    solver = batch.solver
    count = 4 if isinstance(solver, Pager) else _SAMPLE  # each may read a source's tables
    places = np.random.default_rng(0).integers(batch.size, size=count)
    ordinals, targets, failures = zip(
        *(batch.valid_trips(at, at + 1) for at in places.tolist()), strict=True
    )
    ends = (np.hstack([failure[end] for failure in failures]) for end in (1, 2))
    trips = Trips(np.hstack(ordinals), np.hstack(targets), Failure(batch.kind, *ends))
    parts = _by_source(solver, trips) if isinstance(solver, Pager) else [(solver, trips, places)]
    return float(sum(tabulate(*part).nbytes for part in parts) / count * batch.size)
