"""Array conventions that all kernels share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .jit import step
from .machine import prefetch
from .workspace import empty

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # an array of structs, whose fields kernels read as attributes
Scalar: TypeAlias = Any  # a machine number whose type numba infers

# Unsigned indices spare numba its test for negative ones.
Index = np.uint32
NONE = Index(0xFFFFFFFF)


def indices(size: int, fill: Scalar = None) -> Array:
    """Allocate an index array, uninitialised unless `fill` is given."""
    array = empty(size, Index)
    if fill is not None:
        array[:] = fill
    return array


def frozen(array: Array, dtype: DTypeLike | None = None) -> Array:
    """Return a contiguous read-only view: numba compiles again for every other kind."""
    view = np.asarray(array, dtype, "C")
    view = view.view() if view.flags.aligned else view.copy()
    view.flags.writeable = False
    return view


def grown(array: Array, used: int, size: int) -> Array:
    """Return a longer array that starts with the `used` first items of `array`."""
    longer = empty(size, array.dtype)
    longer[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
    return longer


def record(**fields: DTypeLike) -> np.dtype[Any]:
    """Describe a C struct."""
    return np.dtype(list(fields.items()), align=True)


@step
def prefetch_unless_none(array: Array, index: Scalar) -> None:
    """To prefetch far beyond an array is safe, but costs a walk of the page tables."""
    prefetch(array, index * (index != NONE))
