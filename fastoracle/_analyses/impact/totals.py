"""Sum the harm of every failure over many searches, on threads or on Dask."""

from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from fastoracle_kernels.analysis.impact import ENTRY, add_entries
from fastoracle_kernels.analysis.totals import COLUMNS, HARM
from fastoracle_kernels.base.arrays import Array

from ..._base import cluster
from ..._base.options import switch
from ..._base.threads import in_order, progress_bar, thread_count

_TASKS_PER_THREAD = 16  # of a cluster: enough to even out the load and to show progress
_LARGEST_TASK = 512  # searches; Dask cannot stop a task that has begun


class Harm(NamedTuple):
    """What failures do to the trips of some searches."""

    entries: Array  # of the kernels' ENTRY
    stranded: float  # the volume that has no route to begin with
    n_searches: int = 1


class Searches(Protocol):
    """Work in parts, each of which can be done on any thread or machine."""

    def __len__(self) -> int: ...

    def __call__(self, part: int, /) -> Harm: ...


class Run(NamedTuple):
    """Where the work is done, and whether it shows."""

    threads: int
    progress: bool | None
    client: Any = None

    @classmethod
    def checked(cls, threads: Any, progress: Any, client: Any = None) -> "Run":
        """Take the options of a public call."""
        shown = None if progress is None else switch("progress", progress)
        return cls(thread_count(threads), shown, client)

    def totals(self, searches: Searches, n_failures: int) -> tuple[Array, float]:
        """Return the totals by failure, and the stranded volume. Threads never change a digit."""
        n_searches = len(searches)
        if self.client is None:
            harms = in_order(searches, range(n_searches), self.threads)
        else:
            work = partial(_sum_of_task, searches, n_failures)
            harms = cluster.in_order(self.client, work, self._tasks(n_searches))
        with closing(harms), progress_bar("impact", n_searches, self.progress, "searches") as tell:
            return _add_up(harms, n_failures, tell)

    def _tasks(self, n_searches: int) -> list[range]:
        threads = max(sum(self.client.nthreads().values()), 1)
        size = min(1 + n_searches // (_TASKS_PER_THREAD * threads), _LARGEST_TASK)
        return [range(n_searches)[start : start + size] for start in range(0, n_searches, size)]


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


def _add_up(
    harms: Iterable[Harm], n_failures: int, tell: Callable[[int], object]
) -> tuple[Array, float]:
    totals, stranded = np.zeros(n_failures, HARM), 0.0
    for harm in harms:
        # What comes from Dask may be read-only or unaligned, and would compile again.
        add_entries(np.require(harm.entries, ENTRY, ["A", "W"]), totals)
        stranded += harm.stranded
        tell(harm.n_searches)
    return totals, stranded


def _sum_of_task(searches: Searches, n_failures: int, parts: range) -> Harm:
    totals, stranded = _add_up(map(searches, parts), n_failures, lambda _: None)
    return Harm(entries_of(totals), stranded, len(parts))
