"""An oracle with many things closed at once, as users see it."""

from functools import partial
from typing import Any, overload

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fastoracle_kernels.base.arrays import Array

from .._base.threads import thread_count
from .._layouts.solver import Failure
from .._querying import routes
from .._querying.broadcast import common_shape, new_result, spread
from .._querying.distance import answer_any
from .._querying.paged import AnySolver, in_memory
from .._querying.results import labelled_table
from .._querying.types import Distances, Label, OneOrMany
from .._querying.validation import Operand, one_ordinal, one_target
from .arguments import closure_of
from .changes import Changes
from .solver import closure_solver

_One = int | str | np.integer[Any]
_Many = list[Any] | range | NDArray[Any]
_PLAIN = {int: int, str: str, np.int64: int, np.int32: int, np.uint32: int, np.str_: str}


class Scenario:
    """Exact distances while some edges, vertices and links are closed. Made by `Oracle.without`.

    It shares the oracle's tables, is immutable and picklable, and is safe to query from many
    threads. Its answers are searches that the tables guide. The examples use a ladder::

        0 - 1 - 2
        |   |   |
        3 - 4 - 5

    >>> from fastoracle import build
    >>> oracle = build([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)], sources=[0])
    >>> closed = oracle.without(edges=[(0, 1), (1, 4)])
    >>> closed.distance(0, [1, 2, 5])
    array([5., 4., 3.])
    >>> closed.path(0, 1)
    [0, 3, 4, 5, 2, 1]
    >>> closed.affected(0).to_pydict()
    {'target': [1, 2], 'before': [1.0, 2.0], 'after': [5.0, 4.0]}
    """

    def __init__(self, solver: AnySolver, closure: Changes) -> None:
        self._solver, self._closure = solver, closure
        self._searches = closure_solver(solver)

    @classmethod
    def of(cls, solver: AnySolver, edges: Any, vertices: Any, links: Any) -> "Scenario":
        return cls(solver, closure_of(solver, edges, vertices, links))

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self._solver, self._closure)

    @overload
    def distance(self, s: _One, t: _One, *, threads: int | None = None) -> float: ...
    @overload
    def distance(self, s: _Many, t: OneOrMany, *, threads: int | None = None) -> Distances: ...
    @overload
    def distance(self, s: OneOrMany, t: _Many, *, threads: int | None = None) -> Distances: ...
    @overload
    def distance(self, s: OneOrMany, t: OneOrMany, *, threads: int | None = None) -> Any: ...
    def distance(self, s: Any, t: Any, *, threads: int | None = None) -> Any:
        """Return the distance from `s` to `t` under the closure.

        Parameters
        ----------
        s : label or array_like of labels
            Sources of the oracle.
        t : label or array_like of labels
            Any vertices. They broadcast against `s` as in numpy. Ask for many in one call, since
            trips with an end in common can share a search.
        threads : int, optional
            For large batches; by default one for each core.

        Returns
        -------
        float or numpy.ndarray of float64
            A float for two labels. It is `inf` where no route is left, or either end is closed.

        Raises
        ------
        NotFoundError
            If `s` is not a source, or `t` is not a vertex.
        """
        solver, closure = self._solver, self._closure
        if not len(closure.barriers):
            return answer_any(solver, s, t, (None, None, None), threads)
        if threads is None and (trip := self._plain_trip(s, t)):
            return self._searches.distance(closure, *trip)
        threads = thread_count(threads)
        source, target = Operand.of(solver.graph, "s", s), Operand.of(solver.graph, "t", t)
        result = new_result(common_shape([source, target]))
        ordinals, targets = source.ordinals(solver), target.vertices()
        stretches = partial(spread, shape=result.shape)
        columns = stretches(ordinals, source), stretches(targets, target)
        by_target = _has_fewer(targets, ordinals)
        self._searches.answer(closure, columns, by_target, result.reshape(-1), threads)
        return result if result.shape else float(result)

    def path(self, s: Label, t: Label) -> list[Any] | None:
        """Return a shortest route from `s` to `t` under the closure.

        Parameters
        ----------
        s : label
            A source of the oracle.
        t : label
            Any vertex.

        Returns
        -------
        list or None
            The labels along the route, both ends included, or None if no route is left.
        """
        solver = self._solver
        ordinal, target = self._plain_trip(s, t) or (one_ordinal(solver, s), one_target(solver, t))
        if len(self._closure.barriers):
            route = self._searches.route(self._closure, ordinal, target)
        else:
            route = routes.route(*in_memory(solver, ordinal), target, Failure())
        return solver.graph.labels.take(route).tolist() or None

    def affected(self, s: Label) -> pa.Table:
        """Return the vertices that the closure takes farther from `s`.

        Parameters
        ----------
        s : label
            A source of the oracle.

        Returns
        -------
        pyarrow.Table
            Each `target`, in the order of `graph.labels`, with its distance `before` and `after`.
            Closed vertices that `s` could reach are among them.
        """
        vertex, before, after = self._searches.changes(self._closure, one_ordinal(self._solver, s))
        numbers = {"before": before, "after": after}
        return labelled_table(self._solver.graph, {"target": vertex}, numbers)

    def __repr__(self) -> str:
        closure, u, v = self._closure, self._closure.u.tolist(), self._closure.v.tolist()
        edges = set(
            map(tuple if self._solver.graph.directed else frozenset, zip(u, v, strict=True))
        )
        return (
            f"<Scenario: without {len(edges):,} edge(s), "
            f"{len(set(closure.vertices)):,} vertices, {len(set(closure.links)):,} link(s)>"
        )

    def _plain_trip(self, s: Any, t: Any) -> tuple[int, int] | None:
        """Return the ordinal and the target, if they are plain labels and both are known."""
        if type(s) not in _PLAIN or type(t) not in _PLAIN:
            return None
        find = self._solver.graph.labels.find_one
        ordinal = self._solver.ordinals.find_one(find(_PLAIN[type(s)](s)))
        target = find(_PLAIN[type(t)](t))
        return None if ordinal is None or target is None else (ordinal, target)


def _has_fewer(targets: Array, ordinals: Array) -> bool:
    """Tell whether to search from the targets, which forgoes the search below the barriers."""
    if len(ordinals) < 2:
        return False
    sources = len(np.unique(ordinals))
    return (
        2 * len(np.unique(targets[: 1 << 16])) < sources and 2 * len(np.unique(targets)) < sources
    )
