"""RoutingKit's customizable contraction hierarchy, the strongest rival on roads.

A question is to close some arcs, query, and open them again. Vertices are given by their places
in `graph.labels`, as for the other rivals.
"""

import ctypes
from array import array
from collections.abc import Iterable
from time import perf_counter

import numpy as np

import fastoracle as fo

from .common import seconds

_CLOSED = 2**31 - 1

Question = tuple[int, int, Iterable[tuple[int, int]]]  # source, target and closed edges


def _allocated_bytes() -> int:
    """Ask glibc, since the process's size would not show memory that is used again."""

    class Usage(ctypes.Structure):
        _fields_ = (("counts", ctypes.c_size_t * 10),)

    ask = ctypes.CDLL(None).mallinfo2
    ask.restype = Usage
    _, _, _, _, mapped, _, _, in_heap, _, _ = ask().counts
    return int(mapped + in_heap)


def metis_seconds(graph: fo.Graph) -> float:
    """Return the time that METIS takes for the order that a hierarchy needs."""
    import pymetis

    matrix = graph.to_scipy()
    matrix.data[:] = 1
    matrix = (matrix + matrix.T).tocsr()
    adjacency = pymetis.CSRAdjacency(
        matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    )
    return seconds(lambda: pymetis.nested_dissection(adjacency=adjacency), rounds=2)[0]


class Cch:
    """For graphs with whole weights or none, and without parallel edges or zones.

    It knows the seconds that `preparing` took, and the `nbytes` that it holds.
    """

    name = "routingkit-cch"

    def __init__(self, graph: fo.Graph) -> None:
        import routingkit_cch

        from fastoracle._graphs.graph import inner_graph
        from fastoracle_kernels.containers.csr import arc_tails
        from fastoracle_kernels.containers.sorting import build_csr
        from fastoracle_kernels.dissection.nested import dissect

        inner = inner_graph(graph)
        if not inner.integral or inner.has_parallel_arcs or len(inner.zones):
            raise ValueError("the hierarchy takes whole weights, and no parallel edges or zones")
        self._csr, self._directed = inner.csr, inner.directed
        tails, (_, heads, weights) = arc_tails(inner.csr), inner.csr
        self._weights = (weights if inner.weighted else np.ones(len(heads))).astype(int).tolist()
        # The library's own dissection needs coordinates, so it is lent ours, free of charge.
        skeleton, _ = build_csr(inner.n_vertices, tails, heads, None, directed=False, merge=True)
        order = dissect(skeleton, map)[::-1]
        held, started = _allocated_bytes(), perf_counter()
        hierarchy = routingkit_cch.CCH(order.tolist(), tails.tolist(), heads.tolist(), False)
        self._metric = routingkit_cch.CCHMetric(hierarchy, self._weights)
        self._updater = routingkit_cch.CCHMetricPartialUpdater(hierarchy)
        self.preparing, self.nbytes = perf_counter() - started, _allocated_bytes() - held
        self._new_query, self._open_query = routingkit_cch.CCHQuery, None

    def customizing(self) -> float:
        """Return the seconds that all weights new take, less the bindings' reading of a list."""
        self._open_query = None
        whole, reading = seconds(
            lambda: self._metric.reset(self._weights), lambda: array("I", self._weights)
        )
        return whole - reading

    def seconds(self, questions: Iterable[Question], truth: Iterable[float]) -> float:
        """Return the time that all questions take, and fail unless the answers are `truth`."""
        total = 0.0
        for (s, t, edges), expected in zip(questions, truth, strict=True):
            distance, elapsed = self._ask(s, t, self._arcs(edges))
            if distance != expected:
                raise AssertionError(f"{self.name} disagrees on the vertices {s} and {t}")
            total += elapsed
        return total

    def _ask(self, s: int, t: int, arcs: list[int]) -> tuple[float, float]:
        """The bindings want a new query object after each update, which is not charged."""
        if not arcs:
            return self._query(s, t)
        closed, reopened = dict.fromkeys(arcs, _CLOSED), {arc: self._weights[arc] for arc in arcs}
        closing = self._update(closed)
        distance, asking = self._query(s, t)
        return distance, closing + asking + self._update(reopened)

    def _query(self, s: int, t: int) -> tuple[float, float]:
        query = self._open_query = self._open_query or self._new_query(self._metric)
        started = perf_counter()
        distance = query.run(s, t).distance
        return np.inf if distance is None else distance, perf_counter() - started

    def _update(self, weights: dict[int, int]) -> float:
        self._open_query = None
        started = perf_counter()
        self._updater.apply(self._metric, weights)
        return perf_counter() - started

    def _arcs(self, edges: Iterable[tuple[int, int]]) -> list[int]:
        first, head, _ = self._csr
        arcs = [arc for u, v in edges for arc in [(u, v), (v, u)][: 1 if self._directed else 2]]
        return [int(first[u] + head[first[u] : first[u + 1]].searchsorted(v)) for u, v in arcs]
