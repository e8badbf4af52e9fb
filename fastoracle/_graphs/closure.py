"""A set of edges, vertices and links that are closed together, in the graph's own numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.closures.barriers import BARRIER, Closing, find_barriers

from .inner import InnerGraph

_EMPTY = np.empty(0, Index)
_NO_LINKS = frozen(_EMPTY)


@dataclass(frozen=True, eq=False)
class Closure:
    """What was asked for, repeats included, and what that does to the graph."""

    u: Array  # with `v`, the ends of the closed edges
    v: Array
    vertices: Array
    links: Array  # row numbers
    barriers: Records  # as searches see it all; empty if the closure changes nothing

    @classmethod
    def of(
        cls,
        graph: InnerGraph,
        u: Array = _EMPTY,
        v: Array = _EMPTY,
        vertices: Array = _EMPTY,
        links: Array = _EMPTY,
    ) -> "Closure":
        """Every number must be in range. A pair that is no edge changes nothing."""
        u, v, vertices, links = map(_own, (u, v, vertices, links))
        hops = edges = _keys(graph, u, v)
        ways, link, owners = graph.csr, _NO_LINKS, links
        if len(vertices):
            hops = np.append(hops, _keys(graph, vertices, vertices))
        if len(links):
            rows, ways, link = graph.links, graph.multigraph.csr, graph.multigraph.link
            owners = links if rows.owner is None else rows.owner[links].astype(Index)
            tails, heads = rows.tail[owners], rows.head[owners]
            hops = np.concatenate([hops, _keys(graph, tails, heads), _keys(graph, heads, tails)])
        closing = Closing(*map(_sorted, (hops, edges, vertices, owners)))
        barriers = np.empty(len(hops), BARRIER)
        count = find_barriers(graph.csr, ways, link, closing, barriers)
        return cls(u, v, vertices, links, barriers[:count])

    def labelled(self, graph: InnerGraph) -> dict[str, Any]:
        """Return the arguments with which `Oracle.without` closes the same."""
        take = graph.labels.take
        links = graph.links.labels.take(self.links) if len(self.links) else None
        return {
            "edges": (take(self.u), take(self.v)),
            "vertices": take(self.vertices),
            "links": links,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.u, self.v, self.vertices, self.links, self.barriers.tolist())


def _restore(u: Array, v: Array, vertices: Array, links: Array, barriers: list[Any]) -> Closure:
    """An unpickled array of records may be read-only or unaligned, and so compile again."""
    return Closure(u, v, vertices, links, np.array(barriers, BARRIER))


def _own(numbers: Array) -> Array:
    return np.array(numbers, Index) if len(numbers) else _EMPTY


def _sorted(numbers: Array) -> Array:
    return np.sort(numbers) if len(numbers) > 1 else numbers


def _keys(graph: InnerGraph, u: Array, v: Array) -> Array:
    if not graph.directed:
        u, v = np.minimum(u, v), np.maximum(u, v)
    return np.asarray(u.astype(np.int64) << 32 | v)
