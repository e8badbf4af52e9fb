"""`Oracle.distance`: a short way for one query, and batches in stretches over threads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX, first_non_edge

from .._base.threads import for_each, thread_count
from .._layouts.solver import Failure, Solver
from . import link_failures as links
from .broadcast import Stretches, common_shape, new_result, spread, stretches
from .paged import AnySolver, Pager, lower
from .validation import Operand, failure_operands, not_an_edge, place_in

_STRETCH = 1 << 16
_PLAIN = {int: int, str: str, np.int64: int, np.int32: int, np.uint32: int, np.str_: str}


def answer_plain(solver: AnySolver, s: Any, t: Any, avoid_edge: Any, avoid_vertex: Any) -> float:
    """Answer a valid query on plain labels, or return NaN and leave it to `answer_any`."""
    if avoid_vertex is None and type(avoid_edge) is tuple and len(avoid_edge) == 2:
        kind, (u, v) = EDGE, avoid_edge
    elif avoid_edge is not None:
        return np.nan
    elif avoid_vertex is None:
        kind, u, v = NOTHING, t, t
    elif solver.layout.vertex_failures:
        kind, u, v = VERTEX, avoid_vertex, avoid_vertex
    else:
        return np.nan
    find, plain = solver.graph.labels.find_one, _PLAIN
    try:
        s, t, u, v = plain[type(s)](s), plain[type(t)](t), plain[type(u)](u), plain[type(v)](v)
    except KeyError:
        return np.nan
    ordinal, t, u, v = solver.ordinals.find_one(find(s)), find(t), find(u), find(v)
    if ordinal is None or t is None or u is None or v is None:
        return np.nan
    distance: float = solver.answer_one(ordinal, t, kind, u, v)
    return distance


def answer_plain_link(solver: AnySolver, s: Any, t: Any, link: Any) -> float:
    """Do as `answer_plain` does, for a failed link."""
    find, plain = solver.graph.labels.find_one, _PLAIN
    try:
        s, t, link = plain[type(s)](s), plain[type(t)](t), plain[type(link)](link)
    except KeyError:
        return np.nan
    ordinal, t = solver.ordinals.find_one(find(s)), find(t)
    link = solver.graph.links.labels.find_one(link)
    if ordinal is None or t is None or link is None:
        return np.nan
    return links.link_distance(solver, ordinal, t, link)


def answer_any(
    solver: AnySolver, s: Any, t: Any, avoid: tuple[Any, Any, Any], threads: Any
) -> Array | float:
    """`avoid` is what was given for the edge, the vertex and the link."""
    threads = thread_count(threads)
    kind, ends = failure_operands(solver, *avoid)
    operands = [Operand.of(solver.graph, "s", s), Operand.of(solver.graph, "t", t), *ends]
    result = new_result(common_shape(operands))
    if isinstance(solver, Solver):
        _answer_in_memory(solver, kind, operands, result, threads)
    else:
        _answer_in_pages(solver, kind, operands, result, threads)
    return result if result.shape else float(result)


def _answer_in_memory(
    solver: Solver, kind: int, operands: list[Operand], result: Array, threads: int
) -> None:
    source, *others = operands
    columns = [stretches(source, result.shape, partial(source.ordinals, solver))]
    columns += [stretches(operand, result.shape, operand.vertices) for operand in others]

    def answer(start: int, out: Array) -> None:
        ordinals, targets, failure = _queries(kind, columns, start, len(out))
        if (bad := links.answer(solver, ordinals, targets, failure, out)) >= 0:
            place = place_in("avoid_edge", result.shape)(start + bad)
            raise not_an_edge(solver.graph, place, failure.u[bad], failure.v[bad])

    _each_stretch(answer, result, threads)


def _answer_in_pages(
    pager: Pager, kind: int, operands: list[Operand], result: Array, threads: int
) -> None:
    """Check everything before a page is read, and then read each page once."""
    source, *others = operands
    ordinals = source.ordinals(pager)
    columns = [spread(pager.sources[ordinals], source, result.shape)]
    columns += [spread(operand.vertices(), operand, result.shape) for operand in others]

    def check(start: int, out: Array) -> None:
        out[:] = np.inf
        if kind == EDGE:
            u, v = (frozen(end(start, start + len(out))) for end in columns[2:])
            if (bad := first_non_edge(pager.graph.csr, u, v)) >= 0:
                place = place_in("avoid_edge", result.shape)(start + bad)
                raise not_an_edge(pager.graph, place, u[bad], v[bad])

    def answer(page: Solver, start: int, out: Array) -> None:
        lower(page, *_queries(kind, columns, start, len(out)), out)

    _each_stretch(check, result, threads)
    wanted = np.zeros(len(pager.sources), bool)
    wanted[ordinals] = result.size > 0
    pager.consult(
        pager.sources[wanted],
        threads,
        lambda page: _each_stretch(partial(answer, page), result, threads),
    )


def _queries(
    kind: int, columns: list[Stretches], start: int, count: int
) -> tuple[Array, Array, Failure]:
    sources, targets, *ends = (column(start, start + count) for column in columns)
    return sources, targets, Failure(kind, ends[0], ends[-1]) if ends else Failure()


def _each_stretch(work: Callable[[int, Array], None], result: Array, threads: int) -> None:
    flat, starts = result.reshape(-1), range(0, result.size, _STRETCH)
    if threads > 1 and len(starts) > 1:
        for_each(lambda start: work(start, flat[start : start + _STRETCH]), starts, threads)
    else:
        for start in starts:
            work(start, flat[start : start + _STRETCH])
