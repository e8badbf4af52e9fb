"""`fastoracle path`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.arrow import to_arrow
from .._base.errors import show
from .._graphs.graph import inner_graph
from .._graphs.inner import InnerGraph
from .._reports import export
from .._reports.matching import links_of_edges
from . import inputs
from .cases import Case, cases_of
from .messages import tell
from .outputs import is_for_a_person, label_column, numbers_of, question_name, write_table

_FOR_MAPS = ".gpkg", ".geojson", ".geoparquet"


def run(options: Namespace) -> None:
    oracle = inputs.open_oracle(options)
    graph = inner_graph(oracle.graph)
    if is_for_a_map := Path(options.output or "").suffix.lower() in _FOR_MAPS:
        export.check_export(graph, options.output, [options.closures])
    else:
        question_name(options.output)
    s, t = inputs.stored_trip(oracle, options)
    routes = [(case, case.path(s, t)) for case in cases_of(oracle, options)]
    for case in (case for case, route in routes if not route):
        where = "" if case.scenario is None else f" in {show(case.scenario)}"
        tell(f"there is no route{where}: the target is cut off from the source")
    if is_for_a_map:
        tables, links = zip(*(_by_link(graph, *found) for found in routes), strict=True)
        features = export.Features(graph, pa.concat_tables(tables), np.concatenate(links))
        export.write(features, options.output)
        return
    table = pa.concat_tables(_by_vertex(graph, *found) for found in routes)
    if len(table) or not is_for_a_person(options.output):
        write_table(table, options.output, inputs=[options.closures])


def _by_vertex(graph: InnerGraph, case: Case, route: list[Any]) -> pa.Table:
    distances = case.distance(route[0], route) if route else np.empty(0)
    columns = [label_column(graph.labels, route), to_arrow(distances)]
    return case.named(pa.Table.from_arrays(columns, ["vertex", "distance"]))


def _by_link(graph: InnerGraph, case: Case, route: list[Any]) -> tuple[pa.Table, Any]:
    """The closed links tell which of some twins the route takes."""
    edges, _, links = case.failures
    u, v = (numbers_of(graph.labels, [edge[end] for edge in edges]) for end in (0, 1))
    closed = np.append(links_of_edges(graph, u, v), numbers_of(graph.links.labels, links))
    features = export.route_features(graph, numbers_of(graph.labels, route), closed)
    return case.named(features.table), features.links
