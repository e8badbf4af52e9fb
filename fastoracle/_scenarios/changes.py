"""A set of edges, vertices and links that are closed together, in the graph's own numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.closures.barriers import CHANGED_PAIR, Closing, find_barriers

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph

_EMPTY = np.empty(0, Index)
_NO_KEYS = np.empty(0, np.int64)
_EXAMPLE = Closing(_NO_KEYS, _NO_KEYS, _EMPTY, _EMPTY), np.empty(0, CHANGED_PAIR)


@dataclass(frozen=True, eq=False)
class Changes:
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
    ) -> "Changes":
        """Every number must be in range. A pair that is no edge changes nothing."""
        u, v, vertices, links = _own(u), _own(v), _own(vertices), _own(links)
        hops = edges = _sorted(_keys(graph, u, v)) if len(u) else _NO_KEYS
        finder, owners = _finder, links
        if len(vertices):
            hops = np.concatenate([hops, vertices * np.int64(1 << 32 | 1)])
        if len(links):
            rows, finder = graph.links, _link_finder
            owners = links if rows.owner is None else rows.owner[links].astype(Index)
            tails, heads = rows.tail[owners], rows.head[owners]
            hops = np.concatenate([hops, _keys(graph, tails, heads), _keys(graph, heads, tails)])
        hops, barriers = (
            edges if hops is edges else _sorted(hops),
            np.empty(len(hops), CHANGED_PAIR),
        )
        count = finder(graph)(Closing(hops, edges, _sorted(vertices), _sorted(owners)), barriers)
        return cls(u, v, vertices, links, barriers[:count])

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.u, self.v, self.vertices, self.links, self.barriers.tolist())


def _restore(u: Array, v: Array, vertices: Array, links: Array, barriers: list[Any]) -> Changes:
    """An unpickled array of records may be read-only or unaligned, and so compile again."""
    return Changes(u, v, vertices, links, np.array(barriers, CHANGED_PAIR))


@per_object
def _finder(graph: InnerGraph) -> Callable[[Closing, Records], int]:
    return bound(find_barriers, graph.csr, graph.csr, frozen(_EMPTY), example=_EXAMPLE)


@per_object
def _link_finder(graph: InnerGraph) -> Callable[[Closing, Records], int]:
    ways = graph.multigraph
    return bound(find_barriers, graph.csr, ways.csr, ways.link, example=_EXAMPLE)


def _own(numbers: Array) -> Array:
    return np.array(numbers, Index) if len(numbers) else _EMPTY


def _sorted(numbers: Array) -> Array:
    if len(numbers) > 1:
        numbers = numbers.copy()
        numbers.sort()  # `np.sort` takes twice as long on a few
    return numbers


def _keys(graph: InnerGraph, u: Array, v: Array) -> Array:
    if not graph.directed:
        u, v = np.minimum(u, v), np.maximum(u, v)
    keys: Array = u.astype(np.int64) << 32 | v
    return keys
