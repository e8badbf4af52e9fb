"""From the graph to the arguments of analyses, and from their numbers to columns of results."""

from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index

from .._base.arrow import with_nulls
from .._base.errors import InputError, InputTypeError, show
from .._graphs.inner import InnerGraph
from .._graphs.multigraph import Multigraph
from .._labels import Labels
from .._querying.results import labelled_table


def reversed_multigraph(graph: InnerGraph) -> Multigraph:
    """Return the arcs into each vertex, with their links."""
    if not graph.directed:
        return graph.multigraph
    links = replace(graph.links, tail=graph.links.head, head=graph.links.tail)
    return Multigraph.of(links, graph.n_vertices, directed=True)


def link_table(graph: InnerGraph, numbers: dict[str, Array]) -> pa.Table:
    """Return `link`, `u` and `v` as in `Graph.links`, and then some numbers."""
    links = graph.links
    table = labelled_table(graph, {"u": links.tail, "v": links.head}, numbers)
    return table.add_column(0, "link", links.labels.take_arrow(np.arange(len(links), dtype=Index)))


def link_column(graph: InnerGraph, given: Any, option: str) -> pa.Array | pa.ChunkedArray:
    """Return a value for each link: the input's column of that name, or the values given."""
    columns, n_links = graph.links.named_columns, len(graph.links)
    if isinstance(given, str):
        names = [] if columns is None else columns.column_names
        alike = [name for name in names if name.casefold() == given.casefold()]
        if columns is not None and (given in names or len(alike) == 1):
            return columns.column(names.index(given if given in names else alike[0]))
        known = f"it has {show(names)}" if names else "pass a value for each of graph.links"
        raise InputError(f"{option}: the graph has no column {show(given)}; {known}")
    values = given if isinstance(given, pa.ChunkedArray) else None
    if values is None and not isinstance(given, Mapping | Set):  # these have an order of their own
        with suppress(TypeError, ValueError, OverflowError, pa.ArrowException):
            values = pa.array(given, from_pandas=True)
    if values is None:
        expected = "the name of a column, or a value for each link"
        raise InputTypeError(f"{option} is {expected}, not {show(given)}")
    if len(values) != n_links:
        raise InputError(f"{option} has {len(values):,} values for {n_links:,} links")
    return values


def labels_or_null(labels: Labels, numbers: Array) -> pa.Array:
    """Return the labels of some vertices or links, with a null for NONE."""
    missing = numbers == NONE
    if not len(labels):
        return pa.nulls(len(numbers), labels.take_arrow(numbers[:0]).type)
    return with_nulls(labels.take_arrow(np.where(missing, 0, numbers)), missing)


def scenario_names(scenarios: Mapping[Any, object]) -> pa.Array:
    return pa.array(list(scenarios), None if scenarios else pa.string())
