"""What a question costs when many things are closed, beside the rivals and a plain search.

Ours goes through the public calls on one thread, `without` included.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import fastoracle as fo

from .cch import Cch
from .common import GRAPHS, QUICK, graph_named, ratio, seconds, some, sources_of, unit
from .rivals import Networkit

_ROADS = [name for name in GRAPHS if name.startswith(("NY.", "FLA."))] or ["road"]
_TRIPS = 5 if QUICK else 300
_AREA = 15  # vertices at least

Edges = list[tuple[int, int]]


class Question(NamedTuple):
    """In places in `graph.labels`. Closed vertices are also given by all their edges."""

    s: int
    t: int
    edges: Edges
    vertices: list[int]


class Closures:
    """Draws each kind of closure for trips, by scipy's searches alone."""

    KINDS = "two_in_turn", "two_on_detour", "five_on_path", "area_on_path", "hundred_anywhere"

    def __init__(self, graph: fo.Graph) -> None:
        self._matrix, self._random = graph.to_scipy(), np.random.default_rng(2)
        self._edges = np.searchsorted(graph.labels, np.column_stack(graph.edges()))

    def draw(self, kind: str, starts: Any) -> list[Question]:
        """Return a question for each start, with a target drawn evenly from those that suit."""
        questions: list[Question] = []
        for s in map(int, starts):
            parent, question = self._tree(s, []), None
            while question is None:
                route = _route(parent, int(self._random.integers(len(parent))))
                question = getattr(self, kind)(route) if len(route) > 10 else None
            questions.append(question)
        return questions

    def two_in_turn(self, route: list[int], spared: Any = ()) -> Question | None:
        """An edge on the path, and one on the path that replaces it."""
        first, s, t = self._among(list(pairwise(route)), 1), route[0], route[-1]
        rest = sorted(set(pairwise(_route(self._tree(s, first), t))) - set(spared))
        return Question(s, t, first + self._among(rest, 1), []) if rest else None

    def two_on_detour(self, route: list[int]) -> Question | None:
        """The harder case, where the second edge is not on the first path."""
        return self.two_in_turn(route, pairwise(route))

    def five_on_path(self, route: list[int]) -> Question:
        return Question(route[0], route[-1], self._among(list(pairwise(route)), 5), [])

    def area_on_path(self, route: list[int]) -> Question | None:
        """The smallest ball around a vertex of the path that is large enough, without an end."""
        area = {route[self._random.integers(len(route))]}
        while len(area) < _AREA:
            area |= {y for x in area for y in self._neighbours(x)}
        edges = sorted({(min(x, y), max(x, y)) for x in area for y in self._neighbours(x)})
        s, t = route[0], route[-1]
        return None if area & {s, t} else Question(s, t, edges, sorted(area))

    def hundred_anywhere(self, route: list[int]) -> Question:
        return Question(route[0], route[-1], self._among(self._edges, 100), [])

    def _among(self, edges: Any, count: int) -> Edges:
        chosen = self._random.choice(len(edges), count, replace=False)
        return [(int(edges[at][0]), int(edges[at][1])) for at in chosen]

    def _neighbours(self, x: int) -> list[int]:
        first, head = self._matrix.indptr, self._matrix.indices
        return list(head[first[x] : first[x + 1]].tolist())

    def _tree(self, s: int, edges: Edges) -> Any:
        from scipy.sparse.csgraph import breadth_first_order

        matrix = self._matrix.copy() if edges else self._matrix
        for u, v in edges:
            for x, y in (u, v), (v, u):  # a self-loop is as good as no arc
                matrix.indices[matrix.indptr[x] + self._neighbours(x).index(y)] = x
        return breadth_first_order(matrix, s)[1]


def _route(parent: Any, t: int) -> list[int]:
    route = [t]
    while parent[route[-1]] >= 0:
        route.append(int(parent[route[-1]]))
    return route[::-1]


