"""The gate for closures: labels in any container go in, and a checked `Changes` comes out."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.tables.queries import first_non_edge

from .._base.errors import InputError, InputTypeError
from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._labels import Labels, Place
from .._querying.broadcast import common_shape
from .._querying.paged import AnySolver
from .._querying.validation import LinkOperand, Operand, failure_operands, not_an_edge, place_in
from .changes import Changes

_PLAIN = {int, str}
_FEW = 64  # labels that are faster found one by one
_NOTHING = np.empty(0, Index)


def closure_of(solver: AnySolver, edges: Any, vertices: Any, links: Any) -> Changes:
    graph = solver.graph
    u, v = (_NOTHING, _NOTHING) if edges is None else _edges(solver, edges)
    if vertices is not None:
        vertices = _numbers(graph, Operand, graph.labels, "vertices", vertices)
    if links is not None:
        links = _numbers(graph, LinkOperand, graph.links.labels, "links", links)
    return Changes.of(
        graph,
        u,
        v,
        _NOTHING if vertices is None else vertices,
        _NOTHING if links is None else links,
    )


def require_edges(graph: InnerGraph, u: Array, v: Array, place: Place) -> None:
    if (bad := _edge_test(graph)(np.array(u, Index), np.array(v, Index))) >= 0:
        raise not_an_edge(graph, place(bad), u[bad], v[bad])


@per_object
def _edge_test(graph: InnerGraph) -> Callable[[Array, Array], int]:
    return bound(first_non_edge, graph.csr, example=(frozen(_NOTHING),) * 2)


def _plain(labels: Labels, items: Any) -> Array | None:
    """Take a short way for a list of known, built-in labels."""
    kinds = set(map(type, items)) if type(items) is list else None
    if kinds is None or not kinds <= _PLAIN:
        return None
    if len(items) <= _FEW:
        found = list(map(labels.find_one, items))
        return None if None in found else np.array(found, Index)
    try:
        numbers = labels.find(np.array(items, np.int64)) if kinds == {int} else None
    except OverflowError:
        return None
    return None if numbers is None or numbers.max() == NONE else numbers


def _numbers(
    graph: InnerGraph, kind: type[Operand], labels: Labels, name: str, values: Any
) -> Array:
    if (found := _plain(labels, values)) is not None:
        return found
    if isinstance(values, tuple) and not _is_label(labels, values):
        values = list(values)
    return kind.of(graph, name, values).vertices()


def _edges(solver: AnySolver, edges: Any) -> tuple[Array, Array]:
    graph, found = solver.graph, None
    if isinstance(edges, tuple) and not _is_two_columns(graph.labels, edges):
        edges = list(edges)
    if type(edges) is list and set(map(type, edges)) == {tuple} and set(map(len, edges)) == {2}:
        found = _plain(graph.labels, list(chain.from_iterable(edges)))
    if found is not None:
        u, v, place = found[::2], found[1::2], place_in("edges", (len(edges),))
    else:
        u, v, place = _any_edges(solver, edges)
    require_edges(graph, u, v, place)
    return u, v


def _any_edges(solver: AnySolver, edges: Any) -> tuple[Array, Array, Place]:
    """Read whatever `avoid_edge` takes, under this argument's own name."""
    try:
        _, ends = failure_operands(solver, edges, None)
        shape = common_shape(ends)
        u, v = (np.broadcast_to(x.vertices().reshape(x.held), shape).flatten() for x in ends)
    except (InputError, InputTypeError) as error:
        raise type(error)(str(error).replace("avoid_edge", "edges")) from None
    return u, v, place_in("edges", shape)


def _is_two_columns(labels: Labels, edges: tuple[Any, ...]) -> bool:
    """Tell `(u, v)` from a tuple of pairs."""
    return len(edges) == 2 and all(not isinstance(x, tuple) or _is_label(labels, x) for x in edges)


def _is_label(labels: Labels, value: tuple[Any, ...]) -> bool:
    try:
        return labels.has_tuples and labels.find_one(value) is not None
    except TypeError:  # it holds something that cannot be hashed
        return False
