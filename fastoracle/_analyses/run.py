"""Where the searches of an analysis run: on threads or on Dask, with progress and Ctrl-C."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from .._base import cluster
from .._base.options import switch
from .._base.threads import in_order, progress_bar, thread_count

_TASKS_PER_THREAD = 16  # of a cluster: enough to even out the load and to show progress
_LARGEST_TASK = 512  # searches; Dask cannot stop a task that has begun

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Searches(Protocol[T_co]):
    """Work in numbered parts, each of which can be done on any thread or machine."""

    def __len__(self) -> int: ...

    def __call__(self, part: int, /) -> T_co: ...


class Run(NamedTuple):
    """Where the work is done, and whether it shows."""

    threads: int
    progress: bool | None
    client: Any = None

    @classmethod
    def checked(cls, threads: Any, progress: Any, client: Any = None) -> "Run":
        """Take the options of a public call."""
        shown = None if progress is None else switch("progress", progress)
        if client is not None:
            cluster.check(client)
        return cls(thread_count(threads), shown, client)

    def results(
        self,
        title: str,
        searches: Searches[T],
        merge: Callable[[Iterable[T]], T],
        unit: str = "searches",
    ) -> "closing[Generator[T, None, None]]":
        """Give the result of each part in order, so that sums do not depend on the threads.

        Use it in a `with`. A task on a cluster does many parts, and sends back their `merge`.
        """
        return closing(self._results(title, searches, merge, unit))

    def _results(
        self, title: str, searches: Searches[T], merge: Callable[[Iterable[T]], T], unit: str
    ) -> Generator[T, None, None]:
        parts, size = range(len(searches)), 1
        if self.client is None:
            results = in_order(searches, parts, self.threads)
        else:
            threads = max(sum(self.client.nthreads().values()), 1)
            size = min(1 + len(parts) // (_TASKS_PER_THREAD * threads), _LARGEST_TASK)
            tasks = [parts[start : start + size] for start in parts[::size]]
            results = cluster.in_order(self.client, partial(_task, searches, merge), tasks)
        with closing(results), progress_bar(title, len(parts), self.progress, unit) as tell:
            for start, result in zip(parts[::size], results, strict=True):
                yield result
                tell(min(size, len(parts) - start))


def _task(searches: Searches[T], merge: Callable[[Iterable[T]], T], parts: range) -> T:
    return merge(map(searches, parts))
