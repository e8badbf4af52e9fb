"""An oracle under changes to its network, as users see it."""

from functools import cached_property
from typing import Any

import pyarrow as pa

from .._graphs.graph import Graph
from .._layouts.answerer import Failure
from .._querying.paged import AnySolver
from .._querying.questions import TripQuestions
from .._querying.results import labelled_table
from .._querying.types import Label, OneOrMany
from .._querying.validation import one_ordinal
from .._searching.edit_log import Log
from . import arguments
from .changes import Changes
from .solver import ScenarioSolver


class Scenario(TripQuestions):
    """Exact distances in a changed network. Made by `without`, `with_weights` and `with_links`.

    Those chain in any order, and the last word on a link stands. A scenario shares its oracle's
    tables, is immutable and picklable, and is safe to query from many threads. Its questions take
    one more failure, and it keeps the oracle's own route wherever that is still a shortest one.

    Examples
    --------
    The examples use a ladder, whose links are numbered in the order given::

        0 - 1 - 2
        |   |   |
        3 - 4 - 5

    >>> from fastoracle import build
    >>> oracle = build([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)], sources=[0])
    >>> works = oracle.without(edges=[(0, 1), (1, 4)])
    >>> works.distance(0, [1, 2, 5])
    array([5., 4., 3.])
    >>> works.path(0, 1)
    [0, 3, 4, 5, 2, 1]
    >>> works.affected(0).to_pydict()
    {'target': [1, 2], 'before': [1.0, 2.0], 'after': [5.0, 4.0]}
    >>> ferry = works.with_weights({2: 1.5}).with_links([(3, 1, 4)])
    >>> ferry.distance(0, 1), ferry.distance(0, 1, avoid_edge=(3, 1))
    (5.0, 5.5)
    """

    _solver: ScenarioSolver

    def __init__(self, solver: AnySolver, changes: Changes) -> None:
        self._solver = ScenarioSolver(solver, changes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, inner_scenario(self)

    @cached_property
    def graph(self) -> Graph:
        """The changed network. Closed links keep their rows in `links`, and new ones follow."""
        return Graph(self._solver.changed_graph)

    def without(
        self,
        *,
        edges: OneOrMany | None = None,
        vertices: OneOrMany | None = None,
        links: OneOrMany | None = None,
    ) -> "Scenario":
        """Return a scenario in which these are closed too. See `Oracle.without`."""
        return Scenario(
            self._solver.solver, arguments.without(self._solver, edges, vertices, links)
        )

    def with_weights(self, weights: Any, *, reverse: Any = None) -> "Scenario":
        """Return a scenario in which links have new weights. See `Oracle.with_weights`."""
        return Scenario(self._solver.solver, arguments.with_weights(self._solver, weights, reverse))

    def with_links(self, links: Any) -> "Scenario":
        """Return a scenario with new links too. See `Oracle.with_links`."""
        return Scenario(self._solver.solver, arguments.with_links(self._solver, links))

    def affected(self, s: Label) -> pa.Table:
        """Return each `target` whose distance from `s` changes, with `before` and `after`.

        They come in the order of `graph.labels`, and include closed ones that `s` could reach.
        """
        vertex, before, after = self._solver.affected(one_ordinal(self._solver, s))
        numbers = {"before": before, "after": after}
        return labelled_table(self._solver.graph, {"target": vertex}, numbers)

    def __repr__(self) -> str:
        changes, graph = self._solver.changes, self._solver.graph
        ends = zip(changes.u.tolist(), changes.v.tolist(), strict=True)
        edges = set(map(tuple if graph.directed else frozenset, ends))
        weights = len(set(changes.reweighed)) if changes.log.weights is None else len(graph.links)
        return (
            f"<Scenario: without {len(edges):,} edge(s), {len(set(changes.vertices)):,} vertices, "
            f"{len(set(changes.links)):,} link(s)"
            + f"; {weights:,} new weight(s)" * bool(weights)
            + f"; {len(changes.new.u):,} new link(s)" * bool(len(changes.new.u))
            + ">"
        )

    def _under(self, failure: Failure) -> ScenarioSolver:
        solver, changes = inner_scenario(self)
        return ScenarioSolver(solver, changes.then_failing(solver.graph, failure))


def unchanged(solver: AnySolver) -> Scenario:
    return Scenario(solver, Changes(Log.of(solver.graph)))


def inner_scenario(view: Scenario) -> tuple[AnySolver, Changes]:
    """The one door from the public class to what is inside."""
    return view._solver.solver, view._solver.changes
