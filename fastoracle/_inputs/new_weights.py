"""The rows of closures that close nothing: those with a factor, a new weight or a new link."""

from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._graphs.inner import InnerGraph
from .._tabular import roles
from .._tabular.names import candidates, fold
from .._tabular.table import Table
from .closures import Closures
from .parallel_links import links_between
from .vertices import empty_cells, find_all, label_cells


class NewWeights(NamedTuple):
    """An item for each direction of a link that a row changes, in the order of the rows."""

    row: Array
    link: Array
    side: Array  # 0 is forward, and 1 backward
    length: Array


class NewLinks(NamedTuple):
    row: Array
    u: Array
    v: Array
    length: Array


def read_changes(closures: Closures) -> tuple[Array, NewWeights, NewLinks]:
    """Return first which rows have a factor or a new weight."""
    table, row, items = closures.table, closures.row, closures.items
    factor = _amounts(table, roles.FACTOR, "factor")
    weight = _amounts(table, roles.NEW_WEIGHT, "new weight")
    has_factor, has_weight = ~np.isnan(factor), ~np.isnan(weight)
    changes, is_named = has_factor | has_weight, np.full(table.n_rows, closures.by_shape)
    is_named[row[np.min(items, axis=0) != NONE]] = True
    new = _new_links(closures, is_named, weight)
    is_named[new.row] = ~has_factor[new.row]
    table.refuse(has_factor & has_weight, "a row has a factor or a new weight, not both")
    table.refuse(changes[row] & (items.vertex != NONE), "a vertex has no weight to change", row)
    table.refuse(changes & ~is_named, "the row names no link for its factor or new weight")
    for at in () if changes.any() else closures.unused(roles.MAYBE_CHANGE)[:1]:
        if not closures.is_own(at):
            closures.warn_unused(at, "the links are closed", "call it factor or new_weight")
    return changes, _new_weights(closures, np.flatnonzero(changes[row]), factor, weight), new


def lengths_of(graph: InnerGraph, links: Array) -> Array:
    """Return a row for each link: its length forward, and backward. Without weights, that is 1."""
    known = graph.links
    forward = np.ones(len(links)) if known.forward is None else known.forward[links]
    return np.column_stack([forward, forward if known.backward is None else known.backward[links]])


def _amounts(table: Table, role: roles.Role, noun: str) -> Array:
    if (at := table.choose(role, f"the {noun}")) is None:
        return np.full(table.n_rows, np.nan)
    numbers = table.numbers(at, noun)
    table.refuse(np.isnan(numbers) & ~empty_cells(table.column(at)), f"the {noun} is not a number")
    for number in numbers[numbers < 0][:1]:
        table.refuse(numbers < 0, f"the {noun} is {number:.10g}, which is negative")
    return numbers


def _new_weights(closures: Closures, items: Array, factor: Array, weight: Array) -> NewWeights:
    graph, (u, v, _, link) = closures.graph, closures.items
    by_id, by_ends = items[link[items] != NONE], items[u[items] != NONE]
    parts = [(by_id, link[by_id], np.full(len(by_id), side)) for side in (0, 1)]
    if len(by_ends):  # in a directed graph, only that one direction changes
        at, links, sides = links_between(graph, u[by_ends], v[by_ends])
        parts += [(by_ends[at], links, side) for side in (sides, 1 - sides)[: 2 - graph.directed]]
    items, links, sides = map(np.concatenate, zip(*parts, strict=True))
    row, old = closures.row[items], lengths_of(graph, links)[np.arange(len(links)), sides]
    with np.errstate(invalid="ignore", over="ignore"):
        new = np.where(np.isnan(factor[row]), weight[row], old * factor[row])
    new[np.isnan(new)] = np.inf  # 0 times inf: what is closed stays closed
    order = np.argsort(row, kind="stable")
    return NewWeights(row[order], links[order], sides[order], new[order])


def _new_links(closures: Closures, is_named: Array, weight: Array) -> NewLinks:
    table, graph = closures.table, closures.graph
    # A result that is exported beside the input's own u and v has new_u and new_v too.
    is_meant = candidates(table.names, roles.NEW_WEIGHT) or not is_named.all()
    if is_meant and not closures.new_ends and {*roles.NEW_ENDS[0]} & {*map(fold, table.names)}:
        raise table.lacks("the columns new_u and new_v")
    if not (is_meant and closures.new_ends):
        return NewLinks(indices(0), indices(0), indices(0), np.empty(0))
    cells = [label_cells(table, at, graph.labels) for at in closures.new_ends]
    adds = ~(empty_cells(cells[0]) & empty_cells(cells[1]))
    u, v = (find_all(column, graph.labels, table.place, ~adds) for column in cells)
    table.refuse(adds & is_named, "a new link takes a row of its own")
    table.refuse(adds & np.isnan(weight) & graph.weighted, "the new link has no new_weight")
    lengths = np.where(np.isnan(weight), 1, weight)
    return NewLinks(np.flatnonzero(adds), u[adds], v[adds], lengths[adds])
