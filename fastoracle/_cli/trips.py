"""What the commands that answer trips share: one from flags or a file of them, and their output."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

import fastoracle as fo

from .._adapters.labels import link_column, vertex_column
from .._adapters.query_files import TripFile
from .._base.arrow import where
from .._base.errors import InputError
from .._writers.tables import TableWriter
from .cases import Case


def is_one_trip(options: Namespace) -> bool:
    """Tell whether the flags name a trip, or else there is a file of them."""
    if options.source is not None or options.target is not None:
        if options.queries is not None:
            raise InputError("give either a file of queries or --source and --target, not both")
        return True
    if options.queries is None and sys.stdin.isatty():
        raise InputError("name a file of queries, or give --source and --target")
    if options.closures == "-" and options.queries in (None, "-"):
        raise InputError("standard input cannot hold both the queries and the closures")
    return False


def trip_file(cases: list[Case], options: Namespace) -> TripFile:
    scenarios = {case.scenario: case.view for case in cases if case.view is not case.oracle}
    path = options.queries or "-"
    return TripFile(cases[0].oracle, scenarios, path, options.encoding, options.threads)


def write_stream(tables: Iterable[pa.Table], options: Namespace) -> None:
    with TableWriter(options.output, inputs=[options.closures]) as writer:
        for table in tables:
            writer.write(table)


def as_row(case: Case, s: Any, t: Any, answers: dict[str, Any]) -> pa.Table:
    """Return a trip and its answers, with the columns of a file of queries."""
    graph, cells = case.oracle.graph, {"source": s, "target": t}
    avoided = {} if "link" in answers else case.avoided
    cells |= dict(zip("uv", avoided.get("avoid_edge", ()), strict=False))
    cells |= {"vertex": avoided["avoid_vertex"]} if "avoid_vertex" in avoided else {}
    columns = {name: vertex_column(graph, [label]) for name, label in cells.items()}
    if "avoid_link" in avoided:
        columns["link"] = link_column(graph, [avoided["avoid_link"]])
    columns |= answers
    return case.named(pa.Table.from_arrays(list(columns.values()), list(columns)))


def export_links(cases: list[Case], table: pa.Table, options: Namespace) -> None:
    """Scenarios may give their new links the same ids, so among several those have none."""
    network = cases[0].asked if len(cases) == 1 else cases[0].oracle
    if len(cases) > 1:
        import pyarrow.compute as pc

        links = table["link"].combine_chunks()
        is_known = pc.is_in(links, network.graph.links["link"].combine_chunks())
        links = where(is_known.to_numpy(False), links, pa.nulls(len(links), links.type))
        table = table.set_column(table.column_names.index("link"), "link", links)
    fo.export(network, table, options.output)
