"""Faster compiling and loading through numba's private classes. Only tested releases get here.

numba's `register_jitable` optimises and assembles each step by itself, and then again in its
caller. Leaving out the first round saves a sixth of the time that a first run takes.
A little more goes with the passes that find nothing to do in a kernel.

numba's cache imports the whole compiler to load a kernel, which is a fifth of a short command,
and it reads no folder that it cannot write. Its index of signatures is also rewritten by every
process that adds one. `Cache` has a file for each signature instead, and no index.
"""

import inspect
import os
import pickle
import sys
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, DefaultPassBuilder, Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.extending import lower_builtin, type_callable

Signature = tuple[Any, ...]

# Looked up now, so that a numba without them fails this import and not a later call.
_serialize, _deserialize = CompileResult._reduce, CompileResult._rebuild
_CHECKSUM_BYTES = 4
# They serve `with`, inner functions, array expressions, and the reference counts that we forgo.
_NEEDLESS_PASSES = "with_lifting", "inline_closure_likes", "nopython_rewrites", "ir_legalization"


class LeanCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS_PASSES]
        return [pipeline]


class _Unassembled(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _translate(function: Callable[..., Any], arguments: Signature) -> Any:
    flags, target = Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline, flags.nrt, flags.error_model = True, False, "numpy"
    library = _Unassembled(target.codegen(), function.__qualname__)
    contexts = cpu_target.typing_context, target
    return compile_extra(*contexts, function, arguments, None, flags, {}, library, LeanCompiler)


def register(name: Any, choose: Callable[[Signature], Callable[..., Any]], like: Any) -> None:
    """Let kernels call `name`, which stands for what `choose` gives for the argument types."""

    def signature_for(*arguments: Any) -> Any:
        plain = tuple(map(types.unliteral, arguments))
        return _translate(choose(plain), plain).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = _translate(choose(signature.args), signature.args)
        context.add_linking_libs([found.library])
        return context.call_internal(builder, found.fndesc, signature, values)

    signature_for.pysig = inspect.signature(like)  # type: ignore[attr-defined]
    type_callable(name)(lambda _context: signature_for)
    lower_builtin(name, types.VarArg(types.Any))(call)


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
