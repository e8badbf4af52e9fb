"""Parquet and Feather files of other people's making."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from .._base import limits
from .._base.errors import FastOracleError, InputError, printable
from .frames import from_arrow
from .table import Table
from .unpack import Input

_CELL_BYTES = 8


def read_feather(source: Input) -> Table:
    file = source.random_access()
    with _errors(source.name, "Feather"):
        file.seek(0)
        is_stream = file.read(4) == b"\xff" * 4
        file.seek(0)
        table = (pa.ipc.open_stream if is_stream else pa.ipc.open_file)(file).read_all()
        table.validate(full=True)
    return from_arrow(table.schema, table.column, len(table), source.name)


def read_parquet(source: Input) -> Table:
    """Read only the columns that are asked for, or else stream the rows."""
    import pyarrow.parquet as pq

    name = source.name
    with _errors(name):
        file = pq.ParquetFile(
            source.random_access(),
            page_checksum_verification=True,
            buffer_size=1 << 20,
            pre_buffer=False,
        )
        schema, n_rows = file.schema_arrow, file.metadata.num_rows
        # Arrow reads as many rows as each group claims, whatever the rest of the footer says.
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        _compare(n_rows, sum(group.num_rows for group in groups))
    limits.check_size(0, n_rows, name)

    def column(at: int) -> Any:
        with _errors(name):
            return _checked(file.read([schema.names[at]], use_threads=False), n_rows).column(0)

    def batches(size: int) -> Iterator[Table]:
        step, start = min(max(size // (_CELL_BYTES * max(len(schema), 1)), 1), 2**30), 0
        with _errors(name):
            if not n_rows:
                yield _part(table, pa.Table.from_batches([], schema), 0)
            for batch in file.iter_batches(step, use_threads=False):
                yield _part(table, _checked(pa.Table.from_batches([batch]), len(batch)), start)
                start += len(batch)
            _compare(n_rows, start)

    table = from_arrow(schema, column, n_rows, name)
    table.stream = batches
    return table


def _part(table: Table, rows: pa.Table, start: int) -> Table:
    stored = from_arrow(rows.schema, rows.column, -1, table.name)

    def cells(at: int) -> Any:  # pandas keeps an evenly spaced index in the footer
        return stored.cells(at) if at < stored.width else table.cells(at)[start:][: len(rows)]

    part = table.with_columns(table.names, cells)
    part.place = lambda row: table.place(start + row)
    return part


def _checked(table: pa.Table, n_rows: int) -> pa.Table:
    table.validate(full=True)
    if not table.num_columns:
        raise ValueError("a column that it declares is not there")
    _compare(n_rows, len(table))
    return table


def _compare(declared: int, found: int) -> None:
    if found != declared:
        raise ValueError(f"it declares {declared:,} rows but holds {found:,}")


@contextmanager
def _errors(name: str, format: str = "Parquet") -> Iterator[None]:
    try:
        yield
    except FastOracleError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = printable(str(error).strip())
        raise InputError(f"{name} is not a readable {format} file: {cause}") from error
