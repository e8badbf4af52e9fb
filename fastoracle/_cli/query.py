"""`fastoracle query`."""

import sys
from argparse import Namespace
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.arrow import to_arrow
from .._base.errors import InputError
from .._base.threads import thread_count
from .._graphs.graph import inner_graph
from .._querying.query_file import QueryFile, answered
from .._writers.tables import TableWriter
from . import inputs
from .cases import Case, cases_of
from .outputs import label_column, question_name, write_table


def run(options: Namespace) -> None:
    question_name(options.output)
    if options.source is not None or options.target is not None:
        _answer_flags(options)
    elif options.queries is None and sys.stdin.isatty():
        raise InputError("name a file of queries, or give --source and --target")
    else:
        _answer_file(options)


def _answer_flags(options: Namespace) -> None:
    if options.queries is not None:
        raise InputError("give either a file of queries or --source and --target, not both")
    oracle = inputs.open_oracle(options)
    s, t = inputs.stored_trip(oracle, options)
    cases = cases_of(oracle, options)
    if options.output is None and cases[0].scenario is None:
        print(repr(cases[0].distance(s, t)).removesuffix(".0"))
    else:
        table = pa.concat_tables(_as_row(case, s, t) for case in cases)
        write_table(table, options.output, inputs=[options.closures])


def _as_row(case: Case, s: Any, t: Any) -> pa.Table:
    """Return a query and its answer, with the columns of a file of queries."""
    graph, (edges, vertices, links) = inner_graph(case.oracle.graph), case.failures
    cells = {"source": s, "target": t}
    if not case.is_closure:
        cells |= dict(zip("uv", edges[0], strict=True)) if edges else {}
        cells |= {"vertex": vertices[0]} if vertices else {}
    columns = {name: label_column(graph.labels, [label]) for name, label in cells.items()}
    if links and not case.is_closure:
        columns["link"] = label_column(graph.links.labels, links)
    columns["distance"] = to_arrow(np.array([case.distance(s, t)]))
    return case.named(pa.Table.from_arrays(list(columns.values()), list(columns)))


def _answer_file(options: Namespace) -> None:
    if options.closures == "-" and options.queries in (None, "-"):
        raise InputError("standard input cannot hold both the queries and the closures")
    oracle, threads = inputs.open_oracle(options), thread_count(options.threads)
    pager, cases = inputs.pager_of(oracle), cases_of(oracle, options)
    file = QueryFile(pager, options.queries or "-", options.encoding)
    with TableWriter(options.output, inputs=[options.closures]) as writer:
        if cases[0].is_closure or any(cases[0].failures):
            from .._scenarios.queries import answered_under

            scenarios = {case.scenario: case.failures for case in cases}
            tables = answered_under(pager, scenarios, file, threads)
        else:
            tables = answered(pager, file.batches(), threads)
        for table in tables:
            writer.write(table)
