"""Flows as tables, in the user's labels, and their shares of the links' capacities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from ..._base.arrow import to_arrow, where
from ..._base.errors import InputError, show
from ..._graphs.inner import InnerGraph
from ..._graphs.weights import as_numbers
from ..._querying.results import labelled_table
from ..._scenarios.changes import Changes
from ..by_link import link_column, link_table
from .shifts import INTACT, Shifts, merged


def capacities(graph: InnerGraph, given: Any) -> Array:
    """Check `capacity=`, and return a number for each link."""
    links, label = graph.links, graph.labels.label

    def complain(row: int, problem: str) -> InputError:
        ends = label(int(links.tail[row])), label(int(links.head[row]))
        link = f"link {show(links.labels.label(row))} {show(ends)}"
        return InputError(f"row {row} (from 0): the capacity of {link} {problem}")

    values = as_numbers(link_column(graph, given, "capacity"), len(links), complain) + 0.0
    if not np.all(values >= 0):
        row = int(np.argmin(values >= 0))
        found = "missing" if np.isnan(values[row]) else f"{values[row]:g}"
        raise complain(row, f"is {found}; a capacity is a number from 0 to inf")
    return values


def by_link(graph: InnerGraph, flows: Array, capacity: Array | None) -> pa.Table:
    forward, backward = flows[0::2], flows[1::2]
    columns = {"forward": forward, "backward": backward}
    if capacity is not None:
        columns["utilisation"] = _utilisation(np.maximum(forward, backward), capacity)
    return link_table(graph, columns)


def with_worst(
    table: pa.Table, flows: Array, peaks: Shifts, causes: pa.Array, capacity: Array | None
) -> pa.Table:
    """Add to the table by link. `causes` names each failure or scenario."""
    directions, cause = np.arange(len(flows)), np.full(len(table), INTACT)
    worst = np.maximum(flows[0::2], flows[1::2])
    peaks = merged(True, [peaks, Shifts(np.full(len(directions), INTACT), directions, flows)])
    raised = (peaks.cause != INTACT) & (peaks.direction < len(flows))
    links = peaks.direction[raised] >> 1
    worst[links], cause[links] = peaks.flow[raised], peaks.cause[raised]
    table = table.append_column("worst", to_arrow(worst))
    table = table.append_column("cause", causes.take(_null_unless(cause != INTACT, cause)))
    if capacity is None:
        return table
    return table.append_column("worst_utilisation", to_arrow(_utilisation(worst, capacity)))


def by_scenario(
    graph: InnerGraph,
    scenarios: Sequence[Changes],
    names: pa.Array,
    flows: Array,
    shifts: Shifts,
    capacity: Array | None,
) -> pa.Table:
    """Return a row for each scenario and link whose flow changes. A new link has no id."""
    keys, row = np.unique(shifts.cause << 32 | shifts.direction >> 1, return_inverse=True)
    scenario, link = keys >> 32, keys & 0xFFFFFFFF
    is_old = link < len(graph.links)
    old, new = link[is_old].astype(Index), np.flatnonzero(~is_old)

    before, ends = np.zeros((len(keys), 2)), np.empty((len(keys), 2), Index)
    before[is_old] = flows.reshape(-1, 2)[old]
    after = before.copy()
    after[row, shifts.direction & 1] = shifts.flow
    ends[is_old] = np.column_stack([graph.links.tail[old], graph.links.head[old]])
    for at in new.tolist():
        added, place = scenarios[scenario[at]].new, link[at] - len(graph.links)
        ends[at] = added.u[place], added.v[place]

    columns = {"forward": before[:, 0], "backward": before[:, 1]}
    columns |= {"forward_after": after[:, 0], "backward_after": after[:, 1]}
    table = labelled_table(graph, {"u": ends[:, 0], "v": ends[:, 1]}, columns)
    among_old = _null_unless(is_old, np.cumsum(is_old) - 1)
    table = table.add_column(0, "link", graph.links.labels.take_arrow(old).take(among_old))
    table = table.add_column(0, "scenario", names.take(to_arrow(scenario)))
    if capacity is not None:
        for name, both in ("utilisation", before), ("utilisation_after", after):
            share = _utilisation(both[is_old].max(axis=1), capacity[old])
            table = table.append_column(name, to_arrow(share).take(among_old))
    return table


def _utilisation(flows: Array, capacity: Array) -> Array:
    """Without capacity it is infinite, unless nothing flows."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.divide(flows, capacity, out=np.zeros(len(flows)), where=flows > 0))


def _null_unless(is_valid: Array, numbers: Array) -> pa.Array:
    return where(is_valid, to_arrow(numbers), pa.nulls(len(numbers), pa.int64()))
