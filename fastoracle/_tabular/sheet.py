"""A table in batches, whether the file is text or Parquet."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from .._base.arrow import plain
from .._labels import Column, Place
from .dialect import Dialect, Recogniser, find_dialect
from .parquet import ParquetSheet
from .text import TextFile
from .unpack import Input


class Batch(NamedTuple):
    columns: list[Column]  # int64 or Arrow
    place: Place


class Sheet(Protocol):
    names: list[str]  # empty without a header
    width: int
    where: str  # the place of the header, for messages
    is_typed: bool

    def batches(self, size: int) -> Iterator[Batch]:
        """Yield at least one batch, each from about `size` bytes."""


def open_sheet(source: Input, recognise: Recogniser, encoding: str | None) -> Sheet:
    if source.is_parquet:
        return ParquetBatches(ParquetSheet(source))
    return TextBatches(find_dialect(TextFile(source, encoding), recognise))


class TextBatches:
    is_typed = False

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self.names = dialect.names
        self.width = len(dialect.names) or max(
            (len(row.cells) for row in dialect.sample), default=0
        )
        self.where = dialect.where

    def batches(self, size: int) -> Iterator[Batch]:
        for rows in self._dialect.blocks(self.width, size):
            columns = [rows.column(at) for at in range(self.width)]
            yield Batch(columns, self._dialect.file.places(rows.line))


class ParquetBatches:
    is_typed = True

    def __init__(self, file: ParquetSheet) -> None:
        self._file = file
        self.names, self.width, self.where = file.names, len(file.names), file.name

    def batches(self, size: int) -> Iterator[Batch]:
        start = 0
        for table in self._file.batches(size):
            yield Batch([plain(column) for column in table.columns], self._places(start))
            start += len(table)

    def _places(self, start: int) -> Place:
        return lambda row: self._file.place(start + row)
