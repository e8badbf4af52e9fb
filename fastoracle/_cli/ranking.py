"""What the commands that rank links share: the way to a file, a map or a terminal."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._base.arrow import text_array, to_arrow, to_numpy
from .._graphs.graph import Graph, inner_graph
from .._inputs.coordinates import read_coordinates
from .._oracle import Oracle
from .._reports.export import check_export, export
from .._reports.image_files import check_picture, is_picture, write_picture
from .._reports.maps.captions import counted, link_words
from .._writers.gis import DRIVERS
from .outputs import print_table

Rows = NDArray[Any]  # their numbers in a result, worst first
Amounts = NDArray[np.float64]  # by row
Mask = NDArray[np.bool_]  # by row

_LISTED = 10
_PLURALS = {"vertex": "vertices"}


def graph_of(given: Graph | Oracle, options: Namespace) -> Graph:
    if isinstance(given, Graph):
        return given
    if options.coordinates is None:
        return given.graph
    inner = inner_graph(given.graph)
    points = read_coordinates(options.coordinates, inner.labels, encoding=options.encoding)
    return Graph(replace(inner, coordinates=points))


def check_output(graph: Graph, options: Namespace, others: Sequence[object] = ()) -> None:
    """Refuse an output that could not be written, before the long work."""
    inputs = options.store, options.coordinates, options.zones, *others
    if is_picture(options.output):
        check_picture(options.output, inputs)
    else:
        check_export(inner_graph(graph), options.output, inputs)


def needs_shapes(output: str | None) -> bool:
    return Path(output or "").suffix.lower() in (*DRIVERS, ".geoparquet")


def column(table: pa.Table, name: str) -> Amounts:
    return to_numpy(table[name].cast(pa.float64()), np.float64)


def worst_first(*amounts: Amounts) -> Rows:
    """Order rows by the first amount, and then by the next."""
    return np.lexsort([-amount for amount in reversed(amounts)])


def write(graph: Graph, table: pa.Table, order: Rows, options: Namespace, **drawn: Any) -> None:
    if is_picture(options.output):
        write_picture(options.output, graph, table, top=options.top or _LISTED, **drawn)
    else:
        chosen = table if options.top is None else table.take(to_arrow(order[: options.top]))
        export(graph, chosen, options.output or "-")


class Summary:
    """What a terminal shows of a whole result. Mirrored rows are one street, and count once."""

    def __init__(self, graph: Graph, table: pa.Table, top: int | None) -> None:
        self._graph, self._table, self._top = inner_graph(graph), table, top or _LISTED
        self._kind, rows = table.column_names[0], np.arange(len(table))
        owner = self._graph.links.owner if self._kind == "link" else None
        self._counts = rows == (rows if owner is None else owner)

    def print_worst(self, title: str, order: Rows, chosen: Mask) -> None:
        """List the first of the chosen rows, with links by id and name."""
        rows = order[(chosen & self._counts)[order]]
        if not len(first := rows[: self._top]):
            return
        listed = self._table.take(to_arrow(first))
        if self._kind == "link":
            names = [link_words(self._graph, link)[1] for link in first.tolist()]
            listed = listed.add_column(1, "name", text_array(names)) if any(names) else listed
        print(title)
        print_table(listed)
        if len(first) < len(rows):
            print(f"and {len(rows) - len(first):,} more; see --top and --output")
        print()

    def print_counts(self, kinds: dict[str, Mask]) -> None:
        whole = counted(int(self._counts.sum()), self._kind, _PLURALS.get(self._kind, ""))
        if not self._counts.all():
            whole += f", in {len(self._counts):,} rows"
        parts = (f"{kind}: {(chosen & self._counts).sum():,}." for kind, chosen in kinds.items())
        print(f"{whole}.", *parts)
