"""`fastoracle impact`."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

import fastoracle as fo

from .._adapters import labels
from .._base.errors import InputError, NotFoundError
from .._writers.pictures import is_picture
from .._writers.results import needs_shapes
from . import inputs, ranking
from .outputs import is_for_a_person, print_table, write_table

_EDGES_LISTED = 20
_AMOUNTS = "detoured", "disconnected", "total_increase", "max_increase"
_NOT_FOR_EDGES = "of", "closures", "nodes", "among", "group", "outward"


def run(options: Namespace) -> None:
    given = inputs.graph_or_oracle(options)
    graph = inputs.graph_of(given, options)
    ranking.check_output(graph, options, [options.among])
    trips = ranking.trip_arguments(graph, options)
    if isinstance(given, fo.Oracle) and trips["demand"] is None and trips["nearest"] is None:
        if not any(getattr(options, name) for name in _NOT_FOR_EDGES):
            _rank_edges(given, graph, trips["sources"], options)
            return
        trips["sources"] = given.sources if trips["sources"] is None else trips["sources"]
    closures = ranking.as_file(options.closures)
    with inputs.dask_client(options.scheduler) as client:
        table = fo.impact(
            graph,
            **trips,
            outward=options.outward,
            of=options.of or "links",
            closures=closures,
            among=_links(graph, options.among),
            group=options.group,
            threads=options.threads,
            client=client,
        )
    if is_for_a_person(options.output):
        _print(graph, table, options.top)
    else:
        order = ranking.worst_first(_lost(table), ranking.column(table, "total_increase"))
        ranking.write(graph, table, order, options, closures=closures, nearest=trips["nearest"])


def _links(graph: fo.Graph, text: str | None) -> list[Any] | Path | None:
    """Read a flag that lists links, or else names a file of them."""
    if text is None:
        return None
    if not (texts := labels.split_list(text)):
        raise InputError("--among: expected at least one link")
    try:
        return labels.links(graph, "--among", texts)
    except NotFoundError as error:
        if os.path.isfile(text):  # noqa: PTH113 - Path's own raises on a name that is too long
            return Path(text)
        raise NotFoundError(f"{error}, and no file has that name") from None


def _rank_edges(oracle: fo.Oracle, graph: fo.Graph, sources: Any, options: Namespace) -> None:
    if options.scheduler is not None:
        raise InputError("with an oracle, --scheduler needs --of links")
    if isinstance(sources, Path):
        sources = labels.vertices_in(graph, "sources", str(sources), options.encoding)
    table = oracle.edge_impact(sources, threads=options.threads)
    if is_for_a_person(options.output):
        shown = options.top or _EDGES_LISTED
        print_table(table.slice(0, shown))
        if shown < len(table):
            print(f"{len(table) - shown:,} more edges matter; see --top and --output")
    elif is_picture(options.output) or needs_shapes(options.output):
        ranking.write(graph, table, np.arange(len(table)), options, sources=sources)
    else:
        write_table(table.slice(0, options.top), options.output)


def _lost(table: pa.Table) -> ranking.Amounts:
    """Return the trips that can no longer be made, for lack of a route or of an end."""
    names = [name for name in ("disconnected", "stranded") if name in table.column_names]
    return np.asarray(np.sum([ranking.column(table, name) for name in names], axis=0))


def _print(graph: fo.Graph, table: pa.Table, top: int | None) -> None:
    """Cuts have a list of their own, or they would crowd out all detours."""
    summary = ranking.Summary(graph, table, top, _AMOUNTS)
    cut, increase = _lost(table), ranking.column(table, "total_increase")
    cuts, lengthens, is_spared = cut > 0, increase > 0, np.isnan(cut)
    summary.print_worst("Cut off the most:", ranking.worst_first(cut, increase), cuts)
    summary.print_worst("Add the most length:", ranking.worst_first(increase, cut), lengthens)
    counts = {"Cut trips off": cuts, "Only make trips longer": lengthens & ~cuts}
    matters = cuts | lengthens | is_spared
    if "total_decrease" in table.column_names:
        saved = ranking.column(table, "total_decrease")
        summary.print_worst("Save the most length:", ranking.worst_first(saved), saved > 0)
        counts["Make some trips shorter"], matters = saved > 0, matters | (saved > 0)
    counts["Have no impact"] = ~matters
    summary.print_counts(counts | ({"Not in --among": is_spared} if is_spared.any() else {}))
