"""Results on their way to a file or to standard output."""

import secrets
import sys
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

import pyarrow as pa

from .._base.errors import file_errors, printable
from .csv_text import csv_header, csv_rows
from .unpack import FilePath

_CODECS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_ROWS_AT_ONCE = 1 << 18


class TableWriter:
    """Writes tables with the same columns, one after another, as one CSV, TSV or Parquet file.

    The name tells which, and may end in .gz, .bz2 or .xz. None or "-" is CSV on standard output.
    A file appears under its name only once it is complete.
    """

    def __init__(self, path: FilePath | None) -> None:
        self._path = None if path is None or path == "-" else Path(path)
        self._name = printable(str(self._path or "standard output"))
        name = self._path.name.lower() if self._path else ""
        self._codec = _CODECS.get(Path(name).suffix)
        self._suffix = Path(Path(name).stem if self._codec else name).suffix
        self._stack = ExitStack()
        self._file: IO[bytes] | None = None
        self._temporary: Path | None = None
        self._parquet: Any = None
        self._started = False

    def __enter__(self) -> Self:
        if self._path is None:
            return self
        with file_errors("write", self._name):
            # A device or a pipe is written in place: renaming would replace it.
            if self._path.is_file() or not self._path.exists():
                self._path = self._path.resolve()
                self._temporary = self._path.with_name(f".{secrets.token_hex(8)}.partial")
            file = self._temporary.open("xb") if self._temporary else self._path.open("wb")
            self._file = self._stack.enter_context(file)
            if self._codec:
                self._file = self._stack.enter_context(import_module(self._codec).open(file, "wb"))
        return self

    def write(self, table: pa.Table) -> None:
        with file_errors("write", self._name):
            if self._suffix == ".parquet":
                self._write_parquet(table)
            else:
                self._write_text(table)
        self._started = True

    def __exit__(
        self, kind: type[BaseException] | None, _: BaseException | None, __: TracebackType | None
    ) -> None:
        try:
            if kind is None:
                with file_errors("write", self._name):
                    self._finish()
        finally:
            with suppress(OSError):
                self._stack.close()
            if self._temporary:
                self._temporary.unlink(missing_ok=True)

    def _finish(self) -> None:
        self._stack.close()
        if self._path is None:
            sys.stdout.flush()
        elif self._temporary:
            if self._path.exists():
                self._temporary.chmod(self._path.stat().st_mode & 0o777)
            self._temporary.replace(self._path)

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
        elif hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
        else:  # notebooks and tests replace the stream with one for text only
            sys.stdout.write(data.decode())
