"""The bytes of a file or of standard input, decompressed if they start like an archive."""

import io
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, TypeAlias

from .._base import limits
from .._base.errors import FastOracleError, InputError, file_errors, printable, show
from .._base.options import file_path

FilePath: TypeAlias = str | os.PathLike[str]

_CHUNK = 1 << 20
_CODECS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\0"}
_STILL_PACKED = {
    "a tar archive": rb".{257}ustar ? ?\0",
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "compressed twice": b"|".join([*_CODECS.values(), rb"PK\x03\x04"]),
}
_GRAPH_SUFFIXES = (".edges", ".gml", ".mtx")
_PACKED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zip)$")
_PAPERWORK = re.compile(r"(^|/)(\.|__macosx/|readme|licen[cs]e)|/$", re.IGNORECASE)


class _Replay(io.RawIOBase):
    """A stream whose first bytes can be inspected and are then read again, even from a pipe."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.start = self._unread = stream.read(512)
        self.count = 0
        self._stream = stream

    def read(self, size: int = -1) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._stream.read(size - len(data))
        self.count += len(data)
        return data


class Input:
    """An open input. `name` is for messages, and `suffix` is that of the unpacked file."""

    def __init__(self, name: str, file: IO[bytes], stack: ExitStack) -> None:
        self.name, self._file, self._inner_name = name, file, name
        self._packed: _Replay | None = None
        self._archive_size = 0
        with self._errors():
            self._stream = _Replay(file)
            self._unpack(stack)
        self.suffix = PurePosixPath(_PACKED_SUFFIX.sub("", self._inner_name.lower())).suffix
        self.start = self._stream.start  # the first bytes
        self.is_parquet = self.start.startswith((b"PAR1\x15", b"PAR1\0"))
        self.is_feather = self.start.startswith(b"ARROW1\0\0")
        for kind, magic in _STILL_PACKED.items():
            if re.match(magic, self.start, re.DOTALL):
                raise InputError(f"{name} is {kind}; unpack it and pass the file inside")

    def chunks(self) -> Iterator[bytes]:
        while True:
            with self._errors():
                chunk = self._stream.read(_CHUNK)
            if not chunk:
                return
            self._check_expansion()
            yield chunk

    def random_access(self) -> IO[bytes]:
        """Return all the content as a file that can seek."""
        if self._packed is None and self._file.seekable():
            return self._file
        return io.BytesIO(b"".join(self.chunks()))

    def _unpack(self, stack: ExitStack) -> None:
        stream, unpacked = self._stream, None
        if stream.start.startswith((b"PK\3\4", b"PK\5\6")):
            file = self.random_access()
            self._archive_size, self._packed = file.seek(0, os.SEEK_END), stream
            archive = zipfile.ZipFile(file)
            self._inner_name = self._choose_member(archive.namelist())
            unpacked = archive.open(self._inner_name)
        for codec, magic in _CODECS.items():
            if re.match(magic, stream.start):
                self._packed, unpacked = stream, import_module(codec).open(stream)
        if unpacked is not None:
            self._stream = _Replay(stack.enter_context(unpacked))

    def _choose_member(self, names: list[str]) -> str:
        if {"[Content_Types].xml", "content.xml"} & set(names):
            raise InputError(f"{self.name} is a workbook or a document; save it as CSV")
        names = [name for name in names if not _PAPERWORK.search(name)]
        # Collections ship "x.gml" with a description "x.txt", and "x.edges" with "x.node_labels".
        graphs = [name for name in names if name.endswith(_GRAPH_SUFFIXES)]
        if graphs and len({name.rpartition(".")[0] for name in names}) == 1:
            names = graphs
        if {"stops.txt", "stop_times.txt"} <= {PurePosixPath(name).name for name in names}:
            raise InputError(f"{self.name} is a GTFS feed; unpack it and pass one of its tables")
        if len(names) != 1:
            raise InputError(
                f"{self.name} holds {len(names)} files, {show(names)}; unpack it and pass one"
            )
        return names[0]

    def _check_expansion(self) -> None:
        if self._packed is None:
            return
        packed = self._archive_size or self._packed.count
        allowed = max(limits.FREELY_UNPACKED_BYTES, limits.MAX_EXPANSION * packed)
        if self._stream.count > min(allowed, limits.MAX_UNPACKED_BYTES):
            raise InputError(
                f"{self.name} unpacks to more than the limit of {limits.MAX_EXPANSION} times its "
                f"size or {limits.MAX_UNPACKED_BYTES >> 30} GiB; if that is right, unpack it first"
            )

    @contextmanager
    def _errors(self) -> Iterator[None]:
        with file_errors("read", self.name):
            try:
                yield
            except Exception as error:  # every decompressor has its own kinds
                if self._packed is None or isinstance(
                    error, FastOracleError | MemoryError | ImportError
                ):
                    raise
                cause = printable(str(error))
                raise InputError(f"{self.name} is damaged or cut short: {cause}") from error


@contextmanager
def open_input(path: FilePath) -> Iterator[Input]:
    """Open a file, or standard input for "-"."""
    place = file_path(path)
    with ExitStack() as stack:
        if path == "-":
            if sys.stdin is None:
                raise InputError("standard input is closed")
            yield Input("standard input", sys.stdin.buffer, stack)
            return
        name = printable(os.fsdecode(path))
        with file_errors("read", name):
            file = stack.enter_context(place.open("rb"))
        yield Input(name, file, stack)
