"""KONECT networks whose third column is no length: it counts copies, or adds and removes edges."""

from dataclasses import replace

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, show, warn
from ..._base.numbers import parse_numbers
from ..._graphs.edges import EdgeList
from ..._tabular.table import Table


def with_copies(edges: EdgeList, table: Table) -> EdgeList:
    """In a `positive` network, a row stands for as many edges as it says."""
    if edges.weights is not None:
        advice = "without weight=, they are spare links"
        warn(f"{table.where}: the weights of a 'positive' network count copies ({advice})")
    return replace(edges, spare=_numbers(table, 2, "count") >= 2, unused_weight=None)


def with_events(edges: EdgeList, table: Table) -> EdgeList:
    """In a `dynamic` network, only the row that adds an edge for the last time is in service."""
    changes, times = _numbers(table, 2, "change"), np.nan_to_num(_numbers(table, 3, "time"))
    if (strange := ~np.isnan(changes) & (abs(changes) != 1)).any():
        row = int(strange.argmax())
        raise InputError(f"{table.place(row)}: the change is {show(changes[row])}, not +1 or -1")
    tails, heads = edges.tails, edges.heads
    if not edges.arcs:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    order = np.lexsort((times, heads, tails))
    is_last = np.append((np.diff(tails[order]) != 0) | (np.diff(heads[order]) != 0), True)
    closed = changes < 0
    closed[order[~is_last]] = True
    return replace(edges, closed=closed, unused_weight=None)


def _numbers(table: Table, at: int, noun: str) -> Array:
    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{table.place(row)}: the {noun} {problem}")

    return parse_numbers(table.cells(at), complain).astype(np.float64)
