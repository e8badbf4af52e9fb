"""What answers queries in vertex numbers, whether it looks them up or searches."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, indices
from fastoracle_kernels.routes.walk import Routes
from fastoracle_kernels.tables.queries import NOTHING, VERTEX, first_non_edge

from .._graphs.inner import InnerGraph
from .._labels.kinds import IntegerLabels, Labels

LINK = VERTEX + 1  # a kind of failure that tables do not know


class Failure(NamedTuple):
    """One failure, or one for each query. A failed vertex or link is both `u` and `v`."""

    kind: int = NOTHING
    u: Any = 0
    v: Any = 0

    def take(self, rows: Any) -> "Failure":
        if self.kind == NOTHING:
            return self
        u = self.u[rows]
        return Failure(self.kind, u, u if self.v is self.u else self.v[rows])


class Trips(NamedTuple):
    """Queries as columns. Where a failed vertex or link is NONE, nothing fails."""

    ordinals: Array
    targets: Array
    failure: Failure

    @classmethod
    def one(cls, ordinal: int, target: int, failure: Failure) -> "Trips":
        ordinals, targets, u, v = np.array([[ordinal], [target], [failure.u], [failure.v]], Index)
        return cls(ordinals, targets, Failure(failure.kind, u, v))

    def take(self, rows: Any) -> "Trips":
        return Trips(self.ordinals[rows], self.targets[rows], self.failure.take(rows))

    def intact(self) -> "Trips":
        return Trips(self.ordinals, self.targets, Failure())


class Answerer(ABC):
    """An ordinal is a place in `sources`. Under EDGE, a pair (v, v) fails nothing."""

    graph: InnerGraph  # for labels, and to tell which pairs are edges
    sources: Array
    ordinals: IntegerLabels  # finds the ordinal of a vertex
    vertex_failures: bool
    takes_links = False  # whether a failure may be a LINK; if not, it is restated as edges
    chunk = 1 << 16  # the queries in one task of a thread
    # One query, in arcs of a breadth-first search. Queries that share an end and a failure are
    # answered by a search where that costs less. With 0, they never are.
    query_cost = 0.0
    likes_order = False  # whether scattered queries repay being sorted
    # Takes a vertex, whether to go backward, and one failure, and returns all distances from or to
    # that vertex. If it is None, a plain search serves.
    row: Callable[[int, bool, Failure], Array] | None = None

    @property
    def changed_graph(self) -> InnerGraph:
        """The graph whose links and lengths the answers are about."""
        return self.graph

    @property
    def link_labels(self) -> Labels:
        return self.graph.links.labels

    @property
    def has_rows(self) -> bool:
        """Whether a whole row has the very bits of its single answers.

        A search adds lengths up in another order than tables do, which only whole numbers survive.
        """
        return self.graph.integral

    @abstractmethod
    def answer(self, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
        """Fill `out`. Return -1, or the first query whose pair is not an edge."""

    @abstractmethod
    def routes(self, ordinals: Array, targets: Array, failure: Failure) -> Routes:
        """Return the vertices of a shortest route for each valid query."""

    def first_non_edge(self, u: Array, v: Array) -> int:
        """Return the first pair that cannot fail because it is no edge, or -1."""
        return first_non_edge(self.graph.csr, frozen(u, Index), frozen(v, Index))

    def answer_one(self, ordinal: int, target: int, kind: int, u: int, v: int) -> float:
        """Return the distance, or NaN if the pair is not an edge."""
        out = np.empty(1)
        bad = self.answer(*Trips.one(ordinal, target, Failure(kind, u, v)), out)
        return out.item() if bad < 0 else np.nan

    def distances(self, ordinal: Any, target: Any, failure: Failure) -> Array:
        """Answer queries that are known to be valid. Each argument is a number or a column."""
        given = np.broadcast_arrays(ordinal, target, failure.u, failure.v)
        ordinals, targets, u, v = (indices(len(column), column) for column in given)
        out = np.empty(len(ordinals))
        self.answer(ordinals, targets, Failure(failure.kind, u, v), out)
        return out

    def replacements(
        self, ordinals: Array, routes: Routes, failure: Failure, out: Array, worst_only: bool
    ) -> None:
        """Lower `out` to the distance under `failure`. Both have a row for each link of a route.

        With `worst_only`, all rows but the greatest of each trip may be left too high, as long as
        they stay below that one.
        """
        self._replace(ordinals, routes, trip_of_each_link(routes), slice(None), failure, out)

    def _replace(
        self, ordinals: Array, routes: Routes, trips: Array, rows: Any, failure: Failure, out: Array
    ) -> None:
        """Ask about some rows one by one."""
        targets, after = routes.vertices[routes.first[1:][trips] - 1], np.empty(len(trips))
        self.answer(frozen(ordinals[trips]), targets, failure.take(rows), after)
        out[rows] = np.minimum(out[rows], after)


def link_counts(routes: Routes) -> Array:
    return np.asarray(np.maximum(np.diff(routes.first) - 1, 0))


def trip_of_each_link(routes: Routes) -> Array:
    return np.repeat(np.arange(len(routes.first) - 1), link_counts(routes))
