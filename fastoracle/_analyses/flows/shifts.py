"""The flows that failures or scenarios change, and the greatest of them on each link."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

_NOISE = 2.0**-40  # a flow that moves by a smaller share has only been summed in another order
_IGNORED_BITS = 16  # flows that differ only in these last bits are equally bad
INTACT = -1  # as a cause


class Shifts(NamedTuple):
    """A row for each cause and direction whose flow changes. New links follow the graph's own."""

    cause: Array  # the number of a failure or scenario
    direction: Array
    flow: Array  # afterwards

    @classmethod
    def of(cls, cause: Array, direction: Array, before: Array, after: Array) -> "Shifts":
        """Keep the rows that differ, by more than rounding."""
        rows = np.flatnonzero(np.abs(after - before) > _NOISE * before)
        flow = np.where(after[rows] > _NOISE * before[rows], after[rows], 0.0)
        return cls(cause[rows].astype(np.int64), direction[rows].astype(np.int64), flow)

    def peaks(self) -> "Shifts":
        """Keep the row with the greatest flow of each link, and among equals the first cause."""
        link, rows = self.direction >> 1, np.arange(len(self.direction))
        level = (self.flow.view(np.int64) + (1 << _IGNORED_BITS - 1)) >> _IGNORED_BITS
        for rank in level, -self.cause, -self.direction:
            best = np.full(link.max(initial=0) + 1, np.iinfo(np.int64).min)
            np.maximum.at(best, link[rows], rank[rows])
            rows = rows[rank[rows] == best[link[rows]]]
        return Shifts(*(column[rows] for column in self))


_NO_SHIFTS = Shifts(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def merged(peaks_only: bool, parts: Iterable[Shifts]) -> Shifts:
    """Join the parts. With `peaks_only`, no more than one of them is held at a time."""
    kept = [_NO_SHIFTS]
    for part in parts:
        kept.append(part)
        if peaks_only:
            kept = [_joined(kept).peaks()]
    return _joined(kept)


def _joined(parts: list[Shifts]) -> Shifts:
    return Shifts(*map(np.concatenate, zip(*parts, strict=True)))
