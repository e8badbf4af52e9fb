"""`fastoracle worst-case`."""

from argparse import Namespace

import pyarrow as pa

from .._adapters import query_files
from . import inputs, trips
from .cases import cases_of
from .outputs import warn_of_misleading_suffix, write_table


def run(options: Namespace) -> None:
    warn_of_misleading_suffix(options.output)
    is_one_trip, oracle = trips.is_one_trip(options), inputs.open_oracle(options)
    if not is_one_trip:
        file = trips.trip_file(cases_of(oracle, options), options)
        trips.write_stream(query_files.worst_cases(file), options)
        return
    s, t = inputs.stored_trip(oracle, options)
    rows = []
    for case in cases_of(oracle, options):
        found = case.view.worst_case(s, t)
        rows.append(trips.as_row(case, s, t, {name: found[name] for name in found.column_names}))
    write_table(pa.concat_tables(rows), options.output, inputs=[options.closures])
