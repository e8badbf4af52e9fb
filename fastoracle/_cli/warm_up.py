"""Calls that between them reach every kernel, with every type that it is compiled for.

The types follow from a graph's size, its weights and its depth, so each of those has a network.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import fastoracle as fo

_BATCH = 5_000  # trips, enough for the kernels of large batches
_LONG_STUDY = 20_000  # queries: more than an oracle answers without its kernel for batches


class Network(NamedTuple):
    """A grid, with a dead end at one corner."""

    rows: int
    columns: int
    greatest_weight: float | None
    directed: bool = False

    def graph(self) -> fo.Graph:
        place = np.arange(self.rows * self.columns).reshape(self.rows, self.columns)
        u = np.concatenate([place[:, :-1].flat, place[:-1].flat, [0]])
        v = np.concatenate([place[:, 1:].flat, place[1:].flat, [place.size]])
        if self.directed:
            u, v = np.concatenate([u, v[1:]]), np.concatenate([v, u[1:]])
        weights: Any = None
        if self.greatest_weight is not None:
            weights = np.random.default_rng(0).random(len(u)) * self.greatest_weight
            weights = weights.astype(type(self.greatest_weight))
            weights[-1] = 0
        return fo.Graph.from_edges(u, v, weights=weights, directed=self.directed)


def _trips(graph: fo.Graph, sources: Any, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    random = np.random.default_rng(0)
    return random.choice(sources, count), random.choice(graph.labels, count)


def _ask(asked: Any, graph: fo.Graph, sources: Any, count: int, **failure: Any) -> None:
    s, t = _trips(graph, sources, count)
    first, last = int(sources[0]), graph.n_vertices // 2 + 1
    asked.distance(first, last, **failure)
    for shared in s, s.repeat(10)[:count], first:  # a kernel suits each length of run
        asked.distance(shared, t, **failure)
    asked.path(first, last, **failure)
    asked.affected(first, **failure)
    asked.routes(s[:2], t[:2], **failure)


def _oracle(layout: Any, network: Network, folder: Path) -> None:
    graph, is_deep = network.graph(), network in _DEEP
    sources: Any = None if layout in ("hubs", "overlay") else [1, 2]
    oracle = fo.build(graph, sources, layout=layout, vertex_failures=layout != "shared")
    sources = sources or graph.labels[1:]
    if layout != "overlay":
        oracle.distance(*_trips(graph, sources, _LONG_STUDY), avoid_edge=(1, 2))
    for failure in {"avoid_edge": (1, 2)}, {"avoid_link": 1}:
        _ask(oracle, graph, sources, _BATCH, **failure)
    s, t = _trips(graph, sources, 2)
    oracle.worst_case(s, t)
    oracle.routes(s, t, replacements=True)
    oracle.edge_impact([1])
    oracle.verify(samples=1)
    if layout in ("separate", "shared"):
        oracle.fault_tolerant_subgraph()
    oracle.save(folder / "oracle")
    for memory in None, 1:
        fo.load(folder / "oracle", memory=memory).distance(1, [2, 3], avoid_edge=(1, 2))
    closed = oracle.without(edges=[(1, 2)], vertices=[3], links=[5])
    for view in closed, closed.with_weights({7: 0.5}), closed.with_links([(1, 9, 1)]):
        _ask(view, graph, sources, 2 if is_deep else _BATCH)
        view.distance(s, t, avoid_link=[1, 2])
        view.worst_case(s[:1], s[:1] + 1)


def _analyses(network: Network, _folder: Path) -> None:
    graph = network.graph()
    demand, closures = [(1, graph.n_vertices - 2, 1)], {"link": [1, 2]}
    fo.detours(graph)
    for trips in {"sources": [1]}, {"demand": demand}, {"nearest": [1, 2]}:
        for failures in {"of": "links"}, {"of": "vertices"}, {"closures": closures}:
            fo.impact(graph, **trips, **failures)
    for changes in None, closures:
        fo.access(graph, nearest=[1, 2], closures=changes)
    if network in _SMALL:  # its kernels are the same for all
        fo.flows(graph, demand=demand, worst=True)


def _reading(folder: Path) -> None:
    """Labels of every kind: consecutive integers, scattered ones, and text."""
    for spell in "{}", "{}000000000", "v{}":
        rows = (f"{spell.format(u)},{spell.format(u + 1)},1\n" for u in range(1, _BATCH))
        (folder / "links.csv").write_text("from,to,length\n" + "".join(rows))
        graph = fo.read_graph(folder / "links.csv", weight="length")
        _ = graph.reading
        fo.build(graph, graph.labels[:1]).distance(graph.labels[0], graph.labels)
    fo.build([(u, u + 1) for u in range(_BATCH)], 0).save(folder / "oracle")
    fo.load(folder / "oracle")  # a graph whose edges are stored in order


_SMALL = [Network(4, 4, 1.0), Network(4, 4, None), Network(4, 4, 9, directed=True)]
# Distances of 16, 20 and 32 bits, and fractions.
_LARGE = [Network(45, 45, weight) for weight in (None, 1.0, 10**5, 7 * 10**5)]
_LARGE += [Network(45, 45, weight, directed=True) for weight in (9, 1.0)]
# Routes of more than 2**16 links.
_DEEP = [Network(2, 70_000, weight) for weight in (None, 1.0)]


def _jobs() -> Iterator[Callable[[Path], None]]:
    """Neighbours need different kernels, so that processes seldom wait for one another."""
    for network in *_SMALL, *_LARGE:
        yield partial(_oracle, "hubs", network)
        yield partial(_oracle, "overlay", network)
        yield partial(_analyses, network)
        yield partial(_oracle, "separate", network)
        if network.greatest_weight is None:
            yield partial(_oracle, "shared", network)
    yield partial(_oracle, "hubs", _DEEP[0])
    for network in _DEEP:
        yield partial(_oracle, "separate", network)
        yield partial(_analyses, network)
    yield _reading


JOBS = list(_jobs())
