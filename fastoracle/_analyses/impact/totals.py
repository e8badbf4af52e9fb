"""Sum the impact of every failure over many searches."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.analysis.impact import ENTRY, add_entries
from fastoracle_kernels.analysis.totals import COLUMNS, HARM
from fastoracle_kernels.base.arrays import Array

from ..run import Run, Searches


class Harm(NamedTuple):
    """What failures do to the trips of some searches."""

    entries: Array  # of the kernels' ENTRY
    stranded: float  # the volume that has no route to begin with


def totals_of(run: Run, searches: Searches[Harm], n_failures: int) -> tuple[Array, float]:
    """Return the totals by failure, and the volume without a route."""
    with run.results("impact", searches, partial(_merged, n_failures)) as parts:
        return _add_up(n_failures, parts)


def columns_of(totals: Array, *, counted: bool) -> dict[str, Array]:
    """Pairs that are `counted`, and not weighed, come in whole numbers."""
    whole = COLUMNS[:2] if counted else ()
    return {name: totals[name].astype(np.int64 if name in whole else float) for name in COLUMNS}


def entries_of(totals: Array) -> Array:
    """List the failures that do any harm."""
    failures = np.flatnonzero(totals["detoured"] + totals["disconnected"])
    entries = np.empty(len(failures), ENTRY)
    entries["failure"] = failures
    for name in COLUMNS:
        entries[name] = totals[name][failures]
    return entries


def _add_up(n_failures: int, harms: Iterable[Harm]) -> tuple[Array, float]:
    totals, stranded = np.zeros(n_failures, HARM), 0.0
    for harm in harms:
        # What comes from Dask may be read-only or unaligned, and would compile again.
        add_entries(np.require(harm.entries, ENTRY, ["A", "W"]), totals)
        stranded += harm.stranded
    return totals, stranded


def _merged(n_failures: int, harms: Iterable[Harm]) -> Harm:
    totals, stranded = _add_up(n_failures, harms)
    return Harm(entries_of(totals), stranded)
