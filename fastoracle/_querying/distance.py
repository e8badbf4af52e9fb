"""`distance`, by a method that follows the shape of its batch.

A few plain labels are asked one by one, without any arrays. A larger batch goes in chunks over
threads. In each, rows are swept or searched, and the rest is looked up, in order if that pays.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._base.threads import thread_count
from .._graphs.inner import InnerGraph
from .._layouts.answerer import LINK, Answerer, Failure, Trips
from .._layouts.solver import Solver
from . import link_failures as links
from . import rows
from .batch import Avoided, Batch, checked_threads, each_chunk
from .broadcast import Shape, flat_pieces, new_result
from .paged import AnyAnswerer, Pager, lower
from .validation import Operand

_PLAIN = {int: int, str: str, np.int64: int, np.int32: int, np.uint32: int, np.str_: str}
_SHORTEST_ROW = 100
_FEW = 16  # queries that are quicker one by one
_SORTED_FROM, _SORTED_AT_ONCE = 1 << 13, 1 << 20  # queries


def distance(solver: AnyAnswerer, s: Any, t: Any, avoid: Avoided, threads: Any) -> Any:
    """Return a float for single labels, and otherwise an array."""
    if threads is None or (type(threads) is int and threads > 0):
        edge, vertex, link = avoid
        if (one := _answer_plain(solver, s, t, edge, vertex, link)) == one:  # not NaN
            return one
        if (few := _answer_few(solver, s, t, *avoid)) is not None:
            return few
        if (row := _answer_row(solver, s, t, avoid)) is not None:
            return row
    return answer_any(solver, s, t, avoid, threads)


def answer_any(solver: AnyAnswerer, s: Any, t: Any, avoid: Avoided, threads: Any) -> Array | float:
    threads, batch = checked_threads(threads), Batch(solver, s, t, avoid)
    result = new_result(batch.shape)
    if isinstance(solver, Pager):
        _answer_in_pages(solver, batch, result.reshape(-1), threads)
    else:
        _answer_in_memory(solver, batch, result, threads)
    return result if result.shape else float(result)


def _answer_plain(solver: AnyAnswerer, s: Any, t: Any, edge: Any, vertex: Any, link: Any) -> float:
    """Answer a valid query on plain labels, or return NaN and leave it to `answer_any`."""
    plain = _PLAIN
    if edge is not None:
        if type(edge) is not tuple or len(edge) != 2 or vertex is not None:
            return np.nan
        kind, (u, v) = EDGE, edge
    elif vertex is None:
        kind, u, v = NOTHING, t, t
    elif solver.vertex_failures:
        kind, u, v = VERTEX, vertex, vertex
    else:
        return np.nan
    if not type(s) is type(t) is type(u) is type(v) is int:
        try:
            s, t, u, v = plain[type(s)](s), plain[type(t)](t), plain[type(u)](u), plain[type(v)](v)
        except KeyError:
            return np.nan
    find = solver.graph.labels.find_one
    ordinal, t = solver.ordinals.find_one(find(s)), find(t)
    if ordinal is None or t is None:
        return np.nan
    if link is not None:
        if kind != NOTHING or type(link) not in plain:
            return np.nan
        link = solver.link_labels.find_one(plain[type(link)](link))
        return np.nan if link is None else links.link_distance(solver, ordinal, t, link)
    u, v = (t, t) if kind == NOTHING else (find(u), find(v))
    return np.nan if u is None or v is None else solver.answer_one(ordinal, t, kind, u, v)


def _answer_few(
    solver: AnyAnswerer, s: Any, t: Any, edge: Any, vertex: Any, link: Any
) -> Array | None:
    """Do as `_answer_plain` does, for short lists and arrays of one length."""
    if isinstance(solver, Pager):  # it would read a source's tables for each
        return None
    is_two_columns = type(edge) is tuple and len(edge) == 2
    given, count = [s, t, vertex, link, *(edge if is_two_columns else (edge,))], 0
    for at, values in enumerate(given):
        if type(values) is np.ndarray and values.ndim and len(values) <= _FEW:
            given[at] = values = values.tolist() if values.dtype.kind in "iuU" else None
            if values is None:
                return None
        if type(values) is list:
            if not 0 < len(values) <= _FEW or count not in (0, len(values)):
                return None
            count = len(values)
        elif values is not None and type(values) not in _PLAIN:
            return None
    columns = [values if type(values) is list else [values] * count for values in given]
    if is_two_columns:
        columns[4:] = [list(zip(*columns[4:], strict=True))]
    elif edge is not None:
        if not all(type(pair) in (list, tuple) for pair in columns[4]):
            return None
        columns[4] = list(map(tuple, columns[4]))
    if not count or (vertex is not None) + (link is not None) + (edge is not None) > 1:
        return None
    s, t, vertex, link, edge = columns
    if given[2] is not None and not solver.vertex_failures:
        return None
    answers = list(map(partial(_answer_plain, solver), s, t, edge, vertex, link))
    return None if math.isnan(sum(answers)) else np.array(answers)


def _answer_row(solver: AnyAnswerer, s: Any, t: Any, avoid: Avoided) -> Array | None:
    """Search once from a plain source to a long array of targets, without the work on chunks."""
    if isinstance(solver, Pager) or solver.row is None or any(x is not None for x in avoid):
        return None
    is_row = type(s) in _PLAIN and type(t) is np.ndarray and t.ndim == 1 and all(t.strides)
    if not is_row or len(t) < max(rows.shortest_run(solver), _SHORTEST_ROW):
        return None
    source = solver.graph.labels.find_one(_PLAIN[type(s)](s))
    if source is None or solver.ordinals.find_one(source) is None:
        return None
    targets = Operand.of(solver.graph, "t", t).vertices()
    return np.asarray(solver.row(source, False, Failure()).take(targets))


def _answer_in_memory(solver: Answerer, batch: Batch, result: Array, threads: int | None) -> None:
    axes, chunk = _arrangement(solver, batch, threads)
    batch.open(axes)
    flat = result.reshape(-1)

    def answer(start: int, stop: int) -> None:
        trips = batch.trips(start, stop)
        out = flat[start:stop] if axes is None else np.empty(stop - start)
        if (bad := _answer_chunk(solver, trips, out)) >= 0:
            raise batch.not_an_edge(start, trips, bad)
        if axes is not None:
            for place, answers in flat_pieces(result.transpose(axes), start, out):
                place[:] = answers

    each_chunk(answer, batch.size, chunk, threads)


def _arrangement(solver: Answerer, batch: Batch, threads: int | None) -> tuple[Shape | None, int]:
    """Return the order of the axes, if it is not the given one, and the size of a chunk."""
    if batch.size < rows.FEWEST:
        return None, solver.chunk
    last = rows.row_axes(batch)
    row = math.prod(batch.shape[axis] for axis in last)
    if row >= rows.shortest_run(solver):
        axes = (*(axis for axis in range(len(batch.shape)) if axis not in last), *last)
        moved = [axis for axis in axes if batch.shape[axis] > 1]
        row = min(row, max(4 * solver.graph.n_vertices, Answerer.chunk))
        return None if moved == sorted(moved) else axes, row * max(Answerer.chunk // row, 1)
    if not solver.likes_order:
        return None, solver.chunk
    share = -(-batch.size // thread_count(threads))
    return None, max(solver.chunk, share // -(-share // _SORTED_AT_ONCE) + 1)


def _answer_chunk(solver: Answerer, trips: Trips, out: Array) -> int:
    """Fill `out`. Return -1, or the first query whose pair is not an edge."""
    left = rows.answer_runs(solver, trips, out)
    if left is None and solver.likes_order and len(out) >= _SORTED_FROM:
        left = _order_of(trips, solver.graph)
    if left is not None:
        answers = np.empty(len(left))
        if not len(left) or links.answer(solver, *trips.take(left), answers) < 0:
            out[left] = answers
            return -1
    return links.answer(solver, *trips, out)


def _order_of(trips: Trips, graph: InnerGraph) -> Array:
    """Sort by the failure, or else by the source, as near numbers tend to be near in the graph.

    Only the leading 16 bits count, which numpy sorts by counting.
    """
    kind, u, _ = trips.failure
    keys = trips.ordinals if kind == NOTHING else u
    count = len(graph.links) if kind == LINK else graph.n_vertices
    return (keys >> max(count.bit_length() - 16, 0)).astype(np.uint16).argsort(kind="stable")


def _answer_in_pages(pager: Pager, batch: Batch, out: Array, threads: int | None) -> None:
    """Check everything before a page is read, and then read each page once."""
    wanted = np.zeros(len(pager.sources), bool)
    batch.open()

    def check(start: int, stop: int) -> None:
        out[start:stop] = np.inf
        wanted[batch.valid_trips(start, stop).ordinals] = True

    def answer(page: Solver, start: int, stop: int) -> None:
        ordinals, targets, failure = batch.trips(start, stop)
        lower(page, pager.sources[ordinals], targets, failure, out[start:stop])

    every_chunk = partial(each_chunk, size=len(out), chunk=Solver.chunk, threads=threads)
    every_chunk(check)
    pager.consult(pager.sources[wanted], threads, lambda page: every_chunk(partial(answer, page)))
