"""The checks that turn weights, in any container, into lengths."""

from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen

from .._base.arrow import is_text, plain, to_arrow, where
from .._base.errors import InputError, show, warn
from .._base.limits import MAX_EXACT_LENGTH
from .._base.numbers import Complaint, parse_numbers

_DURATIONS = timedelta, np.timedelta64
_UNITS = {
    **{"Y": "years", "M": "months", "W": "weeks", "D": "days", "h": "hours", "m": "minutes"},
    **{"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"},
}


def checked_lengths(
    weights: Any, size: int, used: Array | None, n_vertices: int, complain: Complaint
) -> Array:
    """Return float64 lengths. Rows that are not `used` may hold anything, and become infinite."""
    given = as_numbers(weights, size, complain, used)
    lengths = given + 0.0 if given.dtype == np.float64 else given.astype(np.float64)  # no -0.0
    if used is not None:
        lengths[~used] = 0
    if not (lengths.min(initial=0) >= 0 and lengths.max(initial=0) < np.inf):
        row = int(np.argmin(np.isfinite(lengths) & (lengths >= 0)))
        found = "is missing or NaN" if np.isnan(lengths[row]) else f"is {show(given[row])}"
        raise complain(row, f"{found}; weights are finite and not negative")
    check_total(lengths, n_vertices, complain, integers=given.dtype.kind != "f")
    if used is not None:
        lengths[~used] = np.inf
    return frozen(lengths)


def as_numbers(weights: Any, size: int, complain: Complaint, used: Array | None = None) -> Array:
    """Return integers or floats, with NaN for gaps."""
    given = _as_array(weights, size, complain, used)
    if given.shape != (size,):
        raise InputError(f"there are {size:,} edges but weights of shape {given.shape}")
    if given.dtype.kind == "O" and any(isinstance(item, _DURATIONS) for item in given[:100]):
        given = _durations(given, complain)
    if given.dtype.kind == "m":
        unit, count = np.datetime_data(given.dtype)
        name = f"units of {count} " * (count > 1) + _UNITS.get(unit, unit)
        warn(f"the weights are durations, so distances are in {name} (numbers choose the unit)")
        gaps = np.isnat(given)
        return np.where(gaps, np.nan, given.view(np.int64)) if gaps.any() else given.view(np.int64)
    if given.dtype.kind in "iufb":
        return given
    if given.dtype.kind == "M":
        raise complain(0, f"is the date {given[0]}, not a number")
    values = given.tolist() if used is None else np.where(used, given.astype(object), 0).tolist()
    return np.array([_number(value, row, complain) for row, value in enumerate(values)])


def _as_array(weights: Any, size: int, complain: Complaint, used: Array | None) -> Array:
    if isinstance(weights, pa.Array | pa.ChunkedArray):
        weights = plain(weights)
    if is_text(weights) and len(weights) == size:
        if used is not None:
            weights = where(used, weights, to_arrow(np.zeros(size, np.int8)).cast(weights.type))
        return parse_numbers(weights, complain)
    if isinstance(weights, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(weights), np.nan, weights.data.astype(object))
    if hasattr(weights, "__array__"):
        return np.asarray(weights)
    return np.fromiter(weights, object) if hasattr(weights, "__iter__") else np.array(weights)


def _durations(values: Array, complain: Complaint) -> Array:
    for row, value in enumerate(values):
        if value is not None and not isinstance(value, _DURATIONS):
            raise complain(row, f"is {show(value)}, among durations")
    return np.array([np.timedelta64("NaT" if value is None else value) for value in values])


def _number(value: Any, row: int, complain: Complaint) -> int | float:
    if value is None:
        return np.nan
    if not isinstance(value, Real | Decimal) or isinstance(value, np.timedelta64):
        raise complain(row, f"is {show(value)}, not a number")
    if not isinstance(value, int | np.integer):
        return float(value)
    if abs(int(value)) > MAX_EXACT_LENGTH:
        raise complain(row, f"is {show(value)}; integer weights go from 0 to 2**53")
    return int(value)


def check_total(lengths: Array, n_vertices: int, complain: Complaint, *, integers: bool) -> None:
    """Refuse weights with which the length of some path could be rounded or overflow."""
    limit = MAX_EXACT_LENGTH if integers else np.finfo(np.float64).max / 4
    most_edges = n_vertices - 1
    if float(lengths.max(initial=0)) * most_edges < limit:
        return
    with np.errstate(over="ignore"):
        if np.sort(lengths)[-most_edges:].sum() < limit:
            return
    cause = "2**53, where integers stop being exact; scale them or pass floats"
    problem = f"is so large that a path could reach {cause if integers else 'infinity'}"
    raise complain(int(lengths.argmax()), problem)
