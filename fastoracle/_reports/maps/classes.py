"""Values sorted into classes, each with a colour, a size and a line in the legend."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .captions import amount

WARM = "#f6d58a", "#f7ab4d", "#ef6f2e", "#cf2424", "#7a0a26"
BLUES = "#9cc7e8", "#4b97d1", "#1c5fae", "#0b2a6b"
GREENS = "#a9dbb8", "#5cb88a", "#1f8a63", "#0a5240"
_LOADS = (1.0, WARM[4]), (0.8, WARM[2]), (0.5, WARM[1]), (0.25, GREENS[1]), (0.0, GREENS[0])
_TOP_CLASS = 15  # about how many rows the highest class holds on a small map
_WIDTHS = 40  # steps of lines in proportion


class Class(NamedTuple):
    rows: Array
    label: str  # empty for no line in the legend
    colour: str
    grade: float  # from 0 to 1; higher grades are wider, and drawn on top
    is_in_proportion: bool = False  # whether the width is in proportion to the grade


def graded(values: Array, colours: Sequence[str]) -> list[Class]:
    """Return classes of the positive values, the greatest first."""
    found = intervals(values, len(colours))
    grades = np.linspace(1, 0, len(found)) if len(found) > 1 else [0.6] * len(found)
    return [
        Class(rows, label, colours[round(grade * (len(colours) - 1))], grade)
        for (rows, label), grade in zip(found, grades, strict=True)
    ]


def in_proportion(values: Array, colour: str) -> list[Class]:
    """Return lines as wide as their values, and a few round values for the legend."""
    if not values.any():
        return []
    most = values[np.isfinite(values)].max(initial=0) or 1.0
    steps = np.ceil(np.minimum(values / most, 1) * _WIDTHS)
    shares = [(np.flatnonzero(steps == step), "", step / _WIDTHS) for step in range(1, _WIDTHS + 1)]
    samples = dict.fromkeys(round_below(most / part) for part in (1, 2.5, 8))
    is_whole = np.all(values == np.rint(values))
    shares += [(np.arange(0), amount(x), x / most) for x in samples if x >= 1 or not is_whole]
    return [Class(rows, label, colour, share, True) for rows, label, share in shares]


def of_capacity(shares: Array) -> list[Class]:
    """Return the same classes on every map, since a full link means the same everywhere."""
    classes, above = list[Class](), np.inf
    for (below, colour), grade in zip(_LOADS, (1, 0.7, 0.5, 0.2, 0), strict=True):
        label = f"{below:.0%} to {above:.0%}" if below else f"up to {above:.0%}"
        rows = np.flatnonzero((shares > below) & (shares <= above))
        classes.append(Class(rows, label if classes else f"over {below:.0%}", colour, grade))
        above = below
    return classes


def round_below(value: float) -> float:
    """Return the greatest of 1, 2 and 5 times a power of ten that is no more than this."""
    power = 10 ** np.floor(np.log10(value))
    return float(max(step * power for step in (0.5, 1, 2, 5) if step * power <= value))


def intervals(values: Array, most: int) -> list[tuple[Array, str]]:
    """Return the rows and the label of each class of positive values, the greatest first."""
    positive = values[values > 0]
    if len(distinct := np.unique(positive)) <= most:
        return [(np.flatnonzero(values == value), amount(value, 4)) for value in distinct[::-1]]
    classes: list[tuple[Array, str]] = []
    above = np.inf
    for below in [*_bounds(positive[np.isfinite(positive)], most)[::-1], 0.0]:
        if len(rows := np.flatnonzero((values > below) & (values <= above))):
            span = f"{_bound(below)} to {_bound(above)}" if below else f"up to {_bound(above)}"
            if not classes:
                span = f"over {_bound(below)}" if below else f"about {amount(distinct[0])}"
            classes.append((rows, span))
            above = below
    return classes


def _bounds(values: Array, most: int) -> list[float]:
    """Return round bounds between classes, such that the few worst stand out.

    They fall by equal factors, and are raised where the upper classes would hold too many.
    """
    high, steps = values.max(), np.array([1, most - 1]) / most
    low = max(values.min(), min(high / 300, np.median(values)))  # an outlier must not flatten all
    top_share = np.clip(_TOP_CLASS / len(values), 0.03, 0.25)
    by_share = np.quantile(values, 1 - top_share ** (steps / steps[-1]), method="lower")
    lowest, highest = np.maximum(low ** (1 - steps) * high**steps, by_share)
    bounds = np.geomspace(lowest, highest, most - 1)
    for digits in range(1, 7):
        rounded = {float(f"{bound:.{digits}g}") for bound in bounds}
        inner = sorted(bound for bound in rounded if values.min() <= bound < high)
        if len(inner) == most - 1 or (digits > 1 and len(inner) > 1):
            break
    return inner


def _bound(value: float) -> str:
    """Write a bound briefly, but with all its digits."""
    return amount(value, 3 if float(f"{value:.3g}") == value else 6)
