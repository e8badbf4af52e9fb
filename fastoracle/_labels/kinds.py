"""The four kinds of label set, each with its own fast way from labels to vertex numbers."""

import json
from abc import ABC, abstractmethod
from ast import literal_eval
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, Records, frozen, indices
from fastoracle_kernels.text import lookup

from .._base.arrow import matches, text_array, to_arrow, to_numpy
from .columns import Column, to_list, to_objects

IN_CACHE = 1 << 15  # integers at a time, so that no pass makes a copy of a whole column

_FEW_TEXTS = 200  # which are not worth compiling a kernel for
_INTEGER_TEXT = r"^(0|-?[1-9][0-9]{0,17})$"
_WHOLE_FLOAT_TEXT = r"^(0|-?[1-9][0-9]{0,14})(\.0+)?$"


class Labels(ABC):
    """Distinct labels; a label's position is its vertex number."""

    kind: ClassVar[str]  # as the store names it
    has_tuples = False

    def __init__(self, column: Column) -> None:
        self._column = column

    def __len__(self) -> int:
        return len(self._column)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._column,)

    @abstractmethod
    def find(self, column: Column) -> Array:
        """Return the vertex number of each label, or NONE."""

    @abstractmethod
    def take(self, vertices: Array) -> Array:
        """Return the labels of some vertices, as int64 or as objects."""

    @abstractmethod
    def take_arrow(self, vertices: Array) -> pa.Array:
        """Return the labels of some vertices for a table; what Arrow cannot hold becomes text."""

    def find_one(self, label: Any) -> int | None:
        """Look up a built-in int or str, without the overhead of arrays."""
        return self._numbers.get(label)

    def is_one_label(self, value: Any) -> bool:
        """Tell a label from a sequence of labels. Where no label is a tuple, assume a sequence."""
        try:
            return self.has_tuples and self.find_one(value) is not None
        except TypeError:  # it holds something that cannot be hashed
            return False

    def parse(self, texts: pa.Array) -> Column:
        """Read large_string `texts` as labels of this set; those that name none stay text."""
        return to_objects(map(self._parse_one, texts.to_pylist()))

    def label(self, vertex: int) -> Any:
        return self.take(np.array([vertex])).item()

    def to_arrow(self) -> pa.Array:
        """Return all labels as they are stored."""
        return self.take_arrow(np.arange(len(self), dtype=Index))

    @cached_property
    def array(self) -> Array:
        return frozen(self.take(np.arange(len(self), dtype=Index)))

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return {label: vertex for vertex, label in enumerate(to_list(self._column))}

    def _find_each(self, column: Column) -> Array:
        found = map(self.find_one, to_list(column))
        return np.fromiter((NONE if vertex is None else vertex for vertex in found), Index)

    def _parse_one(self, text: str) -> Any:
        if self.find_one(text) is not None:
            return text
        try:
            label = literal_eval(text)
            hash(label)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return text
        if isinstance(label, float) and label.is_integer() and abs(label) < 2**53:
            return int(label)  # spreadsheets and data frames write 7 as 7.0
        return label if isinstance(label, tuple) or str(label) == text else text


class IntegerLabels(Labels):
    """64-bit integers."""

    kind = "integer"

    def find(self, column: Column) -> Array:
        if isinstance(column, pa.Array) or column.dtype.kind != "i":
            return self._find_each(column)
        found = indices(len(column))
        step = max(len(column), 1) if column.dtype == np.int64 else IN_CACHE
        for start in range(0, len(column), step):
            part = slice(start, start + step)
            self._find_integers(frozen(column[part], np.int64), found[part])
        return found

    def take(self, vertices: Array) -> Array:
        return np.asarray(self._column[vertices])

    def take_arrow(self, vertices: Array) -> pa.Array:
        return to_arrow(self.take(vertices))

    def parse(self, texts: pa.Array) -> Column:
        if matches(texts, _INTEGER_TEXT).all():
            return to_numpy(texts.cast(pa.int64()), np.int64)
        if matches(texts, _WHOLE_FLOAT_TEXT).all():
            return to_numpy(texts.cast(pa.float64()), np.float64).astype(np.int64)
        return super().parse(texts)

    def _find_integers(self, keys: Array, found: Array) -> None:
        lookup.find_keys(self._buckets, keys, found)

    @cached_property
    def _buckets(self) -> Records:
        return _hashed(self._column)


class RangeLabels(IntegerLabels):
    """Consecutive integers, which take no memory. The column is a `range`."""

    def find_one(self, label: Any) -> int | None:
        known = self._column
        return label - known.start if type(label) is int and label in known else None

    def take(self, vertices: Array) -> Array:
        return np.asarray(np.add(vertices, self._column.start, dtype=np.int64))

    def _find_integers(self, keys: Array, found: Array) -> None:
        lookup.find_in_range(self._column.start, len(self), keys, found)


class TextLabels(Labels):
    """Strings, held by Arrow."""

    kind = "string"

    def find(self, column: Column) -> Array:
        if not isinstance(column, pa.Array) or len(self) + len(column) <= _FEW_TEXTS:
            return self._find_each(column)
        texts, found = _texts(column), indices(len(column))
        keys = _keys(texts)
        lookup.find_keys(self._buckets, keys, found)
        lookup.confirm_texts(self._buckets, _texts(self._column), texts, keys, found)
        return found

    def take(self, vertices: Array) -> Array:
        return np.asarray(self._column.take(to_arrow(vertices)))

    def take_arrow(self, vertices: Array) -> pa.Array:
        return self._column.take(to_arrow(vertices))

    def parse(self, texts: pa.Array) -> Column:
        return texts

    @cached_property
    def _buckets(self) -> Records:
        return _hashed(_keys(_texts(self._column)))


class ObjectLabels(Labels):
    """Tuples, integers beyond 64 bits, or a mix of kinds."""

    kind = "json"

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self.has_tuples = any(type(label) is tuple for label in column)

    def find(self, column: Column) -> Array:
        return self._find_each(column)

    def take(self, vertices: Array) -> Array:
        return np.asarray(self._column[vertices])

    def take_arrow(self, vertices: Array) -> pa.Array:
        return text_array(map(str, self.take(vertices)))

    def to_arrow(self) -> pa.Array:
        return text_array(map(json.dumps, self._column))


def _hashed(keys: Array) -> Records:
    buckets = lookup.empty_buckets(len(keys))
    lookup.insert_keys(buckets, frozen(keys))
    return buckets


def _texts(column: pa.Array) -> lookup.Texts:
    _, offsets, data = column.buffers()
    offsets = np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset)
    return lookup.Texts(frozen(offsets), frozen(np.frombuffer(data or b"", np.uint8)))


def _keys(texts: lookup.Texts) -> Array:
    keys = np.empty(len(texts.offsets) - 1, np.int64)
    lookup.hash_texts(texts, keys)
    return frozen(keys)
