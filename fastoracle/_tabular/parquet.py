"""Parquet files of other people's making."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from .._base import limits
from .._base.errors import FastOracleError, InputError, printable
from .unpack import Input

_CELL_BYTES = 8


class ParquetSheet:
    def __init__(self, source: Input) -> None:
        import pyarrow.parquet as pq

        self.name = source.name
        with self._errors():
            self._file = pq.ParquetFile(
                source.random_access(),
                page_checksum_verification=True,
                buffer_size=1 << 20,
                pre_buffer=False,
            )
            self.schema = self._file.schema_arrow
            self.names: list[str] = self.schema.names
            self.n_rows: int = self._file.metadata.num_rows
            self._check_counts()

    def place(self, row: int) -> str:
        return f"{self.name}, row {row + 1}"

    def column(self, position: int) -> Any:
        limits.check_size(0, self.n_rows, self.name)
        with self._errors():
            table = self._file.read([self.names[position]], use_threads=False)
            return self._checked(table, self.n_rows).column(0)

    def batches(self, size: int) -> Iterator[pa.Table]:
        """Yield about `size` bytes of rows at a time, and one empty table if there are none."""
        n_rows = min(max(size // (_CELL_BYTES * max(len(self.names), 1)), 1), 2**30)
        with self._errors():
            if not self.n_rows:
                yield pa.Table.from_batches([], self.schema)
            found = 0
            for batch in self._file.iter_batches(n_rows, use_threads=False):
                found += len(batch)
                yield self._checked(pa.Table.from_batches([batch]), len(batch))
            _compare(self.n_rows, found)

    def _check_counts(self) -> None:
        """Arrow reads as many rows as each group claims, whatever the rest of the footer says."""
        footer = self._file.metadata
        groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
        _compare(self.n_rows, sum(group.num_rows for group in groups))

    def _checked(self, table: pa.Table, n_rows: int) -> pa.Table:
        table.validate(full=True)
        if not table.num_columns:
            raise ValueError("a column that it declares is not there")
        _compare(n_rows, len(table))
        return table

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except FastOracleError:
            raise
        except (pa.ArrowException, OSError, ValueError) as error:
            cause = printable(str(error).strip())
            raise InputError(f"{self.name} is not a readable Parquet file: {cause}") from error


def _compare(declared: int, found: int) -> None:
    if found != declared:
        raise ValueError(f"it declares {declared:,} rows but holds {found:,}")
