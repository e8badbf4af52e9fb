"""An oracle in terms of vertex numbers. Labels and input checks lie outside, in the gate."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, indices
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.queries.single import answer_one
from fastoracle_kernels.tables.queries import NOTHING, Queries

from .._labels.kinds import IntegerLabels
from .base import Layout, Tables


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
        self.ordinals = IntegerLabels(frozen(sources, np.int64))  # finds the ordinal of a vertex

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self.layout, self.sources, self.tables)

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self.tables if isinstance(part, np.ndarray))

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
