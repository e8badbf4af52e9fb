"""Results on their way to a file or to standard output."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

import pyarrow as pa

from .._base.errors import closed_pipes, file_errors, printable
from .._tabular.unpack import FilePath
from .atomic import replacing
from .csv_text import csv_header, csv_rows

_CODECS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_ROWS_AT_ONCE = 1 << 18


class TableWriter:
    """Writes tables with the same columns, one after another, as one CSV, TSV or Parquet file.

    The name tells which, and may end in .gz, .bz2 or .xz. None or "-" is CSV on standard output.
    A file appears under its name only once it is complete, and never over one of `inputs`.
    """

    def __init__(self, path: FilePath | None, *, inputs: Iterable[object] = ()) -> None:
        self._inputs = inputs
        self._path = None if path is None or path == "-" else Path(path)
        self._name = printable(str(self._path or "standard output"))
        name = self._path.name.lower() if self._path else ""
        self._codec = _CODECS.get(Path(name).suffix)
        self._suffix = Path(Path(name).stem if self._codec else name).suffix
        self._stack = ExitStack()
        self._file: IO[bytes] | None = None
        self._parquet: Any = None
        self._started = False

    def __enter__(self) -> Self:
        if self._path is None:
            return self
        with ExitStack() as stack:
            place = stack.enter_context(replacing(self._path, inputs=self._inputs))
            # Appending spares what a shell's >> has left behind /dev/stdout.
            self._file = stack.enter_context(place.open("ab"))
            if self._codec:
                self._file = stack.enter_context(import_module(self._codec).open(self._file, "wb"))
            self._stack = stack.pop_all()
        return self

    def write(self, table: pa.Table) -> None:
        with file_errors("write", self._name):
            if self._suffix == ".parquet":
                self._write_parquet(table)
            else:
                self._write_text(table)
        self._started = True

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is not None:
            with suppress(OSError):  # the first error is the one to tell
                self._stack.__exit__(kind, error, traceback)
            return
        with file_errors("write", self._name):
            self._stack.close()

    def _write_parquet(self, table: pa.Table) -> None:
        import pyarrow.parquet as pq

        if self._parquet is None:
            writer = pq.ParquetWriter(self._file, table.schema, compression="zstd")
            self._parquet = self._stack.enter_context(writer)
        self._parquet.write_table(table)

    def _write_text(self, table: pa.Table) -> None:
        delimiter = "\t" if self._suffix == ".tsv" else ","
        terminal = (self._file or sys.stdout).isatty() if not self._codec else False
        if not self._started:
            self._put(csv_header(table.column_names, delimiter, terminal=terminal))
        for start in range(0, len(table), _ROWS_AT_ONCE):
            self._put(csv_rows(table.slice(start, _ROWS_AT_ONCE), delimiter, terminal=terminal))

    def _put(self, data: bytes) -> None:
        if self._file:
            self._file.write(data)
            return
        with closed_pipes():
            if hasattr(sys.stdout, "buffer"):
                sys.stdout.flush()
                sys.stdout.buffer.write(data)
            else:  # notebooks and tests replace the stream with one for text only
                sys.stdout.write(data.decode())
            sys.stdout.flush()
