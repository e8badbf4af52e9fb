"""Scratch memory that one source hands on to the next.

Fresh pages cost a fifth of a build: the system faults each one in and zeroes it. So within a
lease, `empty` cuts arrays from one block, which is reused and large enough to get huge pages.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE = 64
# Nothing in a block is freed before the lease ends. For huge graphs that would cost too much.
_LARGEST_BLOCK = 1 << 31
_unused: ContextVar[NDArray[Any] | None] = ContextVar("unused", default=None)


class Workspace:
    """Holds a block for each thread that uses it at once."""

    def __init__(self, block_bytes: int) -> None:
        self._block_bytes = block_bytes if block_bytes <= _LARGEST_BLOCK else 0
        self._blocks: list[NDArray[Any]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, (self._block_bytes,)

    @contextmanager
    def lease(self) -> Iterator[None]:
        """Whatever is to outlive the lease must be copied."""
        try:
            block = self._blocks.pop()
        except IndexError:
            block = aligned(np.empty, self._block_bytes, np.uint8)
        token = _unused.set(block)
        try:
            yield
        finally:
            _unused.reset(token)
            self._blocks.append(block)


def empty(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Like `np.empty`, but from the leased block while that has room."""
    unused, n_bytes = _unused.get(), int(size) * np.dtype(dtype).itemsize
    if unused is None or n_bytes > len(unused):
        return np.empty(size, dtype)
    _unused.set(unused[n_bytes + -n_bytes % _CACHE_LINE :])
    return np.ndarray(size, dtype, unused.data)


def aligned(allocate: Any, size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Make records start on a cache line, so that none straddles two."""
    n_bytes = size * np.dtype(dtype).itemsize
    raw: NDArray[Any] = allocate(n_bytes + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:n_bytes].view(dtype)


def copied_out(*arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Return copies that outlive the lease. They share one block, for the sake of huge pages."""
    sizes = [array.nbytes + -array.nbytes % _CACHE_LINE for array in arrays]
    block, copies = np.empty(sum(sizes), np.uint8), []
    for array, size in zip(arrays, sizes, strict=True):
        copies.append(block[: array.nbytes].view(array.dtype))
        copies[-1][:], block = array, block[size:]
    return copies
