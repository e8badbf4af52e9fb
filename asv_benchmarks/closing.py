"""What a question costs when many things are closed, beside the best rival and a plain search.

Ours goes through the public calls on one thread, `without` included.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import fastoracle as fo

from .cch import Cch
from .common import GRAPHS, QUICK, ratio, seconds, some, sources_of, unit
from .roads import ROADS, road_named

_OTHERS = [name for name in GRAPHS if name.startswith(("power.gml", "as-caida", "facebook"))]
_LAYOUTS = "hubs", "overlay", "separate"
_TRIPS = 5 if QUICK else 300
_AREA, _AREA_EDGES = 15, 400  # vertices at least; edges at most, which only a small world passes

Edges = list[tuple[int, int]]


class Question(NamedTuple):
    """In places in `graph.labels`. Closed vertices are also given by all their edges."""

    s: int
    t: int
    edges: Edges
    vertices: list[int]


class Closures:
    """Draws each kind of closure on the routes of an oracle for any pair."""

    KINDS = "two_in_turn", "two_on_detour", "five_on_path", "area_on_path", "hundred_anywhere"

    def __init__(self, oracle: fo.Oracle) -> None:
        self._oracle, self._graph, self._random = oracle, oracle.graph, np.random.default_rng(2)
        matrix = self._graph.to_scipy()
        self._out, self._in = matrix.tocsr(), matrix.T.tocsr()
        self._edges = np.searchsorted(self._graph.labels, np.column_stack(self._graph.edges()))
        # No route of a small world has more than a few edges.
        longest = max(
            len(self._route(*pair, [])) for pair in self._random.choice(self._edges[:, 0], (200, 2))
        )
        self._fewest = min(10, longest // 2)

    def draw(self, kind: str, starts: Any) -> list[Question]:
        """Return a question for each start, with a target drawn evenly from any that suit."""
        questions: list[Question] = []
        for s in map(int, starts):
            for t in self._random.integers(self._graph.n_vertices, size=50).tolist():
                route = self._route(s, t, [])
                if len(route) > self._fewest and (question := getattr(self, kind)(route)):
                    questions.append(question)
                    break
        return questions

    def two_in_turn(self, route: list[int], spared: Any = ()) -> Question | None:
        """An edge on the path, and one on the path that replaces it."""
        first, s, t = self._among(list(pairwise(route)), 1), route[0], route[-1]
        rest = sorted(set(pairwise(self._route(s, t, first))) - set(spared))
        return Question(s, t, first + self._among(rest, 1), []) if rest else None

    def two_on_detour(self, route: list[int]) -> Question | None:
        """The harder case, where the second edge is not on the first path."""
        return self.two_in_turn(route, pairwise(route))

    def five_on_path(self, route: list[int]) -> Question:
        return Question(route[0], route[-1], self._among(list(pairwise(route)), 5), [])

    def area_on_path(self, route: list[int]) -> Question | None:
        """The smallest ball around a vertex of the path that is large enough, without an end."""
        area = {route[self._random.integers(len(route))]}
        while len(area) < _AREA and not area & {route[0], route[-1]}:
            area |= {y for x in area for y in self._neighbours(x)}
        if area & {route[0], route[-1]} or len(area) > _AREA_EDGES:
            return None
        edges = {(x, y) for x in area for y in _row(self._out, x)}
        edges |= {(y, x) for x in area for y in _row(self._in, x)}
        edges = {edge for edge in edges if self._graph.directed or edge[0] < edge[1]}
        is_small = len(edges) <= _AREA_EDGES
        return Question(route[0], route[-1], sorted(edges), sorted(area)) if is_small else None

    def hundred_anywhere(self, route: list[int]) -> Question:
        return Question(route[0], route[-1], self._among(self._edges, 100), [])

    def _among(self, edges: Any, count: int) -> Edges:
        chosen = self._random.choice(len(edges), min(count, len(edges)), replace=False)
        return [(int(edges[at][0]), int(edges[at][1])) for at in chosen]

    def _neighbours(self, x: int) -> list[int]:
        return _row(self._out, x) + _row(self._in, x)

    def _route(self, s: int, t: int, edges: Edges) -> list[int]:
        s, t, closure = labelled(self._graph, Question(s, t, edges, []))
        route = (self._oracle.without(**closure) if edges else self._oracle).path(s, t)
        return list(np.searchsorted(self._graph.labels, route or []).tolist())


def _row(matrix: Any, x: int) -> list[int]:
    return list(matrix.indices[matrix.indptr[x] : matrix.indptr[x + 1]].tolist())


def labelled(graph: fo.Graph, question: Question) -> tuple[Any, Any, dict[str, Any]]:
    """Return the source, the target and the arguments of `without`, as a user would give them."""
    s, t = graph.labels[[question.s, question.t]].tolist()
    if question.vertices:
        return s, t, {"vertices": graph.labels[question.vertices].tolist()}
    return s, t, {"edges": list(map(tuple, graph.labels[np.array(question.edges, int)].tolist()))}


class Closed:
    """A hub oracle takes long to build, so each graph and layout is measured in one go."""

    params = some([*ROADS, *_OTHERS]), list(_LAYOUTS), some(Closures.KINDS)
    param_names = "graph", "layout", "closure"
    timeout = 7200

    def setup_cache(self) -> dict[tuple[str, str, str], dict[str, float]]:
        found = {}
        for name in self.params[0]:
            graph = road_named(name)
            overlay = fo.build(graph, layout="overlay")
            oracles = fo.build(graph), overlay, fo.build(graph, sources_of(graph, 1))
            for layout, kinds in zip(_LAYOUTS, measure(oracles, overlay, Cch(graph)), strict=True):
                found |= {(name, layout, kind): figures for kind, figures in kinds.items()}
            del oracles
        return found

    @unit("microseconds")
    def track_one_trip(self, found: Any, *case: str) -> float:
        return float(found[case]["microseconds"])

    @unit("times as fast as routingkit-cch")
    def track_against_cch(self, found: Any, *case: str) -> float:
        return float(found[case]["cch"])

    @unit("times breadth_first_order")
    def track_all_targets(self, found: Any, *case: str) -> float:
        return float(found[case]["all_targets"])


def measure(
    oracles: Sequence[fo.Oracle], any_pair: fo.Oracle, cch: Cch
) -> list[dict[str, dict[str, float]]]:
    """Return the figures of each oracle, for each kind of closure that the graph allows."""
    graph, found = any_pair.graph, []
    for oracle in oracles:
        starts = sources_of(graph, _TRIPS) if len(oracle.sources) > 1 else oracle.sources
        places, closures = (
            np.resize(np.searchsorted(graph.labels, starts), _TRIPS),
            Closures(any_pair),
        )
        drawn = {kind: closures.draw(kind, places) for kind in some(Closures.KINDS)}
        found.append({kind: _measure(oracle, questions, cch) for kind, questions in drawn.items()})
    return found


def _measure(oracle: fo.Oracle, questions: list[Question], cch: Cch) -> dict[str, float]:
    asked = [labelled(oracle.graph, question) for question in questions]
    if not asked:
        return dict.fromkeys(["microseconds", "cch", "all_targets"], np.nan)

    def ask() -> list[float]:
        return [oracle.without(**closure).distance(s, t) for s, t, closure in asked]

    truth, trips = ask(), [question[:3] for question in questions]
    [ours] = seconds(ask, rounds=3)
    contracting = min(cch.seconds(trips, truth) for _ in some(range(2)))
    return {
        "microseconds": 1e6 * ours / len(asked),
        "cch": contracting / ours,
        "all_targets": _all_targets(oracle, questions[:10]),
    }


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
