"""`fastoracle flows`."""

from argparse import Namespace

import numpy as np
import pyarrow as pa

import fastoracle as fo

from .._adapters import results
from .._base.arrow import text_array, to_arrow
from . import inputs, ranking
from .outputs import is_for_a_person
from .ranking import Amounts, Rows

_AS_GIVEN = "ties", "worst", "group", "capacity", "threads"
_TITLES = {  # the first of these columns that a table by link has ranks it
    "worst_utilisation": "The highest utilisation under any failure:",
    "utilisation": "The highest utilisation:",
    "worst": "The greatest flow under any failure:",
}


def run(options: Namespace) -> None:
    given = inputs.graph_or_oracle(options)
    graph = inputs.graph_of(given, options)
    ranking.check_output(graph, options)
    trips, closures = ranking.trip_arguments(graph, options), ranking.as_file(options.closures)
    if isinstance(given, fo.Oracle) and not (options.demand or options.nearest or options.sources):
        trips["sources"] = given.sources
    arguments = {name: getattr(options, name) for name in _AS_GIVEN}
    with inputs.dask_client(options.scheduler) as client:
        table = fo.flows(graph, **trips, **arguments, closures=closures, client=client)
    title, amounts = _ranked_by(table)
    order = ranking.worst_first(amounts)
    if is_for_a_person(options.output):
        _print(graph, table, title, order[amounts[order] > 0], options.top or ranking.LISTED)
    else:
        ranking.write(graph, table, order, options, closures=closures, nearest=trips["nearest"])


def _ranked_by(table: pa.Table) -> tuple[str, Amounts]:
    if "scenario" in table.column_names:
        change = _both_ways(table, "_after") - _both_ways(table)
        return "The greatest changes in flow:", np.abs(change).max(axis=0)
    for name, title in _TITLES.items():
        if name in table.column_names:
            return title, ranking.column(table, name)
    return "The greatest flow:", _both_ways(table).max(axis=0)


def _both_ways(table: pa.Table, suffix: str = "") -> Amounts:
    return np.array([ranking.column(table, side + suffix) for side in ("forward", "backward")])


def _print(graph: fo.Graph, table: pa.Table, title: str, rows: Rows, top: int) -> None:
    """List the first of some rows, with utilisations in percent, and count those above 100."""
    listed, by_link = table.take(to_arrow(rows[:top])), "scenario" not in table.column_names
    counts = [f"{len(rows):,} of {len(table):,} links are used." if by_link else ""]
    for at, name in enumerate(table.column_names):
        if "utilisation" in name:
            shares = ("" if x is None else f"{x:.1%}" for x in listed[name].to_pylist())
            listed = listed.set_column(at, name, text_array(shares))
            over = np.count_nonzero(ranking.column(table, name) > 1)
            counts.append(f"{name.replace('_', ' ').capitalize()} above 100%: {over:,}.")
    if by_link and any(names := results.link_names(graph, rows[:top].tolist())):
        listed = listed.add_column(1, "name", text_array(names))
    if len(rows):
        ranking.print_list(title, listed, len(rows) - len(listed))
    print(counts[0] or f"Changed flows, over all scenarios: {len(table):,}.", *counts[1:])
