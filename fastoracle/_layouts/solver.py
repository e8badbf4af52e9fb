"""An oracle in terms of vertex numbers. Labels and validation lie outside."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, grown
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.containers.csr import is_tiny
from fastoracle_kernels.hubs.index import HubTables
from fastoracle_kernels.queries.single import ScalarKernel
from fastoracle_kernels.replacement.search import Network
from fastoracle_kernels.routes.walk import GROUP, Routes, new_scratch, walk
from fastoracle_kernels.tables.queries import NOTHING, Queries

from .._base.reuse import Pool
from .._graphs.inner import InnerGraph
from .._labels.kinds import IntegerLabels, RangeLabels
from .answerer import Answerer, Failure, link_counts
from .base import Layout, Tables, held_bytes
from .hubs import Hubs
from .separate import SeparateBuilder

__all__ = ["Failure", "Solver"]

_HUB_QUERY_COST = 30
_CACHED_BYTES = 1 << 26  # smaller tables are found in the processor's cache in any order
# Up to so many queries, batches loop over the scalar kernel. That loses less time than loading the
# layout's own batch kernel from the cache would, let alone compiling it.
_STAGED_FROM = 1 << 14
_USUAL_ROUTE = 512  # vertices; only the first guess at the space that routes need


class Solver(Answerer):
    """Answers by looking up tables."""

    origin: tuple[Any, ...] | None = None  # what to pickle instead of mapped tables
    _asked = 0  # queries in batches

    def __init__(self, layout: Layout, sources: Array, tables: Tables) -> None:
        self.layout = layout
        self.graph = layout.graph
        self.sources = frozen(sources, Index)
        self.tables = tables
        self.vertex_failures = layout.vertex_failures
        if isinstance(layout, Hubs):
            self.query_cost, self.likes_order = _HUB_QUERY_COST, self.nbytes > _CACHED_BYTES
        self.ordinals = (
            RangeLabels(range(len(sources)))
            if layout.any_pair
            else IntegerLabels(frozen(sources, np.int64))
        )

    @classmethod
    def afresh(cls, graph: InnerGraph, source: int, vertex_failures: bool) -> "Solver":
        """Build the tables of one source."""
        builder = SeparateBuilder(graph, np.array([source], Index), vertex_failures)
        layout, (columns, extent) = builder.layout, builder.make(0)
        tables = layout.allocate([0], [extent])
        layout.fill(tables, 0, columns)
        return cls(layout, builder.roots, tables)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.origin or (type(self), (self.layout, self.sources, self.tables))

    @property
    def nbytes(self) -> int:
        return held_bytes(self.tables)

    @cached_property
    def answer_one(self) -> Any:
        """Takes ordinal, target, and the fields of a failure. Returns NaN if that is no edge."""
        return self._scalar_kernel.answer_one

    @cached_property
    def _scalar_kernel(self) -> ScalarKernel:
        return ScalarKernel(self.tables, self.graph.csr)

    def answer(self, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
        queries = _queries(ordinals, targets, failure)
        self._asked += len(out)
        if self._asked < _STAGED_FROM or is_tiny(self.graph.n_vertices, len(self.graph.csr.head)):
            return self._scalar_kernel.answer(queries, out)
        return self.layout.answer(self.tables, queries, out)

    def routes(self, ordinals: Array, targets: Array, failure: Failure) -> Routes:
        return self._walkers.run(_Walker.routes, _queries(ordinals, targets, failure))

    def replacements(
        self, ordinals: Array, routes: Routes, failure: Failure, out: Array, worst_only: bool
    ) -> None:
        if not isinstance(self.tables, HubTables):
            super().replacements(ordinals, routes, failure, out, worst_only)
            return
        from fastoracle_kernels.routes.replacements import lower_in_core

        rows = lower_in_core(self.tables, routes, worst_only, out)
        trips = link_counts(routes).cumsum().searchsorted(rows, "right")
        self._replace(ordinals, routes, trips, rows, failure, out)

    @cached_property
    def _walkers(self) -> Pool["_Walker"]:
        return Pool(partial(_Walker, self.tables, self.graph.reversed_network, self.sources))


class _Walker:
    """One thread's memory for walking routes, and the kernel that is bound to it."""

    def __init__(self, tables: Tables, reverse: Network, sources: Array) -> None:
        self._fixed, self._n_vertices = (tables, reverse, sources), len(reverse.csr.first) - 1
        self._n_visits = GROUP * _USUAL_ROUTE
        self._walk = self._bind()

    def routes(self, queries: Queries) -> Routes:
        count, done = len(queries.target), 0
        size = count * min(_USUAL_ROUTE, self._n_vertices) + self._n_visits
        first, vertices = np.zeros(count + 1, np.int64), np.empty(size, Index)
        while (done := self._walk(queries, done, Routes(first, vertices))) < count:
            if first[done] + self._n_visits <= len(vertices):  # so the visits did not fit
                self._n_visits *= 4
                self._walk = self._bind()
            vertices = grown(vertices, first[done], 2 * first[done] + self._n_visits)
        return Routes(first, vertices[: first[-1]])

    def _bind(self) -> Callable[..., int]:
        none = np.empty(0, Index)
        scratch = new_scratch(self._fixed[0], self._n_vertices, self._n_visits)
        example = _queries(none, none, Failure()), 0, Routes(np.empty(0, np.int64), none)
        return bound(walk, *self._fixed, scratch, example=example)


def _queries(ordinals: Array, targets: Array, failure: Failure) -> Queries:
    ends = (targets, targets) if failure.kind == NOTHING else (failure.u, failure.v)
    return Queries(failure.kind, *(frozen(column, Index) for column in (ordinals, targets, *ends)))
