"""What the commands that rank rows share: the way to a file, a map or a terminal."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

import fastoracle as fo

from .._adapters import results
from .._base.arrow import text_array, to_arrow, to_numpy
from .._base.errors import InputError
from .._writers.pictures import check_picture, is_picture, picture
from .._writers.results import check_export, needs_shapes
from .._writers.runs import runs
from .inputs import listed_or_file
from .outputs import print_table

Rows = NDArray[Any]  # their numbers in a result, worst first
Amounts = NDArray[np.float64]  # by row
Mask = NDArray[np.bool_]  # by row

LISTED = 10
_PLURALS = {"vertex": "vertices"}
_FILES = "store", "coordinates", "zones", "demand", "nodes", "closures", "sources", "nearest"


def check_output(graph: fo.Graph | None, options: Namespace, others: Sequence[object] = ()) -> None:
    """Refuse an output that could not be written, before the long work."""
    named = {name: getattr(options, name, None) for name in _FILES}
    inputs = *named.values(), *results.node_files(named["demand"]), *others
    is_placed = is_picture(options.output) or needs_shapes(options.output)
    if is_placed and _is_pipe(as_file(named["closures"])):
        raise InputError("a map or a GIS file needs --closures from a file, and not from a pipe")
    if is_picture(options.output):
        check_picture(options.output, inputs)
    else:
        check_export(graph, options.output, inputs)


def trip_arguments(graph: fo.Graph, options: Namespace) -> dict[str, Any]:
    """Turn the flags of `flags.ranking.trips` into arguments."""
    arguments = {name: getattr(options, name) for name in ("demand", "nodes", "encoding")}
    for name in "sources", "nearest":
        arguments[name] = listed_or_file(graph, f"--{name}", getattr(options, name))
    return arguments


def as_file(name: str | None) -> Path | str | None:
    """A file stays a file, whatever else its name could mean."""
    return name if name is None or name == "-" else Path(name)


def column(table: pa.Table, name: str) -> Amounts:
    """Return a column of numbers, with NaN for a null."""
    amounts, given = np.full(len(table), np.nan), table[name].cast(pa.float64())
    if given.null_count:
        amounts[to_numpy(given.is_valid(), bool)] = to_numpy(given.drop_null(), np.float64)
        return amounts
    return to_numpy(given, np.float64)


def worst_first(*amounts: Amounts) -> Rows:
    """Order rows by the first amount, and then by the next. NaN comes last."""
    return np.lexsort([-amount for amount in reversed(amounts)])


def write(graph: fo.Graph, table: pa.Table, order: Rows, options: Namespace, **drawn: Any) -> None:
    """`drawn` is for `plot`. Its `closures` also give scenarios their shapes in a file."""
    shared = {"crs": options.crs, "encoding": options.encoding}
    drawn = {name: given for name, given in drawn.items() if not _is_pipe(given)}
    if is_picture(options.output):
        with picture(options.output) as ax:
            top = options.top or LISTED
            fo.plot(graph, table, ax=ax, top=top, unit=options.unit, **shared, **drawn)
    else:
        chosen = table if options.top is None else table.take(to_arrow(order[: options.top]))
        fo.export(graph, chosen, options.output or "-", closures=drawn.get("closures"), **shared)


def print_list(title: str, listed: pa.Table, n_others: int) -> None:
    print(title)
    print_table(listed)
    if n_others:
        print(f"and {n_others:,} more; see --top and --output")
    print()


class Summary:
    """What a terminal shows of a whole result. Mirrored rows are one street, and count once.

    A run of links that agree in the columns `alike` is listed once, and so is a group.
    """

    def __init__(
        self, graph: fo.Graph, table: pa.Table, top: int | None, alike: Sequence[str] = ()
    ) -> None:
        self._graph, self._table, self._top = graph, table, top or LISTED
        self._kind, self._run = table.column_names[0], np.arange(len(table))
        self._counts = results.streets(graph) if self._kind == "link" else np.ones(len(table), bool)
        if self._kind == "link" and alike:
            amounts = [column(table, name) for name in alike]
            self._run = runs(*results.link_ends(graph), amounts, graph.directed)
        if "group" in table.column_names:
            self._run = _with_groups(self._run, table["group"].to_pylist())

    def print_worst(self, title: str, order: Rows, chosen: Mask) -> None:
        """List the first of the chosen rows, with links by id and name."""
        rows = order[(chosen & self._counts)[order]]
        _, leaders, sizes = np.unique(self._run[rows], return_index=True, return_counts=True)
        shown = np.argsort(leaders)[: self._top]
        if not len(first := rows[leaders[shown]]):
            return
        listed = self._table.take(to_arrow(first))
        if sizes[shown].max() > 1:
            listed = listed.add_column(1, "links", to_arrow(sizes[shown]))
        if self._kind == "link" and any(names := results.link_names(self._graph, first.tolist())):
            listed = listed.add_column(1, "name", text_array(names))
        print_list(title, listed, len(rows) - int(sizes[shown].sum()))

    def print_counts(self, kinds: dict[str, Mask]) -> None:
        count = int(self._counts.sum())
        noun = self._kind if count == 1 else _PLURALS.get(self._kind, f"{self._kind}s")
        rows = "" if self._counts.all() else f", in {len(self._counts):,} rows"
        parts = (f"{kind}: {(chosen & self._counts).sum():,}." for kind, chosen in kinds.items())
        print(f"{count:,} {noun}{rows}.", *parts)


def _with_groups(run: Rows, groups: list[Any]) -> Rows:
    """Give each row of a group the group's first row, and keep other rows apart from those."""
    first: dict[Any, int] = {}
    leaders = (first.setdefault(name, row) for row, name in enumerate(groups))
    is_alone = np.array([name is None for name in groups])
    return np.where(is_alone, run + len(run), np.fromiter(leaders, np.int64))


def _is_pipe(given: Any) -> bool:
    """A pipe, such as standard input, cannot be read again."""
    return given.is_fifo() if isinstance(given, Path) else isinstance(given, str) and given == "-"
