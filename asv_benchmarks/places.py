"""What access to facilities costs, and snapping points to vertices."""

from functools import partial

import numpy as np

import fastoracle as fo

from .common import GRAPHS, QUICK, graph_named, ratio, some, sources_of, unit

_CHECKED = 5  # answers that each benchmark compares with a plain search


class Access:
    params = ([name for name in GRAPHS if name.startswith("NE.")] or ["road"], some([100, 1]))
    param_names = ("graph", "facilities")

    @unit("BFS runs")
    def track_worst_links(self, name: str, n_facilities: int) -> float:
        from scipy.sparse.csgraph import breadth_first_order, dijkstra

        graph = graph_named(name)
        facilities, matrix = sources_of(graph, n_facilities), graph.to_scipy()
        starts, found = np.searchsorted(graph.labels, facilities), fo.access(graph, facilities)
        at_risk = np.flatnonzero(found["link"].is_valid())
        for row in np.random.default_rng(0).choice(at_risk, _CHECKED).tolist():
            link = graph.links.slice(found["link"][row].as_py(), 1).to_pylist()[0]
            u, v = np.searchsorted(graph.labels, [link["u"], link["v"]])
            without = matrix.copy()
            without[[u, v], [v, u]] = np.inf
            assert (
                dijkstra(without, indices=starts, min_only=True)[row] == found["after"][row].as_py()
            )
        search = partial(breadth_first_order, matrix, starts[0])
        return ratio(partial(fo.access, graph, facilities, threads=1), search, 3)


class Snapping:
    """A million points to a million vertices, in degrees. Both sides make their index anew."""

    @unit("times scipy's KDTree")
    def track_against_kdtree(self) -> float:
        from pyproj import Geod
        from scipy.spatial import KDTree

        n = 2_500 if QUICK else 1_000_000
        vertices, points = np.random.default_rng(0).random((2, n, 2)) * n**0.5 / 500 + (10, 60)
        places = {"id": np.arange(n), "lon": vertices[:, 0], "lat": vertices[:, 1]}
        edges = np.column_stack([np.arange(n - 1), np.arange(1, n)])
        graphs = [fo.as_graph(edges, coordinates=places) for _ in range(4)]

        def snap() -> np.ndarray:
            return np.asarray(graphs.pop().snap({"lon": lon, "lat": lat}, threads=1)["vertex"])

        lon, lat = points.T.copy()
        for point, vertex in zip(points[:_CHECKED], snap(), strict=False):
            assert (
                Geod(ellps="WGS84").inv(*np.full((n, 2), point).T, *vertices.T)[2].argmin()
                == vertex
            )
        return ratio(snap, lambda: KDTree(vertices).query(points), 3)
