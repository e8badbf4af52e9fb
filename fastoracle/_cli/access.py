"""`fastoracle access`."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout

import numpy as np
import pyarrow as pa

import fastoracle as fo

from .._base.arrow import text_array, to_arrow
from . import inputs, ranking
from .messages import number
from .outputs import is_for_a_person, print_table
from .ranking import Amounts

_SHOWN = "scenario", "vertex", "volume", "facility", "before", "after", "facility_after", "link"
_DIGITS = 4  # of a sum of volumes, or of a mean distance; whole parts are never cut


def run(options: Namespace) -> None:
    graph = inputs.graph_of(inputs.graph_or_oracle(options), options)
    ranking.check_output(graph, options)
    nearest = inputs.listed_or_file(graph, "--nearest", options.nearest)
    closures = ranking.as_file(options.closures)
    names = "demand", "outward", "nodes", "encoding", "threads"
    table = fo.access(graph, nearest, closures=closures, **{x: getattr(options, x) for x in names})
    before, after = (ranking.column(table, name) for name in ("before", "after"))
    volume = np.ones(len(table)) if options.demand is None else ranking.column(table, "volume")
    loss = np.subtract(after, before, out=np.zeros(len(table)), where=after != before)
    order = ranking.worst_first(loss, volume)
    if is_for_a_person(options.output):
        _print_worst(table, order[loss[order] > 0], options.top or ranking.LISTED)
        _print_counts(table, before, after, volume, options.within)
        return
    ranking.write(graph, table, order, options, closures=closures, nearest=nearest)
    if options.within is not None:
        with redirect_stdout(sys.stderr):
            _print_counts(table, before, after, volume, options.within)


def _print_worst(table: pa.Table, rows: ranking.Rows, top: int) -> None:
    if len(rows):
        listed = table.select([name for name in _SHOWN if name in table.column_names])
        listed = listed.take(to_arrow(rows[:top]))
        if "scenario" in listed.column_names and set(listed["scenario"].to_pylist()) == {""}:
            listed = listed.drop_columns("scenario")
        ranking.print_list("Lose the most:", listed, len(rows) - len(listed))


def _print_counts(
    table: pa.Table, before: Amounts, after: Amounts, volume: Amounts, within: float | None
) -> None:
    """Print a line for the intact network, and one for each scenario."""
    cases = ["each one's worst link"]
    if "scenario" in table.column_names:
        cases = [str(name) or "after" for name in table["scenario"].unique().to_pylist()]
    count = len(table) // max(len(cases), 1)
    distance, volume = np.append(before[:count], after).reshape(1 + len(cases), -1), volume[:count]
    is_cut = distance == np.inf
    kinds = {"cut off": is_cut, "farther": (distance > distance[0]) & ~is_cut}
    if (distance < distance[0]).any():
        kinds["nearer"] = distance < distance[0]
    if within is not None:
        kinds[f"beyond {number(within)}"] = (distance > within) & ~is_cut
        kinds[f"within {number(within)}"] = distance <= within
    sums = {name: chosen @ volume for name, chosen in kinds.items()}
    with np.errstate(invalid="ignore"):
        sums["mean distance"] = np.where(is_cut, 0, distance) @ volume / (~is_cut @ volume)
    whole = f"{count:,} place{'s' * (count != 1)}"
    is_weighed = "volume" in table.column_names
    print(f"{whole}, with a volume of {_rounded(volume.sum())}:" if is_weighed else f"{whole}:")
    columns = [["before", *cases], *(map(_rounded, amounts) for amounts in sums.values())]
    print_table(pa.Table.from_arrays(list(map(text_array, columns)), ["", *sums]))


def _rounded(amount: float) -> str:
    if np.isnan(amount):
        return ""
    return f"{amount:,.0f}" if amount >= 10 ** (_DIGITS - 1) else f"{amount:,.{_DIGITS}g}"
