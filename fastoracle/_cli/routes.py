"""`fastoracle routes`."""

from argparse import Namespace
from collections.abc import Iterable

import pyarrow as pa

from .._adapters import query_files
from .._writers.results import check_export, needs_shapes
from . import inputs, trips
from .cases import cases_of
from .outputs import write_table


def run(options: Namespace) -> None:
    is_one_trip, oracle = trips.is_one_trip(options), inputs.open_oracle(options)
    check_export(oracle.graph, options.output, [options.closures, options.queries])
    cases = cases_of(oracle, options)
    tables: Iterable[pa.Table]
    if is_one_trip:
        s, t = inputs.stored_trip(oracle, options)
        tables = (case.named(case.routes(s, t, options.replacements)) for case in cases)
    else:
        tables = query_files.routes(trips.trip_file(cases, options), options.replacements)
    if needs_shapes(options.output):
        trips.export_links(cases, pa.concat_tables(tables), options)
    elif is_one_trip:
        write_table(pa.concat_tables(tables), options.output)
    else:
        trips.write_stream(tables, options)
