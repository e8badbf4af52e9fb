"""`fastoracle query`."""

from argparse import Namespace

import numpy as np
import pyarrow as pa

from .._adapters import query_files
from .._base.arrow import to_arrow
from . import inputs, trips
from .cases import cases_of
from .outputs import warn_of_misleading_suffix, write_table


def run(options: Namespace) -> None:
    warn_of_misleading_suffix(options.output)
    is_one_trip, oracle = trips.is_one_trip(options), inputs.open_oracle(options)
    if not is_one_trip:
        file = trips.trip_file(cases_of(oracle, options), options)
        trips.write_stream(query_files.distances(file), options)
        return
    s, t = inputs.stored_trip(oracle, options)
    cases = cases_of(oracle, options)
    if options.output is None and cases[0].scenario is None:
        print(repr(cases[0].distance(s, t)).removesuffix(".0"))
        return
    rows = [
        trips.as_row(case, s, t, {"distance": to_arrow(np.array([case.distance(s, t)]))})
        for case in cases
    ]
    write_table(pa.concat_tables(rows), options.output, inputs=[options.closures])
