"""Nested tuples of arrays in one file, which is mapped into memory rather than read.

    length of the description | description, in JSON | arrays, each on a page of its own | checksum

The file is only for the release and the machine that wrote it.
"""

import hashlib
import json
import mmap
import os
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

_PAGE = 1 << 12
_BLOCK = 1 << 19  # bytes, which stay in the processor's cache for both of their sums
_PACKAGES = "fastoracle", "fastoracle_kernels"


def write(path: Path, key: str, tables: Any) -> None:
    arrays: list[Array] = []
    text = json.dumps({"key": key, "tables": _described(tables, arrays)}).encode()
    with path.open("w+b") as file:
        for part in len(text).to_bytes(8, "little") + text, *map(_bytes_of, arrays):
            file.write(part)
            file.write(bytes(-len(part) % _PAGE))
        file.flush()
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as written:
            checksum = _checksum(np.frombuffer(written, np.uint8))
        file.write(checksum)


def read(path: Path, key: str) -> Any:
    """Return the tables, or None unless the file is whole and was written with this key.

    The mapping is private, since read-only arrays would compile every kernel again. Processes share
    its pages all the same, as nothing writes to them.
    """
    if not path.is_file():
        return None
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size % _PAGE != hashlib.sha256().digest_size:
            return None
        data = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY), np.uint8)
    body, checksum = np.split(data, [len(data) - len(data) % _PAGE])
    if not len(body) or _checksum(body) != checksum.tobytes():
        return None
    end = 8 + int.from_bytes(body[:8].tobytes(), "little")
    described = json.loads(body[8:end].tobytes())
    if described["key"] != key:
        return None
    return _restored(described["tables"], body, [end])


def _checksum(data: Array) -> bytes:
    """Hash the row and column sums of each block of words, which keeps up with the memory.

    The sums change with any one word, and with any words that trade places.
    """
    digest = hashlib.sha256()
    for start in range(0, len(data), _BLOCK):
        words = data[start : start + _BLOCK].view(np.uint64).reshape(-1, _PAGE // 8)
        digest.update(words.sum(axis=0))
        digest.update(words.sum(axis=1))
    return digest.digest()


def _bytes_of(array: Array) -> Any:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def _described(value: Any, arrays: list[Array]) -> Any:
    if isinstance(value, np.ndarray):
        arrays.append(value)
        dtype = _described_type(value.dtype)
        return {"dtype": dtype, "shape": value.shape, "writeable": value.flags.writeable}
    if isinstance(value, np.generic):
        return {"dtype": value.dtype.str, "value": value.item()}
    if isinstance(value, tuple):
        items = [_described(item, arrays) for item in value]
        return {"module": type(value).__module__, "class": type(value).__name__, "items": items}
    return value


def _described_type(dtype: np.dtype[Any]) -> Any:
    if dtype.fields is None:
        return dtype.str
    return {
        "names": dtype.names,
        "formats": [field[0].str for field in dtype.fields.values()],
        "offsets": [field[1] for field in dtype.fields.values()],
        "itemsize": dtype.itemsize,
        "aligned": dtype.isalignedstruct,
    }


def _restored(described: Any, body: Array, end: list[int]) -> Any:
    """`end` holds where the latest array ended."""
    if not isinstance(described, dict):
        return described
    if "items" in described:
        items = [_restored(item, body, end) for item in described["items"]]
        if described["module"].partition(".")[0] not in _PACKAGES:
            return tuple(items)
        return getattr(import_module(described["module"]), described["class"])._make(items)
    dtype = np.dtype(described["dtype"])
    if "value" in described:
        return dtype.type(described["value"])
    start = end[0] + -end[0] % _PAGE
    array: Array = np.ndarray(described["shape"], dtype, body.data, start)
    array.flags.writeable, end[0] = described["writeable"], start + array.nbytes
    return array
