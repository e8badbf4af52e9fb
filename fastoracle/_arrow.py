"""Numbers between numpy and Arrow, through their buffers.

pyarrow's own converters import pandas wherever it is installed, which takes longer than the
whole of a short command.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike

from fastoracle_kernels.arrays import Array, frozen


def to_arrow(array: Array) -> pa.Array:
    packed = np.packbits(array, bitorder="little") if array.dtype == bool else frozen(array)
    kind = pa.from_numpy_dtype(array.dtype)
    return pa.Array.from_buffers(kind, len(array), [None, pa.py_buffer(packed)])


def to_numpy(column: Any, dtype: DTypeLike) -> Array:
    """View an Arrow column that must have exactly this type and no nulls."""
    dtype = np.dtype(dtype)
    if column.type != pa.from_numpy_dtype(dtype) or column.null_count:
        raise ValueError(f"expected a full column of {dtype}, found {column.type}")
    if not len(column):
        return frozen(np.empty(0, dtype))
    if isinstance(column, pa.ChunkedArray):
        column = column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)
    data, start, stop = column.buffers()[1], column.offset, column.offset + len(column)
    if dtype == np.bool_:
        bits = np.unpackbits(np.frombuffer(data, np.uint8), count=stop, bitorder="little")
        return frozen(bits[start:].view(bool))
    return frozen(np.frombuffer(data, dtype, stop)[start:])
