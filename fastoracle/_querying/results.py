"""Answers as Arrow tables, in the user's labels."""

import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import to_arrow
from .._graphs.inner import InnerGraph


def labelled_table(
    graph: InnerGraph, vertices: dict[str, Array], numbers: dict[str, Array]
) -> pa.Table:
    columns = [*map(graph.labels.take_arrow, vertices.values()), *map(to_arrow, numbers.values())]
    return pa.Table.from_arrays(columns, [*vertices, *numbers])
