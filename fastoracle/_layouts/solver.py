"""An oracle in terms of vertex numbers. Labels and input checks lie outside, in the gate."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, indices
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.queries.single import answer_one
from fastoracle_kernels.tables.queries import NOTHING, Queries

from .._graphs.inner import InnerGraph
from .._labels.kinds import IntegerLabels, RangeLabels
from .base import Layout, Tables, held_bytes
from .hubs import Hubs
from .separate import SeparateBuilder


class Failure(NamedTuple):
    """One failure, or one for each query. A failed vertex is both `u` and `v`."""

    kind: int = NOTHING
    u: Any = 0
    v: Any = 0


class Solver:
    """An ordinal is a place in `sources`."""

    def __init__(self, layout: Layout, sources: Array, tables: Tables) -> None:
        self.layout = layout
        self.graph = layout.graph
        self.sources = frozen(sources, Index)
        self.tables = tables
        # Finds the ordinal of a vertex.
        self.ordinals: IntegerLabels = (
            RangeLabels(range(len(sources)))
            if isinstance(layout, Hubs)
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
        return Solver, (self.layout, self.sources, self.tables)

    @property
    def nbytes(self) -> int:
        return held_bytes(self.tables)

    @cached_property
    def answer_one(self) -> Any:
        """Takes ordinal, target, and the fields of a failure. Returns NaN if that is no edge."""
        return bound(answer_one, self.tables, self.graph.csr, example=(0, 0, NOTHING, 0, 0))

    def answer(self, ordinals: Array, targets: Array, failure: Failure, out: Array) -> int:
        """Fill `out`. Return -1, or the first query whose pair is not an edge."""
        ends = (targets, targets) if failure.kind == NOTHING else (failure.u, failure.v)
        columns = (frozen(column, Index) for column in (ordinals, targets, *ends))
        return self.layout.answer(self.tables, Queries(failure.kind, *columns), out)

    def distances(self, ordinal: Any, target: Any, failure: Failure) -> Array:
        """Answer queries that are known to be valid. Each argument is a number or a column."""
        given = np.broadcast_arrays(ordinal, target, failure.u, failure.v)
        ordinals, targets, u, v = (indices(len(column), column) for column in given)
        out = np.empty(len(ordinals))
        self.answer(ordinals, targets, Failure(failure.kind, u, v), out)
        return out
