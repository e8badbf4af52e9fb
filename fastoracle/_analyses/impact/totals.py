"""Sum the impact of every failure over many searches."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.analysis.impact import ENTRY, add_entries
from fastoracle_kernels.analysis.totals import COLUMNS, TOTALS
from fastoracle_kernels.base.arrays import Array

from ..run import Run, Searches
from ..trips import Trips

_COUNTS = "detoured", "disconnected", "stranded", "shortened"


class Entries(NamedTuple):
    """What failures do to the trips of some searches."""

    entries: Array  # of the kernels' ENTRY
    unrouted: float  # the volume that has no route to begin with


def totals_of(run: Run, searches: Searches[Entries], n_failures: int) -> tuple[Array, float]:
    """Return the totals by failure, and the volume without a route."""
    with run.results("impact", searches, partial(_merged, n_failures)) as parts:
        return _add_up(n_failures, parts)


def columns_of(totals: Array) -> dict[str, Array]:
    return {name: totals[name] for name in COLUMNS}


def finished(trips: Trips, columns: dict[str, Array], unrouted: float) -> dict[str, Array]:
    """Return the columns as users get them, and tell of the volume that they leave out."""
    trips.warn_of_unrouted(unrouted)
    return columns if trips.weighed else as_counts(columns)


def as_counts(columns: dict[str, Array]) -> dict[str, Array]:
    """Trips that are counted, and not weighed by volume, come in whole numbers."""
    return {name: x.astype(np.int64) if name in _COUNTS else x for name, x in columns.items()}


def _entries_of(totals: Array) -> Array:
    """List the failures that have any impact."""
    failures = np.flatnonzero(totals["detoured"] + totals["disconnected"])
    entries = np.empty(len(failures), ENTRY)
    entries["failure"] = failures
    for name in COLUMNS:
        entries[name] = totals[name][failures]
    return entries


def _add_up(n_failures: int, parts: Iterable[Entries]) -> tuple[Array, float]:
    totals, unrouted = np.zeros(n_failures, TOTALS), 0.0
    for part in parts:
        # What comes from Dask may be read-only or unaligned, and would compile again.
        add_entries(np.require(part.entries, ENTRY, ["A", "W"]), totals)
        unrouted += part.unrouted
    return totals, unrouted


def _merged(n_failures: int, parts: Iterable[Entries]) -> Entries:
    totals, unrouted = _add_up(n_failures, parts)
    return Entries(_entries_of(totals), unrouted)
