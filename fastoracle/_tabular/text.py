"""A text file as blocks of tokenized rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.text import tokens
from fastoracle_kernels.text.lookup import Texts

from .._base import limits
from .._base.arrow import text_array, to_arrow
from .._base.errors import InputError, show, warn
from .._labels import Column, Place
from .encoding import utf8_chunks
from .unpack import Input

BLANKS = " "  # as a delimiter: any run of spaces and tabs
WHOLE_LINE = "\n"
LINE_END = re.compile(rb"\r\n?|\n")
BLOCK_BYTES = 1 << 20

_LONGEST_HEAD = 1 << 24
_BINARY = re.compile(rb"\0{4}")  # no encoding of text has four NULs in a row
_WHOLE_ROW = re.compile(rb"(?<![^\r\n])[ \t]*+(?![#%]+\s)[^\r\n]++[\r\n]")


class Line(NamedTuple):
    """One row as Python strings, for headers and samples."""

    number: int
    kind: int
    cells: list[str]


class TextFile:
    """A text that is read once, although its `head` can be looked at any number of times."""

    def __init__(self, source: Input, encoding: str | None = None) -> None:
        self.name, self.suffix = source.name, source.suffix
        self._rest = utf8_chunks(source, encoding)
        self.head = next(self._rest, b"")
        following = next(self._rest, b"")
        self.is_all_head = not following
        self._rest = chain([following], self._rest)
        self.has_single_quotes = False  # around cells, as well as double ones
        self.is_sheet = False  # of a workbook
        self._warned: set[str] = set()
        self._refuse_binary(self.head, 1)

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def places(self, lines: Array) -> Place:
        return lambda row: self.place(lines[row])

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.place(line)}: {problem}")

    def warn_once(self, topic: str, line: int | None, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warn(f"{self.name if line is None else self.place(line)}: {message}")

    def decode(self, cell: bytes, line: int) -> str:
        """Decode a cell as UTF-8 or, with a warning, in the commonest code page."""
        try:
            return cell.decode()
        except UnicodeError:
            advice = "encoding= names the file's code page"
        try:
            text = cell.decode("cp1252")
        except UnicodeError as error:
            raise self.error(line, f"{show(cell)} is not UTF-8; {advice}") from error
        self.warn_once("encoding", line, f"{show(text)} is read as Windows-1252 ({advice})")
        return text

    def blank_out(self, mark: bytes) -> None:
        """Read a character as a space from now on."""
        self.head = self.head.replace(mark, b" ")
        self._rest = (chunk.replace(mark, b" ") for chunk in self._rest)

    def read_ahead(self) -> None:
        """Make the head hold the whole file."""
        self.head, self.is_all_head = b"".join(self.chunks()), True

    def chunks(self) -> Iterator[bytes]:
        return chain([self.head], self._rest)

    def sample(self, delimiter: str, *, strict: bool = False) -> Iterator[Line]:
        """Yield the rows of the head that are not blank."""
        rows = self.head_rows(delimiter)
        return (rows.as_line(int(row), strict=strict) for row in np.flatnonzero(rows.width))

    def head_rows(self, delimiter: str) -> "Rows":
        self._reach_first_row()
        data = self.head + b"\n" if self.is_all_head else self.head[: _last_line_end(self.head)]
        return self._split(data, delimiter, 1, final=self.is_all_head)[0]

    def blocks(self, delimiter: str, after: int = 0, size: int = BLOCK_BYTES) -> Iterator["Rows"]:
        """Yield all rows below line `after`, blank ones included, about `size` bytes at a time."""
        pending, line, wanted = bytearray(), 1, size
        for chunk in self.chunks():
            for start in range(0, len(chunk), size):
                pending += memoryview(chunk)[start : start + size]
                if len(pending) < wanted:
                    continue
                data = bytes(memoryview(pending)[: _last_line_end(pending)])
                rows, used, line = self._split(data, delimiter, line, final=False)
                del pending[:used]
                if len(pending) >= limits.MAX_LINE_BYTES:
                    raise self._too_long(line)
                # Doubling keeps the work on one long row linear.
                wanted = min(max(size, 2 * len(pending)), limits.MAX_LINE_BYTES)
                yield rows.where(rows.line > after)
        if pending and not pending.endswith((b"\n", b"\r")):
            pending += b"\n"
        rows = self._split(bytes(pending), delimiter, line, final=True)[0]
        yield rows.where(rows.line > after)

    def _reach_first_row(self) -> None:
        """Let the head grow past long comments, or to the end of a long first row."""
        while not self.is_all_head and not _WHOLE_ROW.search(self.head):
            if len(self.head) >= _LONGEST_HEAD:
                raise self._no_first_row()
            more = b"".join(islice(self._rest, 4))
            self.head, self.is_all_head = self.head + more, not more

    def _no_first_row(self) -> InputError:
        start = _last_line_end(self.head)
        line, length = len(self.head[:start].splitlines()) + 1, len(self.head) - start
        for chunk in filter(None, self._rest):
            part = len(chunk.splitlines()[0])
            length += part
            if length >= limits.MAX_LINE_BYTES:
                return self._too_long(line)
            if part < len(chunk):
                break
        return self.error(line, f"the first row runs past the first {_LONGEST_HEAD >> 20} MiB")

    def _too_long(self, line: int) -> InputError:
        limit = f"the limit of {limits.MAX_LINE_BYTES >> 20} MiB"
        return self.error(line, f"the line, or a quote it opens, runs past {limit}")

    def _split(
        self, data: bytes, delimiter: str, line: int, *, final: bool
    ) -> tuple["Rows", int, int]:
        self._refuse_binary(data, line)
        most = len(data) + 2
        cells = Texts(np.empty(most, np.int64), np.empty(most, np.uint8))
        index = tokens.RowIndex(*(np.empty(most, kind) for kind in ("i8", "i4", "i8", "u1")))
        done = np.empty(4, np.int64)
        octets = np.frombuffer(data, np.uint8)
        tokens.split_rows(
            octets, ord(delimiter), self.has_single_quotes, final, line, cells, index, done
        )
        used, n_rows, n_cells, line = done.tolist()
        cells = Texts(cells.offsets[: n_cells + 1], cells.data)
        return Rows(self, cells, *(part[:n_rows] for part in index)), used, line

    def _refuse_binary(self, data: bytes, line: int) -> None:
        if (at := data.find(b"\0")) >= 0:
            if line == 1 and _BINARY.search(data[:512]):
                raise InputError(f"{self.name} is a binary file, of a format that is not read")
            problem = "there is a NUL byte, so this is not text, or encoding= must say which"
            raise self.error(line + data.count(b"\n", 0, at), problem)


@dataclass(frozen=True)
class Rows:
    """Some rows of a text file. The arrays are those of `tokens.RowIndex`."""

    file: TextFile
    cells: Texts
    first: Array
    width: Array
    line: Array
    kind: Array

    def __len__(self) -> int:
        return len(self.first)

    def where(self, keep: Array) -> "Rows":
        return self if keep.all() else self.part(keep)

    def part(self, keep: Array | slice) -> "Rows":
        parts = {name: getattr(self, name)[keep] for name in tokens.RowIndex._fields}
        return replace(self, **parts)

    def filled(self) -> "Rows":
        """Leave out blank rows and all that start with # or %."""
        return self.where((self.width > 0) & (self.kind == tokens.PLAIN))

    def start_with(self, letters: bytes) -> Array:
        """Tell which rows start with one of these letters."""
        starts = self.cells.offsets[np.where(self.width > 0, self.first, 0)]
        wanted = np.zeros(256, bool)
        wanted[list(letters)] = True
        return np.asarray(wanted[self.cells.data[starts]] & (self.width > 0))

    def as_line(self, row: int, *, strict: bool = False) -> Line:
        """Return a row. Unless `strict`, text that is not UTF-8 is guessed at in silence."""
        first, (offsets, data) = self.first[row], self.cells
        bounds = offsets[first : first + self.width[row] + 1]
        text, ends = data[bounds[0] : bounds[-1]].tobytes(), (bounds - bounds[0]).tolist()
        line, kind = int(self.line[row]), int(self.kind[row])
        strict &= kind != tokens.COMMENT
        decode = partial(self.file.decode, line=line) if strict else _lenient
        return Line(line, kind, [decode(text[start:stop]) for start, stop in pairwise(ends)])

    def refuse(self, bad: Array, problem: str) -> None:
        """Raise for the first bad row, if there is one, and quote it."""
        if bad.any():
            line = self.as_line(int(bad.argmax()))
            raise self.file.error(line.number, f"{problem}; found {show(line.cells)}")

    def column(self, position: int | Array, *, decode: bool = True) -> Column:
        """Return one cell of each row, as `values` does; an absent cell is empty."""
        chosen = np.where(self.width > position, self.first + position, 0)
        return self.values(chosen, self.line, decode=decode)

    def values(self, chosen: Array, lines: Array, *, decode: bool = True) -> Column:
        """Return cells as int64 if that loses nothing of how they are typed, or else as text.

        Without `decode`, text that is not UTF-8 is guessed at in silence.
        """
        integers = np.empty(len(chosen), np.int64)
        if tokens.parse_integers(self.cells, frozen(chosen, np.int64), integers):
            return integers
        buffers = [None, *map(pa.py_buffer, self.cells)]
        cells = pa.Array.from_buffers(pa.large_binary(), len(self.cells.offsets) - 1, buffers)
        cells = cells.take(to_arrow(chosen))
        try:
            return cells.cast(pa.large_string())
        except pa.ArrowInvalid:
            raw = cells.to_pylist()
            return text_array(map(self.file.decode, raw, lines) if decode else map(_lenient, raw))

    def spread(self, skip: int, stride: int = 1) -> tuple[Array, Array]:
        """List every `stride`-th cell of each row, from position `skip` on, and its row."""
        counts = np.maximum(self.width - skip, 0) // stride
        row = np.repeat(np.arange(len(self)), counts)
        starts = self.first + skip - stride * (np.cumsum(counts) - counts)
        return starts[row] + stride * np.arange(len(row)), row


def _last_line_end(data: bytes | bytearray) -> int:
    """Return the length of the whole lines. A final CR may be half of a CR LF."""
    return max(data.rfind(b"\n"), data.rfind(b"\r", 0, len(data) - 1)) + 1


def _lenient(cell: bytes) -> str:
    try:
        return cell.decode()
    except UnicodeError:
        return cell.decode("cp1252", "replace")
