"""A cache of machine code through numba's private classes, for the releases that get shortcuts.

numba's cache imports the whole compiler to load a kernel, which is a fifth of a short command,
and it reads no folder that it cannot write. Its index of signatures is also rewritten by every
process that adds one. This one has a file for each signature instead, and no index.
"""

import os
import pickle
import sys
import zlib
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

Signature = tuple[Any, ...]

# Looked up now, so that a numba without them fails this import and not a later call.
_serialize, _deserialize = CompileResult._reduce, CompileResult._rebuild
_CHECKSUM_BYTES = 4


class Cache:
    """The machine code of one kernel. numba calls `load_overload` and `save_overload`."""

    def __init__(self, dispatcher: Any, readable: Sequence[Path], writable: Path | None) -> None:
        self._function, self._readable, self.cache_path = dispatcher.py_func, readable, writable
        dispatcher._cache = self

    def file_name(self, signature: Signature) -> str:
        function, machine = self._function, cpu_target.target_context.codegen().magic_tuple()
        captured = [dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        versions = numba.__version__, sys.implementation.cache_tag, getattr(sys, "abiflags", "")
        key = repr((function.__module__, *map(str, signature), captured, machine, versions))
        name = function.__qualname__.rpartition(".")[2]
        return f"{name}-{sha256(key.encode()).hexdigest()[:16]}.kernel"

    def has(self, signature: Signature) -> bool:
        return self._read(signature) is not None

    def load_overload(self, signature: Signature, context: Any) -> Any:
        if (content := self._read(signature)) is None:
            return None
        try:
            saved_for, code = pickle.loads(content)
        except (ImportError, AttributeError):  # it is for a named tuple that has since moved
            return None
        # The file's name cannot tell two named tuples of one name apart.
        return _deserialize(context, *code) if saved_for == signature else None

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        if self.cache_path is None or compiled.library.has_dynamic_globals:
            return
        content = dumps((signature, _serialize(compiled)))
        draft = self.cache_path / f"{os.urandom(8).hex()}.draft"
        with suppress(OSError):  # a full disk only costs the next process its time
            try:
                draft.write_bytes(_checksum(content) + content)
                draft.replace(self.cache_path / self.file_name(signature))
            finally:
                draft.unlink(missing_ok=True)

    def _read(self, signature: Signature) -> bytes | None:
        """A damaged file counts as missing."""
        name = self.file_name(signature)
        for folder in self._readable:
            with suppress(OSError):
                saved = (folder / name).read_bytes()
                content = saved[_CHECKSUM_BYTES:]
                if content and saved.startswith(_checksum(content)):
                    return content
        return None


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)
