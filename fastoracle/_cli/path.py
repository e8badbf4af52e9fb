"""`fastoracle path`."""

from argparse import Namespace
from typing import Any

import numpy as np
import pyarrow as pa

from .._adapters.labels import vertex_column
from .._base.arrow import to_arrow, to_numpy
from .._base.errors import show
from .._writers.results import check_export, needs_shapes
from . import inputs, trips
from .cases import Case, cases_of
from .messages import tell
from .outputs import is_for_a_person, warn_of_misleading_suffix, write_table


def run(options: Namespace) -> None:
    oracle = inputs.open_oracle(options)
    if is_for_a_map := needs_shapes(options.output):
        check_export(oracle.graph, options.output, [options.closures])
    else:
        warn_of_misleading_suffix(options.output)
    s, t = inputs.stored_trip(oracle, options)
    cases = cases_of(oracle, options)
    routes = [(case, case.path(s, t)) for case in cases]
    for case in (case for case, route in routes if not route):
        where = "" if case.scenario is None else f" in {show(case.scenario)}"
        tell(f"there is no route{where}: the target is cut off from the source")
    if is_for_a_map:
        trips.export_links(cases, pa.concat_tables(_by_link(case, s, t) for case in cases), options)
        return
    table = pa.concat_tables(_by_vertex(*found) for found in routes)
    if len(table) or not is_for_a_person(options.output):
        write_table(table, options.output, inputs=[options.closures])


def _by_vertex(case: Case, route: list[Any]) -> pa.Table:
    distances = case.distance(route[0], route) if route else np.empty(0)
    columns = [vertex_column(case.oracle.graph, route), to_arrow(distances)]
    return case.named(pa.Table.from_arrays(columns, ["vertex", "distance"]))


def _by_link(case: Case, s: Any, t: Any) -> pa.Table:
    links = case.routes(s, t)
    table = links.select(["link", "u", "v"]).add_column(
        0, "step", to_arrow(np.arange(len(links)) + 1)
    )
    so_far = to_numpy(links["length"], np.float64).cumsum()
    return case.named(table.append_column("distance", to_arrow(so_far)))
