"""The graph as users see it."""

from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.containers.sorting import build_csr

from .._base.errors import InputError, require
from .._labels import encode, flat_column, row_of
from .edges import EdgeList, Parallel, assemble
from .inner import InnerGraph


class Graph:
    """An immutable graph. Make one with `Graph.from_edges`, `read_graph` or `as_graph`.

    Its links are the rows of the input. Its edges are the pairs of vertices that they join.

    Examples
    --------
    >>> graph = Graph.from_edges(["b", "b", "c"], ["a", "c", "c"])
    >>> graph
    <Graph: 3 vertices, 2 edges>
    >>> graph.links.to_pydict()
    {'link': [0, 1, 2], 'u': ['b', 'b', 'c'], 'v': ['a', 'c', 'c']}
    >>> [end.tolist() for end in graph.edges()]
    [['a', 'b'], ['b', 'c']]
    """

    def __init__(self, inner: InnerGraph) -> None:
        self._inner = inner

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

        Parameters
        ----------
        u, v : array_like
            Labels: integers, strings, or tuples of them. A self-loop is a link, but no edge.
        vertices : array_like, optional
            More labels, which need not have an edge.
        weights : array_like, optional
            A finite length for each edge, not negative. By default distances count edges.
        directed : bool, default False
            Whether an edge leads only from `u[i]` to `v[i]`.
        parallel : {"merge", "keep"}, default "merge"
            Whether repeated edges merge into the shortest, or are spare links.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_edges(["a", "b"], ["b", "c"], vertices=["d"])
        <Graph: 4 vertices, 2 edges>
        """
        u, v = flat_column(u, row_of("u")), flat_column(v, row_of("v"))
        if len(u) != len(v):
            raise InputError(f"u has {len(u):,} vertices but v has {len(v):,}")
        extra = flat_column([] if vertices is None else vertices, row_of("vertices"))
        labels, (_, tails, heads) = encode(extra, u, v)
        edges = EdgeList(labels, tails, heads, "row {}".format, weights)
        return cls(assemble(edges, directed, parallel))

    @property
    def n_vertices(self) -> int:
        return self._inner.n_vertices

    @property
    def n_edges(self) -> int:
        """The number of edges, spare links included."""
        return self._inner.n_edges

    @property
    def labels(self) -> Array:
        """Every vertex, as int64 or as objects. Integers and strings are sorted."""
        return self._inner.labels.array

    @property
    def directed(self) -> bool:
        return self._inner.directed

    @property
    def weights(self) -> Array | None:
        """The weight of each edge of `edges()`, or None if distances count edges."""
        return self._inner.edges()[2]

    @property
    def links(self) -> pa.Table:
        """The rows of the input as `link`, `u` and `v`, in their order and with ends as written.

        Self-loops and rows out of service are among them. `link` is the row's id, or else its
        number from 0. An input without rows, such as a matrix, has a link for each of `edges()`.
        Where lines are split, a link is a piece of one, and `row` is that line's number from 0,
        or the id of its OpenStreetMap way.
        """
        links, labels = self._inner.links, self._inner.labels
        ids = links.labels.take_arrow(np.arange(len(links), dtype=Index))
        ends = map(labels.take_arrow, (links.tail, links.head))
        table = pa.Table.from_arrays([ids, *ends], ["link", "u", "v"])
        return table if (rows := links.rows) is None else table.append_column("row", rows)

    @property
    def reading(self) -> str:
        """A few lines on what was taken for what in the input, and on the network that it gave."""
        from .reading import describe

        return describe(self._inner)

    @property
    def coordinates(self) -> pa.Table | None:
        """A table `vertex`, `x`, `y` in the order of `labels`, or None if no vertex has a place.

        They come from `coordinates=` or from the ends of the links' lines. Unknown ones are null.
        """
        from .._spatial.positions import coordinate_table

        return coordinate_table(self._inner)

    def snap(self, points: Any, *, threads: int | None = None) -> pa.Table:
        """Return the nearest `vertex` to each point, and the `gap` in metres on the ground.

        `points` is a GIS file, a GeoDataFrame or a table with x and y, in any coordinate system.
        Columns x and y are in the graph's system, and lon and lat in degrees. A point far from
        every vertex gets a warning.
        """
        from .._inputs.places import snap_table

        return snap_table(self._inner, points, threads)

    def links_in(self, shapes: Any, *, scenario: str | None = None) -> pa.Table:
        """Return a table of closures: each `link` that touches some polygons or lines.

        `shapes` is a GIS file or a GeoDataFrame, in any coordinate system. `scenario` names the
        column that tells them apart. A scenario that touches no link has one row, with a null.
        """
        from .._inputs.places import closure_table

        return closure_table(self._inner, shapes, scenario)

    @property
    def zones(self) -> Array:
        """The vertices where a route may start or end, but which none passes through."""
        return self._inner.labels.take(np.flatnonzero(self._inner.zones))

    def edges(self) -> tuple[Array, Array]:
        """Return the two ends of every edge, as labels."""
        tails, heads, _ = self._inner.edges()
        return self._inner.labels.take(tails), self._inner.labels.take(heads)

    def to_scipy(self) -> Any:
        """Return the adjacency matrix, in the order of `labels`, as a `scipy.sparse.csr_array`.

        Of parallel edges it holds the shortest. A zero weight is a stored zero.
        """
        sparse = require("scipy.sparse", "to_scipy")
        n, edges = self.n_vertices, self._inner.edges()
        (first, head, weight), _ = build_csr(n, *edges, directed=self._inner.directed, merge=True)
        index = np.int32 if len(head) < 2**31 else np.int64
        data = weight.copy() if len(weight) else np.ones(len(head))
        return sparse.csr_array((data, head.astype(index), first.astype(index)), shape=(n, n))

    def to_networkx(self) -> Any:
        """Return a networkx graph, with `weight` attributes; a multigraph if edges repeat."""
        networkx = require("networkx", "to_networkx")
        tails, heads, weights = self._inner.edges()
        repeats = np.any((tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1]))
        kind = ("Multi" if repeats else "") + ("Di" if self._inner.directed else "") + "Graph"
        result = getattr(networkx, kind)()
        result.add_nodes_from(self.labels.tolist())
        ends = [self._inner.labels.take(end).tolist() for end in (tails, heads)]
        if weights is None:
            result.add_edges_from(zip(*ends, strict=True))
        else:
            result.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        return result

    def __repr__(self) -> str:
        traits = ", directed" * self._inner.directed + ", weighted" * self._inner.weighted
        return f"<Graph: {self.n_vertices:,} vertices, {self.n_edges:,} edges{traits}>"


def inner_graph(graph: Graph) -> InnerGraph:
    """Return the arrays behind a public graph."""
    return graph._inner
