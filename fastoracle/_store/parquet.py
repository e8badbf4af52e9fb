"""Flat columns to and from the bytes of a Parquet file."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .._arrow import to_arrow

# Neighbouring rows are close in these. The rest repeat values, which dictionaries store best.
_DELTAS = {"source", "vertex", "u", "v", "label", "distance", "rank", "first_rank", "pivot"}
_DELTAS |= {"head", "parent"}


def encode(columns: dict[str, Any]) -> pa.Buffer:
    """Take numpy or Arrow columns."""
    arrays = [to_arrow(c) if isinstance(c, np.ndarray) else c for c in columns.values()]
    table, sink = pa.Table.from_arrays(arrays, list(columns)), pa.BufferOutputStream()
    deltas = [f.name for f in table.schema if f.name in _DELTAS and pa.types.is_integer(f.type)]
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=[name for name in columns if name not in deltas],
        column_encoding=dict.fromkeys(deltas, "DELTA_BINARY_PACKED"),
        write_statistics=["source"],
        write_page_checksum=True,
    )
    return sink.getvalue()


def decode(data: bytes) -> pa.Table:
    # Parts are read side by side already, and Arrow's own threads do not survive a fork.
    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
