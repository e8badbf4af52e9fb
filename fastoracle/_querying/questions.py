"""The questions about trips, which an oracle and its scenarios answer alike."""

from abc import ABC, abstractmethod
from typing import Any, overload

import pyarrow as pa

from .._layouts.answerer import Answerer, Failure
from . import routes
from .distance import distance
from .paged import AnyAnswerer
from .types import Distances, Label, OneOrMany


class TripQuestions(ABC):
    _solver: AnyAnswerer

    # fmt: off
    @overload
    def distance(  # type: ignore[overload-overlap]
        self, s: Label, t: Label, *, avoid_edge: tuple[Label, Label] | None = None,
        avoid_vertex: Label | None = None, avoid_link: Label | None = None,
        threads: int | None = None,
    ) -> float: ...
    @overload
    def distance(
        self, s: OneOrMany, t: OneOrMany, *, avoid_edge: OneOrMany | None = None,
        avoid_vertex: OneOrMany | None = None, avoid_link: OneOrMany | None = None,
        threads: int | None = None,
    ) -> Distances: ...
    def distance(
        self, s: Any, t: Any, *, avoid_edge: Any = None, avoid_vertex: Any = None,
        avoid_link: Any = None, threads: int | None = None,
    ) -> Any:
        # fmt: on
        """Return the distance from `s` to `t` when one edge, vertex or link fails.

        Parameters
        ----------
        s, t : label or array_like of labels
            Sources and targets. They broadcast with each other and the failure, as in numpy.
        avoid_edge : tuple (u, v), or rows of pairs, optional
            The edge that fails; in a directed graph, that one arc. `u` and `v` may be arrays.
        avoid_vertex : label or array_like of labels, optional
            The vertex that fails. An oracle needs `vertex_failures=True`, and a scenario does not.
        avoid_link : id or array_like of ids, optional
            The row of `graph.links` that fails: both ways if it is two-way, and never a parallel
            link. Where an item of a failure is None, nothing fails.
        threads : int, optional
            For large batches. By default, one for each core.

        Returns
        -------
        float or numpy.ndarray of float64
            A float if every argument is one label. It is `inf` where no route is left.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.distance(0, 1, avoid_link=0)
        3.0
        >>> oracle.distance(0, [1, 2, 4], avoid_edge=(0, 1))
        array([3., 2., 3.])
        """
        return distance(self._solver, s, t, (avoid_edge, avoid_vertex, avoid_link), threads)

    def path(
        self,
        s: Label,
        t: Label,
        *,
        avoid_edge: tuple[Label, Label] | None = None,
        avoid_vertex: Label | None = None,
        avoid_link: Label | None = None,
    ) -> list[Any] | None:
        """Return the labels along a shortest route that avoids the failure, or None if none does.

        The arguments are those of `distance`, for one query.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.path(0, 1, avoid_edge=(0, 1))
        [0, 3, 2, 1]
        """
        return routes.path(self._solver, s, t, (avoid_edge, avoid_vertex, avoid_link))

    def routes(
        self,
        s: OneOrMany,
        t: OneOrMany,
        *,
        avoid_edge: OneOrMany | None = None,
        avoid_vertex: OneOrMany | None = None,
        avoid_link: OneOrMany | None = None,
        replacements: bool = False,
        threads: int | None = None,
    ) -> pa.Table:
        """Return a row for each link of a shortest route of each trip, in the order of travel.

        The arguments broadcast as for `distance`. A trip that is cut off, or goes nowhere, has no
        rows.

        Returns
        -------
        pyarrow.Table
            `trip` is the place in the flattened batch, and `link` is travelled from `u` to `v`
            over its `length`. With `replacements`, `distance` is the trip's without that link.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.routes(0, [0, 3], replacements=True).to_pylist()
        [{'trip': 1, 'link': 3, 'u': 0, 'v': 3, 'length': 1.0, 'distance': 3.0}]
        """
        avoid = avoid_edge, avoid_vertex, avoid_link
        return routes.routes(self._solver, s, t, avoid, threads, replacements, self._under)

    def worst_case(self, s: OneOrMany, t: OneOrMany, *, threads: int | None = None) -> pa.Table:
        """Return each trip's `distance`, the `worst` under any one failed link, and that `link`.

        The arguments broadcast as for `distance`. Of equally bad links it is the nearest to `s`,
        and null if no single link matters.

        Examples
        --------
        >>> from fastoracle import build
        >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
        >>> oracle.worst_case(0, [1, 2, 4]).to_pydict()
        {'distance': [1.0, 2.0, 3.0], 'worst': [3.0, 2.0, inf], 'link': [0, None, 4]}
        """
        return routes.worst_case(self._solver, s, t, threads)

    @abstractmethod
    def _under(self, failure: Failure) -> Answerer:
        """Return what answers for this network with one more failure."""
