"""The gate for closures: labels in any container go in, and a checked `Closure` comes out."""

from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.tables.queries import first_non_edge

from .._base.errors import InputError, InputTypeError
from .._graphs.closure import Closure
from .._graphs.inner import InnerGraph
from .._labels import Labels, Place
from .broadcast import common_shape
from .gate import LinkOperand, Operand, failure_operands, not_an_edge, place_in
from .paged import AnySolver

_PLAIN = {int, str}
_NOTHING = np.empty(0, Index)


def closure_of(solver: AnySolver, edges: Any, vertices: Any, links: Any) -> Closure:
    graph = solver.graph
    u, v = (_NOTHING, _NOTHING) if edges is None else _edges(solver, edges)
    if vertices is not None:
        vertices = _numbers(graph, Operand, graph.labels, "vertices", vertices)
    if links is not None:
        links = _numbers(graph, LinkOperand, graph.links.labels, "links", links)
    return Closure.of(graph, u, v, *(_NOTHING if x is None else x for x in (vertices, links)))


def require_edges(graph: InnerGraph, u: Array, v: Array, place: Place) -> None:
    if (bad := first_non_edge(graph.csr, frozen(u), frozen(v))) >= 0:
        raise not_an_edge(graph, place(bad), u[bad], v[bad])


def _plain(labels: Labels, items: Any) -> Array | None:
    """Take a short way for a list of known, built-in labels."""
    if type(items) is not list or len(items) > 1000 or not set(map(type, items)) <= _PLAIN:
        return None
    found = list(map(labels.find_one, items))
    return None if None in found else np.array(found, Index)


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
    if type(edges) is list and all(type(pair) is tuple and len(pair) == 2 for pair in edges):
        found = _plain(graph.labels, [end for pair in edges for end in pair])
    if found is not None:
        u, v, place = found[::2].copy(), found[1::2].copy(), place_in("edges", (len(edges),))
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
