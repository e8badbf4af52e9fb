"""Distances and routes under a scenario, in vertex numbers."""

from functools import cached_property

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.closures.edits import ADD
from fastoracle_kernels.closures.repair import Affected
from fastoracle_kernels.closures.trips import Answers
from fastoracle_kernels.closures.usual_routes import prefer_usual
from fastoracle_kernels.replacement.search import ROUNDING
from fastoracle_kernels.routes.walk import Routes
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._graphs.inner import InnerGraph
from .._labels import Labels
from .._layouts.answerer import LINK, Failure, Trips
from .._layouts.searched import Searched
from .._querying.link_routes import picked, routes_of
from .._querying.paged import AnySolver, Pager, in_memory
from .._searching.cells import customized
from .._searching.edit_log import NO_PAIRS, edits_of
from .._searching.overlay import MANY_CHANGES, OverlaySearches, has_no_new_arc
from .._searching.plain import PlainSearcher, plain_searches
from .._searching.searches import Searches
from .applied import link_labels
from .changes import Changes
from .methods import method_for, method_of

_ARCS_A_TRIP = 100  # an overlay is made for so many in the time that a new link costs a trip
_FEW_PAIRS = 8  # look-ups show more quickly than a search that a trip passes none of so many


class ScenarioSolver(Searched):
    """Making one costs nothing: whatever takes time for the whole graph waits for its use."""

    vertex_failures = True

    def __init__(self, solver: AnySolver, changes: Changes) -> None:
        self.solver, self.changes = solver, changes
        self.log, self.new_ends = changes.log, changes.new[:2]
        self.graph, self.sources, self.ordinals = solver.graph, solver.sources, solver.ordinals

    @cached_property
    def changed_graph(self) -> InnerGraph:
        return self.changes.applied(self.graph)

    @cached_property
    def link_labels(self) -> Labels:
        return link_labels(self.graph.links, len(self.changes.new.u))

    @property
    def has_rows(self) -> bool:
        """A scenario's last digits may follow its method, unless the tables have the answers."""
        return self.graph.integral or self._in_tables() is None

    def first_non_edge(self, u: Array, v: Array) -> int:
        """What was an edge stays one when it is closed, and a new link makes one."""
        rows = np.arange(len(u))
        if len(self.changes.new.u):
            edits = self.log.edits
            keys = edits_of(self.graph, ADD, np.array(u, Index), np.array(v, Index))["key"]
            rows = rows[~np.isin(keys, edits["key"][edits["action"] == ADD])]
        bad = super().first_non_edge(u[rows], v[rows])
        return int(rows[bad]) if bad >= 0 else -1

    def method(self, n_trips: int, has_failures: bool) -> tuple[Searches, Records]:
        searches, junctions = method_of(self.solver)
        log, n_new = self.log, len(self.changes.new.u)
        if junctions is None:
            return self._plain
        is_large = n_trips >= self.chunk or len(log.pairs) > MANY_CHANGES  # a chunk is one of many
        if n_new and (is_large or n_trips * n_new * _ARCS_A_TRIP > len(self.graph.csr.head)):
            return self._on_new_overlay
        if (weights := log.weights) is None:
            return searches, log.pairs
        if weights.searches is None:  # views that are made from this one share it
            assert isinstance(searches, OverlaySearches)
            weights.searches = OverlaySearches(
                customized(searches.overlay.cells, weights.csr), weights.csr
            )
        return weights.searches, log.pairs

    def answer_one(self, ordinal: int, target: int, kind: int, u: int, v: int) -> float:
        if kind != NOTHING:
            return super().answer_one(ordinal, target, kind, u, v)
        if failure := self._in_tables():
            return float(self.solver.answer_one(ordinal, target, *failure))
        searches, changes = self.method(1, False)
        distance = searches.one(changes, self.sources[ordinal], target)
        if self._keeps_digits():
            return float(
                _usual_if_tied(distance, self.solver.answer_one(ordinal, target, *Failure()))
            )
        return distance

    def answer(self, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
        solver = self.solver
        if failure.kind != NOTHING or isinstance(solver, Pager):
            return super().answer(ordinals, targets, failure, out)
        if single := self._in_tables():
            out[:] = solver.distances(ordinals, targets, single)
            return -1
        rows = self._may_change(ordinals, targets, out)
        found = np.empty(len(out))[rows]
        super().answer(ordinals[rows], targets[rows], failure, found)
        if self._keeps_digits():
            found = _usual_if_tied(found, solver.distances(ordinals[rows], targets[rows], failure))
        out[rows] = found
        return -1

    def row(self, vertex: int, backward: bool, failure: Failure) -> Array:
        """A plain search serves where the overlay would have to be made, or lacks an arc."""
        searches, changes = self.method(1, True) if self.solver.layout.any_pair else self._plain
        if not has_no_new_arc(changes):
            searches, changes = self._plain
        row = searches.row(self.changes_with(changes, failure), vertex, backward)
        if self._keeps_digits() and not (backward or self.solver.layout.any_pair):
            ordinal, everyone = self.ordinals.find_one(vertex), np.arange(len(row))
            row = _usual_if_tied(row, self.solver.distances(ordinal, everyone, Failure()))  # type: ignore[union-attr]
        return row

    def routes(self, ordinals: Array, targets: Array, failure: Failure) -> Routes:
        searches, trips = self.trips(ordinals, targets, failure)
        found, usual = searches.routes(trips), self._usual_routes(Trips(ordinals, targets, failure))
        limits = found.distance * (1 + 4 * self._rounding)
        limits[found.distance == np.inf] = -1
        out = Answers(
            limits, found.first.copy(), np.empty(len(found.vertices) + len(usual.vertices), Index)
        )
        csr = self.graph.csr if self.log.weights is None else self.log.weights.csr
        trips = trips._replace(changes=self.log.pairs)
        prefer_usual(
            csr, self.graph.directed, trips, Answers(limits, *map(np.array, usual)), found, out
        )
        return Routes(out.first, out.vertices[: out.first[-1]])

    def affected(self, ordinal: int) -> Affected:
        """Return the vertices whose distance changes, in order."""
        source, plain = int(self.sources[ordinal]), plain_searches(self.graph)
        if self._plain[0] is plain:
            found = plain.pool.run(PlainSearcher.affected, self.log.pairs, source)
            if found is not None:
                return Affected(*(column[found.vertex.argsort()] for column in found))
        before, after = plain.row(NO_PAIRS, source), self._plain[0].row(self._plain[1], source)
        limit = 1 + 4 * self._rounding
        changed = np.flatnonzero((after > before * limit) | (before > after * limit))
        return Affected(changed.astype(Index), before[changed], after[changed])

    @cached_property
    def _plain(self) -> tuple[Searches, Records]:
        if self.log.weights is None and not self.changes.shortens:
            return plain_searches(self.graph), self.log.pairs
        return plain_searches(self.changed_graph), self._closed_vertices()

    @cached_property
    def _on_new_overlay(self) -> tuple[Searches, Records]:
        """The oracle's order serves for a graph with more links too."""
        junctions = method_of(self.solver).junctions
        return method_for(self.changed_graph, junctions).searches, self._closed_vertices()

    @cached_property
    def _rounding(self) -> float:
        lengths = self.log.pairs["after"]
        if self.log.weights is not None:
            lengths = np.append(lengths, self.log.weights.csr.weight)
        lengths = lengths[lengths < np.inf]
        is_whole = np.all(lengths == np.rint(lengths)) and lengths.sum() < 2.0**52
        return self.graph.network.rounding if is_whole else ROUNDING

    def _closed_vertices(self) -> Records:
        return self.log.pairs[self.log.pairs["u"] == self.log.pairs["v"]]

    def _keeps_digits(self) -> bool:
        """Whether to ask the tables too, so that an unchanged distance keeps its last digit."""
        return not (self.graph.integral or self.log.weights or isinstance(self.solver, Pager))

    def _in_tables(self) -> Failure | None:
        """Return the failure that the scenario amounts to, if it is one that the tables know."""
        pairs, solver = self.log.pairs, self.solver
        if len(pairs) > 1 or self.log.weights is not None or isinstance(solver, Pager):
            return None
        if not len(pairs):
            return Failure()
        u, v, _, after = pairs.item()
        is_known = solver.vertex_failures if u == v else not self.graph.has_parallel_arcs
        if after < np.inf or not is_known or solver.takes_links:
            return None
        return Failure(VERTEX if u == v else EDGE, u, v)

    def _may_change(self, ordinals: Array, targets: Array, out: Array) -> Array | slice:
        """Where searches are plain, answer from hub labels the trips that pass no changed pair."""
        solver, pairs = self.solver, self.log.pairs
        has_labels = solver.layout.name == "hubs" and self.log.weights is None
        if not has_labels or len(pairs) > _FEW_PAIRS or method_of(solver).junctions is not None:
            return slice(None)
        n_runs = min(np.count_nonzero(ends[1:] != ends[:-1]) + 1 for ends in (ordinals, targets))
        if self.changes.shortens or n_runs * plain_searches(self.graph).trips_in_a_row < len(out):
            return slice(None)
        assert not isinstance(solver, Pager)
        out[:] = solver.distances(ordinals, targets, Failure())
        through = np.full(len(out), np.inf)
        for u, v, length, _ in pairs.tolist():
            for x, y in [(u, v), (v, u)][: 1 if self.graph.directed else 2]:
                there, onward = (
                    solver.distances(ordinals, x, Failure()),
                    solver.distances(y, targets, Failure()),
                )
                np.minimum(through, there + length + onward, out=through)
        return np.flatnonzero(through <= out * (1 + 2**16 * self._rounding))

    def _usual_routes(self, trips: Trips) -> Routes:
        """Return the oracle's own routes: under the trips' failures, where it knows those."""
        kind, u, v = trips.failure
        is_unknown = kind == VERTEX and not self.solver.vertex_failures
        is_unknown |= kind == LINK and u.max(initial=0) >= len(self.graph.links)
        is_unknown |= kind == EDGE and super().first_non_edge(frozen(u), frozen(v)) >= 0
        trips = trips.intact() if is_unknown else trips
        if not isinstance(self.solver, Pager):
            return routes_of(self.solver, trips)
        order, parts = trips.ordinals.argsort(kind="stable"), []
        for rows in np.split(order, np.flatnonzero(np.diff(trips.ordinals[order])) + 1):
            solver, ordinal = in_memory(self.solver, int(trips.ordinals[rows[0]]))
            some = trips.take(rows)._replace(ordinals=np.full(len(rows), ordinal, Index))
            parts.append(routes_of(solver, some))
        return picked(parts, order.argsort())


def _usual_if_tied(found: Array | float, usual: Array | float) -> Array:
    limit = 1 + 4 * ROUNDING
    return np.where((found <= usual * limit) & (usual <= found * limit), usual, found)
