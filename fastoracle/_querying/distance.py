"""`Oracle.distance`: a short way for one query, and batches in stretches over threads."""

from functools import partial
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.errors import InputError
from .._base.threads import for_each, thread_count
from .._layouts.solver import Failure, Solver
from .gate import Operand, failure_operands, not_an_edge, place_in, stretches

_STRETCH = 1 << 16
_PLAIN = {int: int, str: str, np.int64: int, np.int32: int, np.uint32: int, np.str_: str}


def answer_plain(solver: Solver, s: Any, t: Any, avoid_edge: Any, avoid_vertex: Any) -> float:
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


def answer_any(
    solver: Solver, s: Any, t: Any, avoid_edge: Any, avoid_vertex: Any, threads: Any
) -> Array | float:
    threads = thread_count(threads)
    kind, ends = failure_operands(solver, avoid_edge, avoid_vertex)
    source, target = Operand.of(solver.graph, "s", s), Operand.of(solver.graph, "t", t)
    shape = _common_shape([source, target, *ends])
    ordinals = stretches(source, shape, partial(source.ordinals, solver))
    targets = stretches(target, shape, target.vertices)
    failed = [stretches(end, shape, end.vertices) for end in ends]
    result = np.empty(shape)
    out = result.reshape(-1)

    def answer(start: int) -> None:
        stop = min(start + _STRETCH, len(out))
        columns = ordinals(start, stop), targets(start, stop)
        numbers = [end(start, stop) for end in failed]
        failure = Failure(kind, numbers[0], numbers[-1]) if numbers else Failure()
        bad = solver.answer(*columns, failure, out[start:stop])
        if bad >= 0:
            place = place_in("avoid_edge", shape)(start + bad)
            raise not_an_edge(solver.graph, place, failure.u[bad], failure.v[bad])

    starts = range(0, len(out), _STRETCH)
    if threads > 1 and len(starts) > 1:
        for_each(answer, starts, threads)
    else:
        for start in starts:
            answer(start)
    return result if shape else float(result)


def _common_shape(operands: list[Operand]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(operand.shape for operand in operands))
    except ValueError:
        shapes = ", ".join(f"{operand.name} {operand.shape}" for operand in operands)
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None
