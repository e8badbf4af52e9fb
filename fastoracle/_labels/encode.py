"""Collect the distinct labels of some columns and number them."""

import json
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen

from .._base.arrow import to_numpy
from .columns import Column, to_list, to_objects
from .kinds import IN_CACHE, IntegerLabels, Labels, ObjectLabels, RangeLabels, TextLabels


def encode(*columns: Column) -> tuple[Labels, list[Array]]:
    """Return the labels that occur in the columns, and each column as vertex numbers."""
    filled = [column for column in columns if len(column)]
    labels: Labels
    if all(isinstance(column, np.ndarray) and column.dtype.kind == "i" for column in filled):
        labels = _distinct_integers(filled)
    elif all(isinstance(column, pa.Array) for column in filled):
        labels = TextLabels(pa.chunked_array(filled).unique().sort())
    else:
        labels = ObjectLabels(to_objects(dict.fromkeys(chain(*map(to_list, filled)))))
    return labels, [labels.find(column) for column in columns]


def in_given_order(column: Column) -> Labels:
    """Return distinct labels, each numbered by its position."""
    if isinstance(column, pa.Array):
        return TextLabels(column)
    return _integer_labels(column) if column.dtype == np.int64 else ObjectLabels(column)


def labels_from_arrow(kind: str, stored: pa.Array) -> Labels:
    """Undo `Labels.to_arrow`."""
    if kind == IntegerLabels.kind:
        return _integer_labels(to_numpy(stored, np.int64))
    if kind == TextLabels.kind and stored.type == pa.large_string():
        return TextLabels(stored)
    if kind == ObjectLabels.kind:
        return ObjectLabels(to_objects(_tuples(json.loads(text)) for text in stored.to_pylist()))
    raise ValueError(f"labels of kind {kind!r} cannot have the type {stored.type}")


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _distinct_integers(columns: list[Array]) -> Labels:
    if not columns:
        return RangeLabels(range(0))
    least = min(int(column.min()) for column in columns)
    span = max(int(column.max()) for column in columns) - least + 1
    if span <= 8 * sum(map(len, columns)):  # the marks take no more room than the columns
        present = np.zeros(span, bool)
        for column in columns:
            for start in range(0, len(column), IN_CACHE):
                present[np.subtract(column[start : start + IN_CACHE], least, dtype=np.int64)] = True
        if present.all():
            return RangeLabels(range(least, least + span))
        return IntegerLabels(frozen(np.flatnonzero(present) + least))
    values = np.concatenate(columns)
    values.sort()
    return _integer_labels(values[np.append(True, values[1:] != values[:-1])].astype(np.int64))


def _integer_labels(values: Array) -> Labels:
    start, stop = (int(values[0]), int(values[-1]) + 1) if len(values) else (0, 0)
    if stop - start == len(values) and np.all(values[1:] > values[:-1]):
        return RangeLabels(range(start, stop))
    return IntegerLabels(frozen(values))
