"""`fastoracle impact`."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .._analyses.impact.ranking import impact
from .._base.errors import InputError, NotFoundError
from .._graphs.graph import Graph, inner_graph
from .._inputs.demand.zones import node_files
from .._inputs.sources import read_sources
from .._oracle import Oracle
from .._reports.image_files import is_picture
from . import inputs, ranking
from .outputs import is_for_a_person, print_table, write_table
from .ranking import Amounts

_EDGES_LISTED = 20
_AS_GIVEN = "demand", "nodes", "encoding", "threads"


def run(options: Namespace) -> None:
    given = inputs.graph_or_oracle(options)
    graph = ranking.graph_of(given, options)
    if options.closures is not None and ranking.needs_shapes(options.output):
        raise InputError("scenarios have no geometry; write .csv or .parquet, or a map as .png")
    files = [options.demand, options.nodes, options.closures, options.sources, options.nearest]
    ranking.check_output(graph, options, files + node_files(options.demand))
    sources, nearest = (_vertices(graph, name, options) for name in ("sources", "nearest"))
    if isinstance(given, Oracle) and options.demand is None and nearest is None:
        if not (options.of or options.closures or options.nodes):
            _rank_edges(given, graph, sources, options)
            return
        sources = given.sources if sources is None else sources
    of = (options.of or "links") if options.closures is None else _as_file(options.closures)
    arguments = {name: getattr(options, name) for name in _AS_GIVEN}
    with inputs.dask_client(options.scheduler) as client:
        table = impact(graph, sources=sources, nearest=nearest, of=of, client=client, **arguments)
    cut, increase = (ranking.column(table, name) for name in ("disconnected", "total_increase"))
    if is_for_a_person(options.output):
        _print(ranking.Summary(graph, table, options.top), cut, increase)
    else:
        drawn = {"closures": options.closures, "sources": nearest}
        ranking.write(graph, table, ranking.worst_first(cut, increase), options, **drawn)


def _as_file(name: str) -> Path | str:
    """A file that is called "links" is still a file."""
    return name if name == "-" else Path(name)


def _vertices(graph: Graph, name: str, options: Namespace) -> Any:
    """Read a flag that lists labels, or else names a file of them."""
    if (text := getattr(options, name)) is None:
        return None
    try:
        return inputs.listed(graph, f"--{name}", text)
    except NotFoundError as error:
        if not os.path.isfile(text):  # noqa: PTH113 - never raises
            raise NotFoundError(f"{error}, and no file has that name") from None
    labels = inner_graph(graph).labels
    return labels.take(read_sources(text, labels, encoding=options.encoding))


def _rank_edges(oracle: Oracle, graph: Graph, sources: Any, options: Namespace) -> None:
    if options.scheduler is not None:
        raise InputError("with an oracle, --scheduler needs --of links")
    table = oracle.edge_impact(sources, threads=options.threads)
    if is_for_a_person(options.output):
        shown = options.top or _EDGES_LISTED
        print_table(table.slice(0, shown))
        if shown < len(table):
            print(f"{len(table) - shown:,} more edges matter; see --top and --output")
    elif is_picture(options.output) or ranking.needs_shapes(options.output):
        ranking.write(graph, table, np.arange(len(table)), options, sources=sources)
    else:
        write_table(table.slice(0, options.top), options.output)


def _print(summary: ranking.Summary, cut: Amounts, increase: Amounts) -> None:
    """Cuts have a list of their own, or they would crowd out all detours."""
    cuts, lengthens = cut > 0, increase > 0
    summary.print_worst("Cut off the most:", ranking.worst_first(cut, increase), cuts)
    summary.print_worst("Add the most length:", ranking.worst_first(increase, cut), lengthens)
    summary.print_counts(
        {
            "Cut trips off": cuts,
            "Only make trips longer": lengthens & ~cuts,
            "Do no harm": ~lengthens & ~cuts,
        }
    )
