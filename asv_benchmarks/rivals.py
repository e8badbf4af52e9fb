"""What people do without an oracle: take the edge out, search again, and put it back."""

from collections.abc import Callable
from typing import Any

import numpy as np

import fastoracle as fo

from .common import Questions


def _numbered(graph: fo.Graph) -> Any:
    return np.searchsorted(graph.labels, np.column_stack(graph.edges()))


class Networkit:
    name = "NetworKit"

    def __init__(self, graph: fo.Graph) -> None:
        import networkit

        self._searches = networkit.distance
        self._events = networkit.dynamics.GraphEvent, networkit.dynamics.GraphEventType
        self._graph = networkit.Graph(graph.n_vertices)
        self._graph.addEdges(tuple(np.ascontiguousarray(_numbered(graph).T)))
        self._dynamic: dict[int, Any] = {}

    def one(self, s: int, t: int, u: int, v: int) -> float:
        return self.many(s, t, [(u, v)])

    def many(self, s: int, t: int, edges: list[tuple[int, int]]) -> float:
        """By a new `BidirectionalBFS` each time: one that is run again can answer wrongly."""
        for u, v in edges:
            self._graph.removeEdge(u, v)
        distance = self._searches.BidirectionalBFS(self._graph, s, t, False).run().getDistance()
        for u, v in edges:
            self._graph.addEdge(u, v)
        return distance if distance < 2**53 else np.inf

    def all(self, s: int, u: int, v: int) -> Any:
        """By `DynBFS`, which repairs its distances after each change."""
        if s not in self._dynamic:
            self._dynamic[s] = self._searches.DynBFS(self._graph, s).run()
        search, (event, kind) = self._dynamic[s], self._events
        self._graph.removeEdge(u, v)
        search.update(event(kind.EDGE_REMOVAL, u, v, 1))
        distances = np.array(search.getDistances(asarray=True))
        self._graph.addEdge(u, v)
        search.update(event(kind.EDGE_ADDITION, u, v, 1))
        return np.where(distances < 2**53, distances, np.inf)


class Scipy:
    name = "scipy"

    def __init__(self, graph: fo.Graph) -> None:
        from scipy.sparse.csgraph import breadth_first_order

        self._search, self._matrix = breadth_first_order, graph.to_scipy()

    def one(self, s: int, t: int, u: int, v: int) -> float:
        parent, steps = self._tree(s, u, v), 0
        while parent[t] >= 0:
            t, steps = parent[t], steps + 1
        return steps if t == s else np.inf

    def all(self, s: int, u: int, v: int) -> Any:
        """Depths from parents, by doubling."""
        jump = self._tree(s, u, v)
        depth = (jump >= 0).astype(np.int32)
        jump = np.where(depth, jump, s)
        while np.any(jump != s):
            depth, jump = depth + depth[jump], jump[jump]
        return np.where((depth > 0) | (np.arange(len(depth)) == s), depth, np.inf)

    def _tree(self, s: int, u: int, v: int) -> Any:
        """Both arcs become self-loops for the search, which is cheaper than deleting them."""
        first, head = self._matrix.indptr, self._matrix.indices
        arcs = [
            first[x] + head[first[x] : first[x + 1]].searchsorted(y) for x, y in [(u, v), (v, u)]
        ]
        head[arcs] = u, v
        _, parent = self._search(self._matrix, s)
        head[arcs] = v, u
        return parent


class Igraph:
    name = "igraph"

    def __init__(self, graph: fo.Graph) -> None:
        import igraph

        self._graph = igraph.Graph(graph.n_vertices, _numbered(graph))

    def one(self, s: int, t: int, u: int, v: int) -> float:
        return float(self.all(s, u, v, t)[0])

    def all(self, s: int, u: int, v: int, t: int | None = None) -> Any:
        self._graph.delete_edges([(u, v)])
        [distances] = self._graph.distances(s, t)
        self._graph.add_edge(u, v)
        return np.array(distances, float)


class Networkx:
    name = "networkx"

    def __init__(self, graph: fo.Graph) -> None:
        import networkx

        self._library, self._graph = networkx, networkx.empty_graph(graph.n_vertices)
        self._graph.add_edges_from(_numbered(graph).tolist())

    def one(self, s: int, t: int, u: int, v: int) -> float:
        self._graph.remove_edge(u, v)
        try:
            return float(self._library.shortest_path_length(self._graph, s, t))
        except self._library.NetworkXNoPath:
            return np.inf
        finally:
            self._graph.add_edge(u, v)

    def all(self, s: int, u: int, v: int) -> Any:
        self._graph.remove_edge(u, v)
        found = self._library.single_source_shortest_path_length(self._graph, s)
        self._graph.add_edge(u, v)
        distances = np.full(len(self._graph), np.inf)
        distances[list(found)] = list(found.values())
        return distances


RIVALS = Networkit, Scipy, Igraph, Networkx


def checked_run(
    search: Callable[..., Any], graph: fo.Graph, questions: Questions | tuple[Any, ...], truth: Any
) -> Callable[[], None]:
    """Return a task that puts each question to a rival, and fails unless all answers agree."""
    rows = np.searchsorted(graph.labels, np.column_stack(questions)).tolist()

    def run() -> None:
        for row, expected in zip(rows, truth, strict=True):
            if not np.array_equal(search(*row), expected):
                raise AssertionError(f"{search.__qualname__} disagrees on the vertices {row}")

    return run
