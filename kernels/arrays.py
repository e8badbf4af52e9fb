"""Array conventions that all kernels share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # an array of structs, whose fields kernels read as attributes
Scalar: TypeAlias = Any  # a machine number whose type numba infers

# Unsigned indices spare numba its test for negative ones.
Index = np.uint32
NONE = Index(0xFFFFFFFF)

_CACHE_LINE = 64


def indices(size: int, fill: Scalar = None) -> Array:
    """Allocate an index array, uninitialised unless `fill` is given."""
    return np.empty(size, Index) if fill is None else np.full(size, fill, Index)


def frozen(array: Array, dtype: DTypeLike | None = None) -> Array:
    """Return a contiguous read-only view: numba compiles again for every other kind."""
    view = np.require(array, dtype, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view


def grown(array: Array, used: int, size: int) -> Array:
    """Return a longer array that starts with the `used` first items of `array`."""
    longer = np.empty(size, array.dtype)
    longer[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
    return longer


def aligned(size: int, dtype: np.dtype[Any]) -> Array:
    """Allocate zeroed records that start on a cache line, so that none straddles two."""
    raw = np.zeros(size * dtype.itemsize + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size * dtype.itemsize].view(dtype)


def record(**fields: DTypeLike) -> np.dtype[Any]:
    """Describe a C struct."""
    return np.dtype(list(fields.items()), align=True)
