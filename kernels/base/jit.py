"""The one home of compiler options.

Kernels never allocate: their callers hand them numpy arrays. That lets numba drop reference
counting, which otherwise costs two atomic operations per array on every call between steps.

The releases of numba that we have tested get `shortcuts`. Any other gets numba's public interface,
which gives the same answers and takes longer to compile and to load.
"""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import Any, NoReturn, TypeVar, cast

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import overload

from . import caching
from .pauses import Pauses

Function = TypeVar("Function", bound=Callable[..., Any])
Signature = tuple[Any, ...]

SOURCE_KEY = caching.source_key()  # changes whenever any kernel does
_TESTED = (0, 61), (0, 68)  # by .ci/floors and .ci/run
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_entries: dict[Any, Callable[..., Any]] = {}  # by kernel and kinds of arguments
_one_thread, _pauses = RLock(), Pauses()


def _find_shortcuts() -> ModuleType | None:
    if numba.version_info.short in _TESTED and not os.environ.get("FASTORACLE_PUBLIC_NUMBA"):
        with suppress(ImportError, AttributeError):
            from . import shortcuts

            return shortcuts
    return None


SHORTCUTS = _find_shortcuts()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached, and without the GIL."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    # Cache files are named after the function. The key keeps them from outliving a change to a
    # step in another file, which numba would not notice.
    key = caching.source_key(function.__module__.split(".")[1])
    function.__qualname__ += f"_{key}" + "_checked" * bool(numba.config.BOUNDSCHECK)
    return cast(Function, _with_shortcuts(function) if SHORTCUTS else _with_public_numba(function))


def step(function: Function) -> Function:
    """Mark a function that kernels call; it is inlined into them."""
    return _register(function, lambda _: function, function)


def subroutine(function: Function) -> Function:
    """Mark a long step that a kernel calls in several places, so that it is compiled once."""
    return _register(function, lambda _: function, function, inline=False)


def by_type(choices: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Return a step that is `choices[C]` wherever its first argument is the named tuple `C`.

    The choice is made at compile time, so it costs nothing.
    """

    def chosen(*arguments: Any) -> Any:
        return choices[type(arguments[0])](*arguments)

    first = next(iter(choices.values()))
    return _register(chosen, lambda types: choices[types[0].instance_class], first)


def bound(function: Any, *fixed: Any, example: tuple[Any, ...]) -> Callable[..., Any]:
    """Fix the first arguments of a kernel, and the types of the rest to those of `example`.

    Finding the types of named tuples anew would be most of the cost of a short call.
    """
    if function is _refuse:
        _refuse()
    given = fixed + example
    if (key := (function, _kind_of(given))) not in _entries:
        _entries[key] = function.compile(tuple(map(numba.typeof, given)))
    return partial(_entries[key], *fixed)


def _kind_of(value: Any) -> Any:
    """Return all that numba's type of an argument depends on, which is far quicker to find."""
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return type(value)


def _register(
    name: Function, choose: Callable[[Signature], Any], like: Any, inline: bool = True
) -> Function:
    if SHORTCUTS:
        SHORTCUTS.register(name, choose, like, inline)
    else:  # as `register_jitable` does
        declare = overload(name, jit_options=_OPTIONS | {"forceinline": inline}, strict=False)
        declare(lambda *types, **_: choose(types))
    return name


def _with_shortcuts(function: Callable[..., Any]) -> Any:
    assert SHORTCUTS
    options = _OPTIONS | {"no_cfunc_wrapper": True, "pipeline_class": SHORTCUTS.KernelCompiler}
    dispatcher = numba.njit(nogil=True, **options)(function)
    cache, load_or_compile = SHORTCUTS.Cache(dispatcher, *caching.folders()), dispatcher.compile

    def compile_once(signature: Signature) -> Any:
        if signature in dispatcher.overloads or cache.has(signature):
            return load_or_compile(signature)
        with _compiling(function, lock=cache.file_name(signature)):
            return _on_a_roomy_stack(load_or_compile, signature)

    dispatcher.compile = compile_once
    return dispatcher


def _with_public_numba(function: Callable[..., Any]) -> Any:
    folder, usual = caching.folders().writable, numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual
    load_or_compile, name = dispatcher.compile, function.__qualname__.rpartition(".")[2]

    def compile_once(signature: Signature) -> Any:
        if signature in dispatcher.overloads:
            return load_or_compile(signature)
        # All signatures share an index, which two processes must not rewrite at once.
        with _compiling(function, lock=name):
            try:
                entry = _on_a_roomy_stack(load_or_compile, signature)
            except NumbaError:
                raise
            except Exception:  # unpickling a damaged file can raise anything
                for file in Path(dispatcher.stats.cache_path).glob(f"*{name}-*") if folder else ():
                    file.unlink(missing_ok=True)
                entry = load_or_compile(signature)
        if dispatcher.stats.cache_hits[signature]:
            _pauses.forget()
        return entry

    dispatcher.compile = compile_once
    return dispatcher


@contextmanager
def _compiling(function: Callable[..., Any], lock: str) -> Iterator[None]:
    """The compiler makes millions of objects, and looking for garbage would add a sixth to it."""
    subject = f"{function.__module__.partition('.')[2]}.{function.__name__.lstrip('_')}"
    with _one_thread, _pauses.explained(subject), caching.locked(lock):
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_collecting:
                gc.enable()


def _on_a_roomy_stack(function: Callable[[Signature], Any], signature: Signature) -> Any:
    """CPython maps its stack in small chunks, and unmaps one whenever a call returns from it.

    The compiler's recursion would do so all the time. A huge frame gets a chunk of twice its size.
    """
    return function(signature)


_on_a_roomy_stack.__code__ = _on_a_roomy_stack.__code__.replace(co_stacksize=1 << 16)


def _refuse(*_: Any) -> NoReturn:
    raise RuntimeError("fastoracle's kernels run only when compiled; unset NUMBA_DISABLE_JIT")
