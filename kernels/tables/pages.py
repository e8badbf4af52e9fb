"""Memory for tables, whose tail can go back to the system if they shrink."""

import mmap
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..base.arrays import Array
from ..base.workspace import lasting


def zeros(size: int, dtype: DTypeLike) -> Array:
    [array] = lasting([(size, dtype)])
    if _mapping_of(array) is None:  # mapped pages start as zeros
        array.view(np.uint8)[:] = 0
    return array


def release_beyond(array: Array, n_bytes: int) -> None:
    """Give back all but the first bytes of an array from `zeros`, where the system allows it."""
    if (pages := _mapping_of(array)) is not None:
        pages.madvise(mmap.MADV_DONTNEED, n_bytes + -n_bytes % mmap.PAGESIZE)


def _mapping_of(array: Array) -> mmap.mmap | None:
    owner: Any = array
    while isinstance(owner, np.ndarray):
        owner = owner.base
    owner = getattr(owner, "obj", owner)  # through a memoryview
    return owner if isinstance(owner, mmap.mmap) else None
