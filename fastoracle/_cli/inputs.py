"""From the flags that several commands share to what they stand for."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE, VERTEX

from .._base import memory
from .._base.errors import InputError
from .._base.options import folder_path
from .._files import parse_labels, split_list
from .._graphs.inner import InnerGraph
from .._layouts.solver import Failure, Solver
from .._querying.gate import existing, require_vertex_failures
from .._store.read import Store


def open_store(options: Namespace) -> Store:
    return Store(folder_path(options.store))


def budget(options: Namespace) -> int:
    return int(options.memory or memory.available() // 2)


def vertices(graph: InnerGraph, flag: str, texts: Sequence[str]) -> Array:
    return parse_labels(texts, graph.labels, lambda _: flag)


def listed_sources(graph: InnerGraph, text: str) -> Array:
    if not (labels := split_list(text)):
        raise InputError("--sources: expected at least one vertex")
    return vertices(graph, "--sources", labels)


def chosen_ordinals(store: Store, options: Namespace) -> Array:
    if options.sources is None:
        return np.arange(len(store.sources))
    listed = listed_sources(store.graph, options.sources)
    return np.unique(store.ordinals_of(listed, lambda _: "--sources"))


def has_trip(options: Namespace) -> bool:
    flags = options.source, options.target, options.avoid_edge, options.avoid_vertex
    return any(flag is not None for flag in flags)


def load_trip(store: Store, options: Namespace) -> tuple[Solver, int, Failure]:
    """Return a solver for the source alone, the target, and the failure."""
    if options.source is None or options.target is None:
        raise InputError("one query needs both --source and --target")
    graph, failure = store.graph, Failure()
    ordinals = store.ordinals_of(
        vertices(graph, "--source", [options.source]), lambda _: "--source"
    )
    [target] = vertices(graph, "--target", [options.target]).tolist()
    if options.avoid_edge is not None:
        failure = Failure(EDGE, *vertices(graph, "--avoid-edge", options.avoid_edge).tolist())
    if options.avoid_vertex is not None:
        require_vertex_failures(store.layout.vertex_failures)
        [x] = vertices(graph, "--avoid-vertex", [options.avoid_vertex]).tolist()
        failure = Failure(VERTEX, x, x)
    solver = store.load(ordinals)
    return solver, target, existing(solver, failure, "--avoid-edge")
