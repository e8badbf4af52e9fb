"""Arrow columns to and from numpy, through their buffers, and a few operations on them.

pyarrow's own converters import pandas wherever it is installed, which takes longer than the
whole of a short command.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike

from fastoracle_kernels.base.arrays import Array, frozen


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


def text_array(texts: Iterable[str]) -> pa.Array:
    """Return a large_string array."""
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)


def is_text(column: Any) -> bool:
    kinds = pa.string(), pa.large_string(), pa.string_view()
    return isinstance(column, pa.Array | pa.ChunkedArray) and column.type in kinds


def plain(column: Any) -> pa.Array:
    """Return a column in one piece, without dictionary encoding, and with text as large_string."""
    if pa.types.is_dictionary(column.type):
        pieces = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
        pieces = [plain(piece.dictionary).take(piece.indices) for piece in pieces]
        column = pa.concat_arrays(pieces) if pieces else pa.nulls(0, column.type.value_type)
    if is_text(column) and column.type != pa.large_string():
        column = column.cast(pa.large_string())
    if not isinstance(column, pa.ChunkedArray):
        return column
    if column.num_chunks == 1:
        return column.chunk(0)
    return pa.concat_arrays(column.chunks or [pa.nulls(0, column.type)])


def is_blank(texts: pa.Array) -> Array:
    """Tell which texts of a large_string array are empty or null."""
    if not len(texts):
        return np.zeros(0, bool)
    offsets = np.frombuffer(texts.buffers()[1], np.int64, len(texts) + 1, 8 * texts.offset)
    return np.asarray((offsets[1:] == offsets[:-1]) | to_numpy(texts.is_null(), bool))


def matches(texts: pa.Array, pattern: str) -> Array:
    """Tell which texts hold a regular expression. A null does not."""
    import pyarrow.compute as pc

    found = pc.and_kleene(pc.match_substring_regex(texts, pattern), texts.is_valid())
    return to_numpy(found, bool)


def substitute(texts: pa.Array, pattern: str, replacement: str) -> pa.Array:
    import pyarrow.compute as pc

    return pc.replace_substring_regex(texts, pattern, replacement)


def where(mask: Array, chosen: pa.Array, others: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    return pc.if_else(to_arrow(mask), chosen, others)


def with_nulls(column: pa.Array, missing: Array) -> pa.Array:
    return where(~missing, column, pa.nulls(len(column), column.type)) if missing.any() else column
