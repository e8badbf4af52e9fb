"""Named scenarios, from a file, a table or a layer of shapes."""

from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array

from .._graphs.inner import InnerGraph
from .._inputs.closures import Closures, load_closures
from .._inputs.new_weights import NewWeights, lengths_of, read_changes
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
    is_changed, weights, new = read_changes(closures)
    closed = np.flatnonzero((closures.counted_rows() & ~is_changed)[row])
    names = closures.scenarios()
    numbers = {
        name: at for at, name in enumerate(dict.fromkeys([UNNAMED] if names is None else names))
    }
    scenario = np.array([numbers[name] for name in names or [UNNAMED] * table.n_rows], int)

    def by_scenario(rows: Array) -> list[Array]:
        stops = np.cumsum(np.bincount(scenario[rows], minlength=len(numbers)))
        return np.split(np.argsort(scenario[rows], kind="stable"), stops)

    found = {}
    groups = map(by_scenario, (row[closed], weights.row, new.row))
    for name, shut, slowed, added in zip(numbers, *groups, strict=False):
        items = closed[shut]
        parts = [part[items][part[items] != NONE] for part in (u, v, vertex, link)]
        if len(slowed):
            chosen = NewWeights(*(part[slowed] for part in weights))
            # The last row about a link stands.
            last = dict(zip(chosen.link.tolist(), chosen.row.tolist(), strict=True))
            items = items[link[items] != NONE]
            stays = row[items] > [last.get(one, -1) for one in link[items].tolist()]
            parts[3] = link[items[stays]]
            changes = _reweighed(graph, chosen).without(graph, *parts)
        else:
            changes = Changes.of(graph, *parts)
        if len(added):
            changes = changes.with_links(graph, new.u[added], new.v[added], new.length[added])
        found[name] = changes
    return found


def _reweighed(graph: InnerGraph, weights: NewWeights) -> Changes:
    links, at = np.unique(weights.link, return_inverse=True)
    lengths = lengths_of(graph, links)
    lengths[at, weights.side] = weights.length
    backward = lengths[:, 1] if graph.directed else None
    return Changes.of(graph).with_weights(graph, links, lengths[:, 0], backward)
