"""The one home of compiler options.

Kernels never allocate: their callers hand them numpy arrays. That lets numba drop reference
counting, which otherwise costs two atomic operations per array on every call between steps.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NoReturn, cast

import numba
from numba.core.caching import FunctionCache

from .inline import Function, register

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[1]
_SOURCES = {file: file.read_bytes() for file in sorted(_ROOT.rglob("*.py"))}


@cache
def _folders_used(folder: str) -> frozenset[str]:
    """Return a folder of kernels, and all that it imports, directly or not."""
    text = b"".join(source for file, source in _SOURCES.items() if file.parent.name == folder)
    imported = {name.decode() for name in re.findall(rb"from \.\.(\w+)", text)}
    return frozenset([folder]).union(*map(_folders_used, imported))


@cache
def _source_key(folder: str | None = None) -> str:
    """Name the code that a folder depends on, or by default all of it."""
    used = (file for file in _SOURCES if not folder or file.parent.name in _folders_used(folder))
    return hashlib.sha256(b"".join(map(_SOURCES.__getitem__, used))).hexdigest()[:10]


SOURCE_KEY = _source_key()  # changes whenever any kernel does


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached, and without the GIL."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    # numba names cache files after the function and watches only that function's own file, so it
    # would keep stale code when a step in another file changes.
    key = _source_key(function.__module__.split(".")[1])
    function.__qualname__ += f"_{key}" + "_checked" * bool(numba.config.BOUNDSCHECK)
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no cache folder is writable
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba would import its whole compiler to load a kernel, which is a fifth of a short command.

    That is for the sake of its allocator, which kernels do not use.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _refuse(*_: Any) -> NoReturn:
    raise RuntimeError("fastoracle's kernels run only when compiled; unset NUMBA_DISABLE_JIT")


def step(function: Function) -> Function:
    """Mark a function that kernels call; it is inlined into them."""
    return register(function, lambda _: function, function)


def by_type(choices: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Return a step that is `choices[C]` wherever its first argument is the named tuple `C`.

    The choice is made at compile time, so it costs nothing.
    """

    def chosen(*arguments: Any) -> Any:
        return choices[type(arguments[0])](*arguments)

    first = next(iter(choices.values()))
    return register(chosen, lambda types: choices[types[0].instance_class], first)


def bound(function: Any, *fixed: Any, example: tuple[Any, ...]) -> Callable[..., Any]:
    """Fix the first arguments of a kernel, and the types of the rest to those of `example`.

    Finding the types of named tuples anew would be most of the cost of a short call.
    """
    if function is _refuse:
        _refuse()
    return partial(function.compile(tuple(map(numba.typeof, fixed + example))), *fixed)
