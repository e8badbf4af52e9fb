"""The impact of whole scenarios.

Where a scenario only lengthens trips, one search from each origin is repaired for it. One that
can shorten them is searched afresh.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.nearest import distances, from_facilities
from fastoracle_kernels.analysis.scenario_impact import Scenarios, Scratch, sum_scenarios
from fastoracle_kernels.analysis.totals import COLUMNS, TOTALS
from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.closures.changed_pairs import CHANGED_PAIR
from fastoracle_kernels.closures.front import new_scratch
from fastoracle_kernels.closures.plain import search_all
from fastoracle_kernels.closures.repair import Affected, Searched
from fastoracle_kernels.replacement.search import search

from ..._base.reuse import Pool
from ..._graphs.inner import InnerGraph
from ..._querying.results import labelled_table
from ..._scenarios.changes import Changes
from ..by_link import scenario_names
from ..run import Run, Searches
from ..searches import differs, open_starts
from ..trips import Trips
from .totals import finished

_GAINS = "shortened", "total_decrease"
_ROW = np.dtype([(name, np.float64) for name in (*COLUMNS, "stranded", *_GAINS)])
_ENOUGH_PARTS = 64  # to keep threads busy and to show progress, where there are few searches
_LEAST_SHARE = 16  # scenarios, which repay the plain search that each share begins with


class _Part(NamedTuple):
    """What some consecutive scenarios do to the trips of some searches."""

    first: int
    rows: Array
    unrouted: float  # the volume that has no route to begin with


def scenario_impact(
    graph: InnerGraph, scenarios: Mapping[Any, Changes], trips: Trips, run: Run
) -> pa.Table:
    """Return a row for each scenario, by its name."""
    columns = finished(trips, *scenario_totals(graph, list(scenarios.values()), trips, run))
    return labelled_table(graph, {}, columns).add_column(0, "scenario", scenario_names(scenarios))


def scenario_totals(
    graph: InnerGraph, scenarios: Sequence[Changes], trips: Trips, run: Run
) -> tuple[dict[str, Array], float]:
    """Return the columns by scenario, and the volume that has no route to begin with."""
    rows, unrouted = np.zeros(len(scenarios), _ROW), 0.0
    shortens = np.array([changes.shortens for changes in scenarios], bool)
    for method, is_chosen in (Repairs, ~shortens), (FreshSearches, shortens):
        if chosen := np.flatnonzero(is_chosen).tolist():
            searches: Searches[_Part] = method(graph, [scenarios[at] for at in chosen], trips)
            add_up = partial(_add_up, len(chosen))
            with run.results("impact", searches, add_up) as parts:
                _, rows[chosen], unrouted = add_up(parts)
    closes_vertices = any(len(changes.vertices) for changes in scenarios)
    names = (
        *COLUMNS,
        *(["stranded"] if closes_vertices else []),
        *(_GAINS if shortens.any() else []),
    )
    return {name: rows[name] for name in names}, unrouted


def _add_up(n_scenarios: int, parts: Iterable[_Part]) -> _Part:
    rows, unrouted = np.zeros(n_scenarios, _ROW), 0.0
    for part in parts:
        share = rows[part.first : part.first + len(part.rows)]
        for name in _ROW.names or ():
            combine = np.maximum if name == "max_increase" else np.add
            combine(share[name], part.rows[name], out=share[name])
        unrouted += part.unrouted
    return _Part(0, rows, unrouted)


class _Origin(NamedTuple):
    """The trips of one search that count: they go somewhere, and have a route to begin with."""

    starts: Array
    before: Array  # by vertex, like the next
    volume: Array
    unrouted: float
    is_end: bool  # whether the one start is an end of every trip

    @classmethod
    def of(cls, trips: Trips, ordinal: int, before: Array) -> "_Origin":
        starts, volume = trips.starts_of(ordinal), trips.volume_of(ordinal, len(before))
        unrouted = float(volume[before == np.inf].sum())
        volume[before == np.inf] = 0
        if not trips.together:
            volume[starts] = 0
        return cls(starts, before, volume, unrouted, not trips.together)

    def stranded(self, closed: Array) -> float:
        """Return the volume that starts or ends at some distinct vertices."""
        is_all = self.is_end and self.starts[0] in closed
        return float(self.volume.sum() if is_all else self.volume[closed].sum())


class Repairs:
    """Takes one search and one share of the scenarios at a time, on any machine."""

    def __init__(self, graph: InnerGraph, scenarios: Sequence[Changes], trips: Trips) -> None:
        self._graph, self._scenarios, self._trips = graph, scenarios, trips
        pairs = [changes.pairs for changes in scenarios]
        self._first = np.cumsum([0, *map(len, pairs)])
        self._pairs = np.concatenate([np.empty(0, CHANGED_PAIR), *pairs], dtype=CHANGED_PAIR)
        closed = enumerate(changes.vertices for changes in scenarios)
        self._closed = {at: np.unique(vertices) for at, vertices in closed if len(vertices)}
        shares = min(_ENOUGH_PARTS // max(trips.n_searches, 1), len(scenarios) // _LEAST_SHARE)
        self._shares = max(shares, 1)
        self._scratches = Pool(self._new_scratch)

    def __reduce__(self) -> tuple[Any, ...]:
        return Repairs, (self._graph, self._scenarios, self._trips)

    def __len__(self) -> int:
        return self._trips.n_searches * self._shares

    def __call__(self, part: int) -> _Part:
        return self._scratches.run(self._repair, *divmod(part, self._shares))

    def _new_scratch(self) -> Scratch:
        scratch = new_scratch(self._graph.network, self._graph.reversed_network)
        fronts = scratch.ahead, scratch.behind
        outward, inward = reversed(fronts) if self._trips.backward else fronts
        affected = Affected(scratch.route, scratch.before, scratch.after)
        return Scratch(outward, inward, scratch.marks, affected)

    def _repair(self, scratch: Scratch, ordinal: int, share: int) -> _Part:
        starts = frozen(self._trips.starts_of(ordinal), Index)
        search_all(scratch.outward, scratch.marks, self._pairs[:0], starts)
        origin = _Origin.of(self._trips, ordinal, frozen(scratch.outward.cost.copy()))
        start, stop = (at * len(self._scenarios) // self._shares for at in (share, share + 1))
        scenarios = Scenarios(self._first[start : stop + 1], self._pairs)
        totals, rows = np.zeros(stop - start, TOTALS), np.zeros(stop - start, _ROW)
        searched = Searched(starts, origin.before)
        sum_scenarios(searched, origin.volume, origin.is_end, scenarios, scratch, totals)
        rows[list(COLUMNS)] = totals
        for at, closed in self._closed.items():
            if start <= at < stop:
                rows["stranded"][at - start] = origin.stranded(closed)
        return _Part(start, rows, 0.0 if share else origin.unrouted)


class FreshSearches:
    """Takes one scenario and one search at a time, on any machine."""

    def __init__(self, graph: InnerGraph, scenarios: Sequence[Changes], trips: Trips) -> None:
        self._graph, self._scenarios, self._trips = graph, scenarios, trips
        # Parts come in order, so only the last few changed networks are in use.
        self._changed = lru_cache(4)(lambda at: scenarios[at].applied(graph))

    def __reduce__(self) -> tuple[Any, ...]:
        return FreshSearches, (self._graph, self._scenarios, self._trips)

    def __len__(self) -> int:
        return len(self._scenarios) * self._trips.n_searches

    def __call__(self, part: int) -> _Part:
        at, ordinal = divmod(part, self._trips.n_searches)
        changes, changed = self._scenarios[at], self._changed(at)
        before = self._distances(self._graph, self._trips.starts_of(ordinal))
        origin, row = _Origin.of(self._trips, ordinal, before), np.zeros(1, _ROW)
        row["stranded"] = origin.stranded(np.unique(changes.vertices))
        starts = open_starts(origin.starts, changes)
        if len(starts) or not origin.is_end:
            after = self._distances(changed, starts)
            origin.volume[changes.vertices] = 0
            moved = differs(self._graph, changed, before, after) & (origin.volume > 0)
            _summarize(after[moved] - before[moved], origin.volume[moved], row)
        return _Part(at, row, 0.0 if at else origin.unrouted)

    def _distances(self, graph: InnerGraph, starts: Array) -> Array:
        network = graph.reversed_network if self._trips.backward else graph.network
        if len(starts) == 1:
            return distances(search(network, int(starts[0]))[0], graph.n_vertices)
        return distances(search(*from_facilities(network, starts))[0], graph.n_vertices)


def _summarize(change: Array, volume: Array, row: Array) -> None:
    longer, shorter = (change > 0) & (change < np.inf), change < 0
    row["detoured"], row["shortened"] = volume[longer].sum(), volume[shorter].sum()
    row["disconnected"] = volume[change == np.inf].sum()
    row["total_increase"] = (volume[longer] * change[longer]).sum()
    row["total_decrease"] = (volume[shorter] * -change[shorter]).sum()
    row["max_increase"] = change[longer].max(initial=0)
