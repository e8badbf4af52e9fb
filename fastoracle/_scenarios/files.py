"""Named scenarios, from a file, a table or a layer of shapes."""

from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array

from .._graphs.inner import InnerGraph
from .._inputs.closures import Closures, load_closures
from .._inputs.parallel_links import links_between
from .arguments import require_edges
from .changes import Changes

UNNAMED = ""  # the one scenario of a table without that column


def read_scenarios(
    graph: InnerGraph, data: Any, *, encoding: str | None = None
) -> dict[Any, Changes]:
    """Return each scenario's changes by its name, in the order in which they first appear.

    A row closes its `link`, or else the edge `u`, `v`, and also its `vertex`. With a `factor` or
    a `new_weight` it changes them instead. A row with only a name gives a scenario without changes.
    """
    closures = Closures(graph, load_closures(graph, data, "closures", encoding))
    table, row, (u, v, vertex, link) = closures.table, closures.row, closures.items
    edges = np.flatnonzero(u != NONE)
    require_edges(graph, u[edges], v[edges], lambda at: table.place(int(row[edges[at]])))
    factor, weight = closures.weights()
    new = closures.new_links(weight)
    is_changed = ~np.isnan(np.fmax(factor, weight))[row]
    closed = np.flatnonzero(closures.counted_rows()[row] & ~is_changed)
    changed = _new_lengths(closures, np.flatnonzero(is_changed), factor, weight)

    names = closures.scenarios()
    numbers = (
        {UNNAMED: 0} if names is None else {n: at for at, n in enumerate(dict.fromkeys(names))}
    )
    scenario = (
        np.zeros(table.n_rows, int) if names is None else np.array([*map(numbers.get, names)], int)
    )
    groups = (
        _groups(scenario[rows], len(numbers)) for rows in (row[closed], changed["row"], new.row)
    )
    found = {}
    for name, shut, slowed, added in zip(numbers, *groups, strict=True):
        parts = [part[closed[shut]] for part in (u, v, vertex, link)]
        changes = None
        if len(slowed):
            changes, parts[3] = _reweighed(graph, changed[slowed], parts[3], row[closed[shut]])
        parts = [part[part != NONE] for part in parts]
        changes = Changes.of(graph, *parts) if changes is None else changes.without(graph, *parts)
        if len(added):
            changes = changes.with_links(graph, new.u[added], new.v[added], new.length[added])
        found[name] = changes
    return found


def _groups(scenario: Array, count: int) -> list[Array]:
    """Return the items of each scenario, in their order."""
    stops = np.cumsum(np.bincount(scenario, minlength=count))
    return np.split(np.argsort(scenario, kind="stable"), stops)[:count]


def _lengths(graph: InnerGraph, links: Array) -> Array:
    """Return a row for each link: its length forward, and backward."""
    known = graph.links
    forward = np.ones(len(links)) if known.forward is None else known.forward[links]
    return np.column_stack([forward, forward if known.backward is None else known.backward[links]])


def _new_lengths(closures: Closures, items: Array, factor: Array, weight: Array) -> Array:
    """Return a record for each direction of a link that a row changes, in the order of the rows."""
    graph, (u, v, _, link) = closures.graph, closures.items
    by_id, by_ends = items[link[items] != NONE], items[u[items] != NONE]
    parts = [(by_id, link[by_id], np.full(len(by_id), side)) for side in (0, 1)]
    if len(by_ends):
        at, links, sides = links_between(graph, u[by_ends], v[by_ends])
        parts += [(by_ends[at], links, side) for side in (sides, 1 - sides)[: 2 - graph.directed]]
    items, links, sides = map(np.concatenate, zip(*parts, strict=True))
    row, old = closures.row[items], _lengths(graph, links)[np.arange(len(links)), sides]
    with np.errstate(invalid="ignore", over="ignore"):  # 0 times inf: what is closed stays so
        new = np.where(np.isnan(factor[row]), weight[row], old * factor[row])
    columns = [row, links, sides, np.where(np.isnan(new), np.inf, new)]
    records = np.rec.fromarrays(columns, names="row,link,side,length")  # type: ignore[call-overload]
    return np.asarray(records)[np.argsort(row, kind="stable")]


def _reweighed(
    graph: InnerGraph, changed: Array, closed: Array, closed_in: Array
) -> tuple[Changes, Array]:
    """The last row about a link stands. Return the new weights, and the links that stay closed."""
    links, at = np.unique(changed["link"], return_inverse=True)
    lengths = _lengths(graph, links)
    lengths[at, changed["side"]] = changed["length"]
    last = dict(zip(changed["link"].tolist(), changed["row"].tolist(), strict=True))
    stays = closed_in > [last.get(link, -1) for link in closed.tolist()]
    backward = lengths[:, 1] if graph.directed else None
    return Changes.of(graph).with_weights(graph, links, lengths[:, 0], backward), closed[stays]
