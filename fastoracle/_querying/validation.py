"""Validation of queries: labels in any container go in, and checked vertex numbers come out."""

from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.arrow import to_arrow
from .._base.errors import InputError, InputTypeError, NotFoundError, show
from .._graphs.inner import InnerGraph
from .._inputs.lists import distinct_vertices
from .._labels import Column, Labels, Place, as_column, item
from .._layouts.answerer import LINK, Failure
from .broadcast import Shape, without_repeats
from .paged import AnyAnswerer

ONLY_EDGES = "this oracle knows only edge failures; build with vertex_failures=True"


class Operand:
    """One argument of a query, looked up a chunk at a time so that the work stays in cache."""

    noun = "vertex"
    skipped: Array | None = None  # by item: whether it stands for nothing, and so gives NONE

    def __init__(self, graph: InnerGraph | Labels, name: str, column: Column, held: Shape) -> None:
        self.name, self.column = name, column
        self.shape = self.held = held
        self.place = place_in(name, held)
        self._labels = self._labels_of(graph)

    @classmethod
    def of(cls, graph: InnerGraph | Labels, name: str, values: Any) -> "Operand":
        tuples, is_one = cls._labels_of(graph).has_tuples, values is None or np.isscalar(values)
        place, distinct = place_in(name, () if is_one else (0,)), without_repeats(values)
        try:
            operand = cls(graph, name, *as_column(distinct, place, tuples=tuples))
        except pa.ArrowException:  # a column that Arrow does not take, such as a sparse one
            operand = cls(graph, name, *as_column(list(distinct), place, tuples=tuples))
        if distinct is not values:
            operand.shape = values.shape
        return operand

    def vertices(self, start: int = 0, stop: int | None = None) -> Array:
        """Return the number of each item that is held."""
        found = self._labels.find(self.column[start:stop])
        found = self._all_found(found, start, f"a {self.noun} of the graph")
        return found if self.skipped is None else np.where(self.skipped[start:stop], NONE, found)

    def ordinals(self, solver: AnyAnswerer, start: int = 0, stop: int | None = None) -> Array:
        found = solver.ordinals.find(self.vertices(start, stop).astype(np.int64))
        return self._all_found(found, start, "a source of this oracle")

    def single(self) -> "Operand":
        if self.shape:
            raise InputTypeError(
                f"{self.name}: expected one {self.noun}, not the shape {self.shape}"
            )
        return self

    @staticmethod
    def _labels_of(graph: InnerGraph | Labels) -> Labels:
        return graph if isinstance(graph, Labels) else graph.labels

    def _all_found(self, found: Array, start: int, noun: str) -> Array:
        if found.max(initial=0) == NONE:
            row = start + int(found.argmax())
            raise NotFoundError(f"{self.place(row)}: {show(item(self.column, row))} is not {noun}")
        return found


class LinkOperand(Operand):
    """The ids of links. Its `vertices` are the numbers of those links."""

    noun = "link"

    @staticmethod
    def _labels_of(graph: InnerGraph | Labels) -> Labels:
        return graph if isinstance(graph, Labels) else graph.links.labels


def place_in(name: str, shape: Shape) -> Place:
    def place(row: int) -> str:
        if len(shape) > 1:
            return f"{name}, row {tuple(map(int, np.unravel_index(row, shape)))}"
        return f"{name}, row {row}" if shape else name

    return place


def chosen_sources(solver: AnyAnswerer, sources: Any) -> Array:
    """Return the vertex numbers of some of an oracle's sources."""
    labels = solver.graph.labels.take(distinct_vertices(solver.graph, sources))
    return solver.sources[Operand.of(solver.graph, "sources", labels).ordinals(solver)]


def failure_operands(
    solver: AnyAnswerer, avoid_edge: Any, avoid_vertex: Any, avoid_link: Any = None
) -> tuple[int, list[Operand]]:
    """Return the kind of failure, and what names it: nothing, a vertex, a link, or two ends."""
    graph = solver.graph
    named = {"avoid_edge": avoid_edge, "avoid_vertex": avoid_vertex, "avoid_link": avoid_link}
    if len(given := [name for name, value in named.items() if value is not None]) > 1:
        raise InputError(
            f"pass {given[0]} or {given[1]}, not both: one thing fails at a time, "
            "and oracle.without(...) closes several"
        )
    if avoid_link is not None:
        return LINK, [_links(solver.link_labels, avoid_link)]
    if avoid_vertex is not None:
        if not solver.vertex_failures:
            raise InputError(ONLY_EDGES)
        return VERTEX, [Operand.of(graph, "avoid_vertex", avoid_vertex)]
    if avoid_edge is None:
        return NOTHING, []
    return EDGE, edge_operands(graph, "avoid_edge", avoid_edge)


