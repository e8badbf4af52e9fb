"""The graph: CSR arrays and the user's labels."""

from functools import cached_property
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.containers.csr import Csr, arc_tails, build_csr
from fastoracle_kernels.detours.search import ROUNDING, Network

from .._base.errors import InputError, require
from .._base.limits import MAX_EXACT_LENGTH
from .._labels import Labels, encode, flat_column, row_of
from .edges import EdgeList, Parallel, to_csr


class Graph:
    """An immutable graph. Make one with `Graph.from_edges`, `read_graph` or `as_graph`."""

    def __init__(
        self, labels: Labels, csr: Csr, directed: bool, coordinates: Array | None = None
    ) -> None:
        self._labels = labels
        self._csr = Csr(*map(frozen, csr))
        self._directed = bool(directed)
        self._coordinates = coordinates

    @classmethod
    def from_edges(
        cls,
        u: Any,
        v: Any,
        *,
        vertices: Any = None,
        weights: Any = None,
        directed: bool = False,
        parallel: Parallel = "merge",
    ) -> "Graph":
        """Make a graph with an edge from `u[i]` to `v[i]` for every i.

        `vertices` adds labels that need not have an edge. Self-loops are dropped. Repeated edges
        merge into the shortest, unless `parallel="keep"` makes them spare links.

        >>> Graph.from_edges(["a", "b"], ["b", "c"], vertices=["d"])
        <Graph: 4 vertices, 2 edges>
        """
        u, v = flat_column(u, row_of("u")), flat_column(v, row_of("v"))
        if len(u) != len(v):
            raise InputError(f"u has {len(u):,} vertices but v has {len(v):,}")
        extra = flat_column([] if vertices is None else vertices, row_of("vertices"))
        labels, (_, tails, heads) = encode(extra, u, v)
        edges = EdgeList(labels, tails, heads, "row {}".format, weights)
        return cls._from_edge_list(edges, directed, parallel)

    @classmethod
    def _from_edge_list(cls, edges: EdgeList, directed: bool, parallel: Parallel) -> "Graph":
        return cls(edges.labels, to_csr(edges, directed, parallel), directed, edges.coordinates)

    @property
    def n_vertices(self) -> int:
        return len(self._labels)

    @property
    def n_edges(self) -> int:
        """The number of edges, spare links included."""
        return len(self._csr.head) // (1 if self._directed else 2)

    @property
    def labels(self) -> Array:
        """Every vertex, as int64 or as objects. Integers and strings are sorted."""
        return self._labels.array

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def weights(self) -> Array | None:
        """The weight of each edge of `edges()`, or None if distances count edges."""
        return self._numbered_edges()[2]

    def edges(self) -> tuple[Array, Array]:
        """Return the two ends of every edge, as labels."""
        tails, heads, _ = self._numbered_edges()
        return self._labels.take(tails), self._labels.take(heads)

    def to_scipy(self) -> Any:
        """Return the adjacency matrix, in the order of `labels`, as a `scipy.sparse.csr_array`.

        Of parallel edges it holds the shortest. A zero weight is a stored zero.
        """
        sparse = require("scipy.sparse", "to_scipy")
        n, edges = self.n_vertices, self._numbered_edges()
        (first, head, weight), _ = build_csr(n, *edges, directed=self._directed, merge=True)
        index = np.int32 if len(head) < 2**31 else np.int64
        data = weight.copy() if len(weight) else np.ones(len(head))
        return sparse.csr_array((data, head.astype(index), first.astype(index)), shape=(n, n))

    def to_networkx(self) -> Any:
        """Return a networkx graph, with `weight` attributes; a multigraph if edges repeat."""
        networkx = require("networkx", "to_networkx")
        tails, heads, weights = self._numbered_edges()
        repeats = np.any((tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1]))
        kind = ("Multi" if repeats else "") + ("Di" if self._directed else "") + "Graph"
        result = getattr(networkx, kind)()
        result.add_nodes_from(self.labels.tolist())
        ends = [self._labels.take(end).tolist() for end in (tails, heads)]
        if weights is None:
            result.add_edges_from(zip(*ends, strict=True))
        else:
            result.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        return result

    def __repr__(self) -> str:
        traits = ", directed" * self._directed + ", weighted" * self._weighted
        return f"<Graph: {self.n_vertices:,} vertices, {self.n_edges:,} edges{traits}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self._labels, self._csr, self._directed, self._coordinates)

    @property
    def _weighted(self) -> bool:
        return len(self._csr.weight) > 0

    @cached_property
    def _integral(self) -> bool:
        """Whether every distance is a whole number that float64 holds exactly."""
        weights, most_edges = self._csr.weight, self.n_vertices - 1
        if np.any(weights != np.rint(weights)):
            return False
        if float(weights.max(initial=0)) * most_edges < MAX_EXACT_LENGTH:
            return True
        longest = np.sort(weights)[:: 1 if self._directed else 2][-most_edges:]
        return bool(longest.sum() < MAX_EXACT_LENGTH)

    @cached_property
    def _network(self) -> Network:
        return Network(self._csr, not self._directed, 0.0 if self._integral else ROUNDING)

    @cached_property
    def _reversed_network(self) -> Network:
        """The arcs into each vertex."""
        if not self._directed:
            return self._network
        tails, heads, weights = self._numbered_edges()
        csr, _ = build_csr(self.n_vertices, heads, tails, weights, directed=True, merge=False)
        return self._network._replace(csr=csr)

    def _numbered_edges(self) -> tuple[Array, Array, Array | None]:
        """Return tails, heads and weights, sorted, with each undirected edge once."""
        tails, (_, heads, weights) = arc_tails(self._csr), self._csr
        once = slice(None) if self._directed else tails < heads
        return tails[once], heads[once], weights[once] if self._weighted else None
