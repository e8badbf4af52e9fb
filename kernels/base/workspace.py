"""An arena allocator for scratch arrays, which the build of one source hands on to the next.

Fresh pages cost a fifth of a build: the system faults each one in and zeroes it. So within a
lease, `empty` cuts arrays from one block, which is reused and large enough to get huge pages.
"""

import mmap
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE = 64
# Nothing in a block is freed before the lease ends, so huge graphs go without one. The limit is
# lower on Windows, which commits memory for the whole block, though most of it is never touched.
_LARGEST_BLOCK = 1 << (27 if sys.platform == "win32" else 31)
_MAPPED_FROM = 1 << 18


@dataclass(slots=True)
class _Lease:
    block: memoryview
    used: int = 0


_lease: ContextVar[_Lease | None] = ContextVar("lease", default=None)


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
        token = _lease.set(_Lease(block.data))
        try:
            yield
        finally:
            _lease.reset(token)
            self._blocks.append(block)


def empty(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Like `np.empty`, but from the leased block while that has space."""
    if (lease := _lease.get()) is None:
        return np.empty(size, dtype)
    start, dtype = lease.used, np.dtype(dtype)
    stop = start + int(size) * dtype.itemsize
    if stop > len(lease.block):
        return np.empty(size, dtype)
    lease.used = stop + -stop % _CACHE_LINE
    return np.ndarray(size, dtype, lease.block, start)


def aligned(allocate: Any, size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Make records start on a cache line, so that none straddles two."""
    n_bytes = size * np.dtype(dtype).itemsize
    raw: NDArray[Any] = allocate(n_bytes + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:n_bytes].view(dtype)


def lasting(shapes: Sequence[tuple[int, DTypeLike]]) -> list[NDArray[Any]]:
    """Return arrays that outlive the lease. They share one block, for the sake of huge pages."""
    sizes = [length * np.dtype(dtype).itemsize for length, dtype in shapes]
    block, arrays = _block(sum(sizes) + _CACHE_LINE * len(sizes)), []
    for (_, dtype), size in zip(shapes, sizes, strict=True):
        arrays.append(block[:size].view(dtype))
        block = block[size + -size % _CACHE_LINE :]
    return arrays


def _block(n_bytes: int) -> NDArray[Any]:
    """A large block is mapped, as malloc would keep its pages from the system once it is freed."""
    if n_bytes < _MAPPED_FROM or sys.platform != "linux":
        return np.empty(n_bytes, np.uint8)
    try:
        pages = mmap.mmap(-1, n_bytes, mmap.MAP_PRIVATE)
    except OSError as error:
        raise MemoryError(f"cannot map {n_bytes:,} bytes") from error
    with suppress(OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages, np.uint8)
