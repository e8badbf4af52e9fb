"""Flat columns to and from the bytes of a Parquet file."""

import json
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .._base.arrow import to_arrow

Content: TypeAlias = dict[str, Any] | pa.Table  # numpy or Arrow columns by name, or with notes

_NOTES = b"fastoracle"  # the key in a file's metadata

# Neighbouring rows are close in the first group, and few values recur in the second.
_DELTAS = {"vertex", "u", "v", "label", "distance", "rank", "pivot", "head", "parent"}
_DICTIONARIES = {"source", "size", "level", "row_length", "excess", "near", "span"}


def with_notes(columns: dict[str, Any], notes: dict[str, Any]) -> pa.Table:
    return _table(columns).replace_schema_metadata({_NOTES: json.dumps(notes)})


def has_notes(table: pa.Table) -> bool:
    return _NOTES in (table.schema.metadata or {})


def notes_of(table: pa.Table) -> Any:
    return json.loads((table.schema.metadata or {})[_NOTES])


def encode(content: Content) -> pa.Buffer:
    table = _table(content) if isinstance(content, dict) else content
    sink = pa.BufferOutputStream()
    integers = {field.name for field in table.schema if pa.types.is_integer(field.type)}
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=sorted(integers & _DICTIONARIES),
        column_encoding=dict.fromkeys(integers & _DELTAS, "DELTA_BINARY_PACKED"),
        write_statistics=["source"],
        write_page_checksum=True,
    )
    return sink.getvalue()


def decode(data: bytes, columns: list[str] | None = None) -> pa.Table:
    # Parts are read side by side already, and Arrow's own threads do not survive a fork.
    return pq.ParquetFile(pa.BufferReader(data)).read(columns, use_threads=False)


def _table(columns: dict[str, Any]) -> pa.Table:
    arrays = [to_arrow(c) if isinstance(c, np.ndarray) else c for c in columns.values()]
    return pa.Table.from_arrays(arrays, list(columns))
