"""The gate for queries: labels in any container go in, and checked vertex numbers come out."""

from collections.abc import Callable, Iterator, Sequence, Set
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.arrow import to_arrow
from .._base.errors import InputError, InputTypeError, NotFoundError, show
from .._graphs.inner import InnerGraph
from .._labels import Column, Place, as_column, item
from .._layouts.solver import Failure, Solver


class Operand:
    """One argument of a query, looked up a stretch at a time so that the work stays in cache."""

    def __init__(
        self, graph: InnerGraph, name: str, column: Column, shape: tuple[int, ...]
    ) -> None:
        self.name, self.column, self.shape = name, column, shape
        self.place = place_in(name, shape)
        self._labels = graph.labels

    @classmethod
    def of(cls, graph: InnerGraph, name: str, values: Any) -> "Operand":
        tuples, is_one = graph.labels.has_tuples, values is None or np.isscalar(values)
        place = place_in(name, () if is_one else (0,))
        return cls(graph, name, *as_column(values, place, tuples=tuples))

    def vertices(self, start: int = 0, stop: int | None = None) -> Array:
        found = self._labels.find(self.column[start:stop])
        return self._all_found(found, start, "a vertex of the graph")

    def ordinals(self, solver: Solver, start: int = 0, stop: int | None = None) -> Array:
        found = solver.ordinals.find(self.vertices(start, stop).astype(np.int64))
        return self._all_found(found, start, "a source of this oracle")

    def single(self) -> "Operand":
        if self.shape:
            raise InputTypeError(f"{self.name}: expected one vertex, not the shape {self.shape}")
        return self

    def _all_found(self, found: Array, start: int, noun: str) -> Array:
        if found.max(initial=0) == NONE:
            row = start + int(found.argmax())
            raise NotFoundError(f"{self.place(row)}: {show(item(self.column, row))} is not {noun}")
        return found


def place_in(name: str, shape: tuple[int, ...]) -> Place:
    def place(row: int) -> str:
        if len(shape) > 1:
            return f"{name}, row {tuple(map(int, np.unravel_index(row, shape)))}"
        return f"{name}, row {row}" if shape else name

    return place


def distinct_vertices(graph: InnerGraph, sources: Any) -> Array:
    """Return the vertex numbers of a `sources=` argument, each once, in the order given."""
    labels = graph.labels
    if labels.has_tuples and isinstance(sources, tuple) and not _is_label(graph, sources):
        sources = list(sources)
    vertices = Operand.of(graph, "sources", sources).vertices()
    if not len(vertices):
        raise InputError("sources: expected at least one vertex")
    return np.asarray(vertices[np.sort(np.unique(vertices, return_index=True)[1])])


def failure_operands(
    solver: Solver, avoid_edge: Any, avoid_vertex: Any
) -> tuple[int, list[Operand]]:
    """Return the kind of failure, and its ends: none, a vertex, or the two of an edge."""
    graph = solver.graph
    if avoid_vertex is not None:
        if avoid_edge is not None:
            raise InputError("pass avoid_edge or avoid_vertex, not both: one thing fails at a time")
        require_vertex_failures(solver.layout.vertex_failures)
        return VERTEX, [Operand.of(graph, "avoid_vertex", avoid_vertex)]
    if avoid_edge is None:
        return NOTHING, []
    if not isinstance(avoid_edge, tuple):
        return EDGE, _split_pairs(graph, avoid_edge)
    if len(avoid_edge) != 2:
        raise InputError(f"avoid_edge is a tuple (u, v), not one of {len(avoid_edge)} item(s)")
    return EDGE, [Operand.of(graph, "avoid_edge", end) for end in avoid_edge]


def require_vertex_failures(built_with_them: bool) -> None:
    if not built_with_them:
        raise InputError("this oracle knows only edge failures; build with vertex_failures=True")


def one_ordinal(solver: Solver, s: Any) -> int:
    return int(Operand.of(solver.graph, "s", s).single().ordinals(solver)[0])


def one_target(solver: Solver, t: Any) -> int:
    return int(Operand.of(solver.graph, "t", t).single().vertices()[0])


def one_failure(solver: Solver, avoid_edge: Any, avoid_vertex: Any) -> Failure:
    kind, operands = failure_operands(solver, avoid_edge, avoid_vertex)
    if not operands:
        return Failure()
    ends = [int(operand.single().vertices()[0]) for operand in operands]
    return existing(solver, Failure(kind, ends[0], ends[-1]), "avoid_edge")


def existing(solver: Solver, failure: Failure, place: str) -> Failure:
    """Return one failure, unless it names a pair that is not an edge."""
    if np.isnan(solver.answer_one(0, 0, *failure)):
        raise not_an_edge(solver.graph, place, failure.u, failure.v)
    return failure


def not_an_edge(graph: InnerGraph, place: str, u: int, v: int) -> NotFoundError:
    pair = ", ".join(show(graph.labels.label(int(end))) for end in (u, v))
    noun = "an arc of the directed graph" if graph.directed else "an edge of the graph"
    return NotFoundError(f"{place}: ({pair}) is not {noun}")


def stretches(
    operand: Operand, shape: tuple[int, ...], find: Callable[..., Array]
) -> Callable[[int, int], Array]:
    """Return a function that gives any stretch of an operand's numbers, broadcast to `shape`."""
    if operand.shape == shape:
        return find
    found = find()
    if len(found) == 1:
        return lambda start, stop: indices(stop - start, found[0])
    spread = np.broadcast_to(found.reshape(operand.shape), shape).reshape(-1)
    return lambda start, stop: spread[start:stop]


def _is_label(graph: InnerGraph, value: Any) -> bool:
    try:
        return graph.labels.find_one(value) is not None
    except TypeError:  # it holds something that cannot be hashed
        return False


def _split_pairs(graph: InnerGraph, pairs: Any) -> list[Operand]:
    tuples = graph.labels.has_tuples
    if tuples and isinstance(pairs, Sequence | Set | Iterator) and not isinstance(pairs, str):
        pairs = list(pairs)
        if not all(_is_label(graph, end) for end in pairs):  # so its tuples are pairs
            pairs = [list(pair) if isinstance(pair, tuple) else pair for pair in pairs]
    column, shape = as_column(pairs, lambda at: f"avoid_edge, row {at // 2}", tuples=tuples)
    shape = (0, 2) if shape == (0,) else shape
    if shape[-1:] != (2,):
        raise InputError(f"avoid_edge is a tuple (u, v) or rows of pairs, not the shape {shape}")
    if isinstance(column, np.ndarray):
        ends = [column[side::2] for side in (0, 1)]
    else:
        ends = [column.take(to_arrow(np.arange(side, len(column), 2))) for side in (0, 1)]
    return [Operand(graph, "avoid_edge", end, shape[:-1]) for end in ends]