def labelled(graph: fo.Graph, question: Question) -> tuple[Any, Any, dict[str, Any]]:
    """Return the source, the target and the arguments of `without`, as a user would give them."""
    s, t = graph.labels[[question.s, question.t]].tolist()
    if question.vertices:
        return s, t, {"vertices": graph.labels[question.vertices].tolist()}
    return s, t, {"edges": list(map(tuple, graph.labels[np.array(question.edges)].tolist()))}


class Closed:
    """A hub oracle takes long to build, so each graph and layout is measured in one go."""

    params = _ROADS, ["separate", "hubs"], some(Closures.KINDS)
    param_names = "graph", "layout", "closure"
    timeout = 7200

    def setup_cache(self) -> dict[tuple[str, str, str], dict[str, float]]:
        found = {}
        for name in _ROADS:
            graph = graph_named(name)
            cch = Cch(graph)
            for oracle in fo.build(graph, sources_of(graph, 1)), fo.build(graph):
                for kind, figures in measure(oracle, cch).items():
                    found[name, oracle.layout, kind] = figures
            del oracle
        return found

    @unit("microseconds")
    def track_one_trip(self, found: Any, *case: str) -> float:
        return float(found[case]["microseconds"])

    @unit("times as fast as routingkit-cch")
    def track_against_cch(self, found: Any, *case: str) -> float:
        return float(found[case]["cch"])

    @unit("times as fast as BidirectionalBFS")
    def track_against_networkit(self, found: Any, *case: str) -> float:
        return float(found[case]["networkit"])

    @unit("times breadth_first_order")
    def track_all_targets(self, found: Any, *case: str) -> float:
        return float(found[case]["all_targets"])


def measure(oracle: fo.Oracle, cch: Cch) -> dict[str, dict[str, float]]:
    """Return the figures for each kind of closure."""
    graph, networkit = oracle.graph, Networkit(oracle.graph)
    starts = sources_of(graph, _TRIPS) if oracle.layout == "hubs" else oracle.sources
    places = np.resize(np.searchsorted(graph.labels, starts), _TRIPS)
    return {
        kind: _measure(oracle, Closures(graph).draw(kind, places), cch, networkit)
        for kind in some(Closures.KINDS)
    }


def _measure(
    oracle: fo.Oracle, questions: list[Question], cch: Cch, networkit: Networkit
) -> dict[str, float]:
    asked = [labelled(oracle.graph, question) for question in questions]

    def ask() -> list[float]:
        return [oracle.without(**closure).distance(s, t) for s, t, closure in asked]

    truth, trips = ask(), [question[:3] for question in questions]
    ours, searching = seconds(ask, _checked(networkit.many, trips, truth), rounds=3)
    contracting = min(cch.seconds(trips, truth) for _ in some(range(3)))
    return {
        "microseconds": 1e6 * ours / len(asked),
        "cch": contracting / ours,
        "networkit": searching / ours,
        "all_targets": _all_targets(oracle, questions[:40]),
    }


def _checked(search: Callable[..., float], trips: list[Any], truth: Any) -> Callable[[], None]:
    def run() -> None:
        if [search(*trip) for trip in trips] != truth:
            raise AssertionError(f"{search.__qualname__} disagrees")

    return run


def _all_targets(oracle: fo.Oracle, questions: list[Question]) -> float:
    """The yardstick only lists a tree of the whole graph: it closes nothing and sums nothing."""
    from scipy.sparse.csgraph import breadth_first_order

    graph, matrix = oracle.graph, oracle.graph.to_scipy()
    asked, everyone = [labelled(graph, question) for question in questions], graph.labels

    def ask() -> None:
        for s, _, closure in asked:
            oracle.without(**closure).distance(s, everyone, threads=1)

    def search() -> None:
        for question in questions:
            breadth_first_order(matrix, question.s)

    return ratio(ask, search, rounds=3)
