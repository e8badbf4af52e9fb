"""The harm of whole scenarios: a plain search, which is then repaired for each closure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.analysis.scenario_impact import Room, Scenarios, sum_scenarios
from fastoracle_kernels.analysis.totals import HARM
from fastoracle_kernels.base.arrays import Index, frozen
from fastoracle_kernels.closures.barriers import CHANGED_PAIR
from fastoracle_kernels.closures.front import new_scratch
from fastoracle_kernels.closures.plain import search_all
from fastoracle_kernels.closures.repair import Affected, Searched

from ..._base.reuse import Pool
from ..._graphs.inner import InnerGraph
from ..._scenarios.changes import Changes
from ..trips import Trips
from .totals import Harm, entries_of

_ENOUGH_PARTS = 64  # to keep threads busy and to show progress, where there are few searches
_LEAST_SHARE = 16  # scenarios, which repay the plain search that each share begins with


class Repairs:
    """Finds the harm for one search and one share of the scenarios at a time, on any machine."""

    def __init__(self, graph: InnerGraph, closures: Sequence[Changes], trips: Trips) -> None:
        self._graph, self._closures, self._trips = graph, closures, trips
        barriers = [closure.barriers for closure in closures]
        self._first = np.cumsum([0, *map(len, barriers)])
        self._barriers = np.concatenate([np.empty(0, CHANGED_PAIR), *barriers], dtype=CHANGED_PAIR)
        shares = min(_ENOUGH_PARTS // max(trips.n_searches, 1), len(closures) // _LEAST_SHARE)
        self._shares = max(shares, 1)
        self._rooms = Pool(self._new_room)

    def __reduce__(self) -> tuple[Any, ...]:
        return Repairs, (self._graph, self._closures, self._trips)

    def __len__(self) -> int:
        return self._trips.n_searches * self._shares

    def __call__(self, part: int) -> Harm:
        return self._rooms.run(self._harm, *divmod(part, self._shares))

    def _new_room(self) -> Room:
        scratch = new_scratch(self._graph.network, self._graph.reversed_network)
        fronts = scratch.ahead, scratch.behind
        outward, inward = reversed(fronts) if self._trips.backward else fronts
        changes = Affected(scratch.route, scratch.bound, scratch.spare)
        return Room(outward, inward, scratch.marks, changes)

    def _harm(self, room: Room, ordinal: int, share: int) -> Harm:
        trips = self._trips
        starts = frozen(trips.starts if trips.together else trips.starts[[ordinal]], Index)
        search_all(room.outward, room.marks, self._barriers[:0], starts)
        origin = Searched(starts, frozen(room.outward.cost.copy()))
        volume = trips.volume_of(ordinal, self._graph.n_vertices)
        start, stop = (at * len(self._closures) // self._shares for at in (share, share + 1))
        scenarios = Scenarios(self._first[start : stop + 1], self._barriers)
        totals = np.zeros(stop - start, HARM)
        sum_scenarios(origin, volume, not trips.together, scenarios, room, totals)
        entries = entries_of(totals)
        entries["failure"] += start
        return Harm(entries, 0.0 if share else float(volume[origin.distance == np.inf].sum()))