def edge_operands(graph: InnerGraph, name: str, edges: Any) -> list[Operand]:
    """Return the two ends of a tuple `(u, v)`, or of rows of pairs."""
    if not isinstance(edges, tuple):
        return _split_pairs(graph, name, edges)
    if len(edges) != 2:
        raise InputError(f"{name} is a tuple (u, v), not one of {len(edges)} item(s)")
    return [Operand.of(graph, name, end) for end in edges]


def one_ordinal(solver: AnyAnswerer, s: Any) -> int:
    found = solver.ordinals.find_one(_known(solver.graph, s))
    if found is not None:
        return found
    return int(Operand.of(solver.graph, "s", s).single().ordinals(solver)[0])


def one_target(solver: AnyAnswerer, t: Any) -> int:
    if (found := _known(solver.graph, t)) is not None:
        return found
    return int(Operand.of(solver.graph, "t", t).single().vertices()[0])


def _known(graph: InnerGraph, label: Any) -> int | None:
    """Find a built-in label without the work on arrays."""
    return graph.labels.find_one(label) if type(label) in (int, str) else None


def one_failure(
    solver: AnyAnswerer, avoid_edge: Any, avoid_vertex: Any, avoid_link: Any = None
) -> Failure:
    kind, operands = failure_operands(solver, avoid_edge, avoid_vertex, avoid_link)
    if not operands:
        return Failure()
    ends = [int(operand.single().vertices()[0]) for operand in operands]
    if kind == EDGE and solver.first_non_edge(np.array(ends[:1]), np.array(ends[1:])) >= 0:
        raise not_an_edge(solver.graph, "avoid_edge", *ends)
    return Failure(kind, ends[0], ends[-1])


def require_edge(graph: InnerGraph, place: str, u: int, v: int) -> None:
    first, head, _ = graph.csr
    if u != v and v not in head[first[u] : first[u + 1]]:
        raise not_an_edge(graph, place, u, v)


def not_an_edge(graph: InnerGraph, place: str, u: int, v: int) -> NotFoundError:
    pair = ", ".join(show(graph.labels.label(int(end))) for end in (u, v))
    noun = "an arc of the directed graph" if graph.directed else "an edge of the graph"
    return NotFoundError(f"{place}: ({pair}) is not {noun}")


def _links(labels: Labels, given: Any) -> Operand:
    try:
        return LinkOperand.of(labels, "avoid_link", given)
    except (InputError, InputTypeError) as error:  # they speak of labels as vertices
        message = str(error).replace("the vertex", "the link").replace("vertices are", "links are")
        advice = "; oracle.without(links=...) takes a mask" * ("bool" in message)
        raise type(error)(message + advice) from None


def _is_column_of_tuples(values: Any) -> bool:
    is_column = getattr(values, "ndim", 0) == 1 and getattr(values, "dtype", None) == np.dtype("O")
    return is_column and isinstance(next(iter(values), None), tuple)


def _split_pairs(graph: InnerGraph, name: str, pairs: Any) -> list[Operand]:
    tuples = graph.labels.has_tuples
    if getattr(pairs, "nlevels", 0) == 2 and not tuples:  # a pandas MultiIndex
        return [Operand.of(graph, name, pairs.get_level_values(at)) for at in (0, 1)]
    if _is_column_of_tuples(pairs):
        pairs = list(pairs)
    if tuples and isinstance(pairs, Sequence | Set | Iterator) and not isinstance(pairs, str):
        pairs = list(pairs)
        if not all(graph.labels.is_one_label(end) for end in pairs):  # so its tuples are pairs
            pairs = [list(pair) if isinstance(pair, tuple) else pair for pair in pairs]
    if type(pairs) is np.ndarray and pairs.shape[-1:] == (2,) and not all(pairs.strides):
        return [Operand.of(graph, name, pairs[..., side]) for side in (0, 1)]
    column, shape = as_column(pairs, lambda at: f"{name}, row {at // 2}", tuples=tuples)
    shape = (0, 2) if shape == (0,) else shape
    if shape[-1:] != (2,):
        raise InputError(f"{name} is a tuple (u, v) or rows of pairs, not the shape {shape}")
    if isinstance(column, np.ndarray):
        ends = [column[side::2] for side in (0, 1)]
    else:
        ends = [column.take(to_arrow(np.arange(side, len(column), 2))) for side in (0, 1)]
    return [Operand(graph, name, end, shape[:-1]) for end in ends]
