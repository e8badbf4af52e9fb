"""Threads and progress bars.

Kernels release the GIL, so plain threads run them side by side. A pool lasts for one call, which
keeps the library safe across a fork.
"""

import os
import shutil
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import timedelta
from time import monotonic
from typing import Any, TypeVar

from . import cgroups
from .options import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL = 0.25  # seconds
_FIRST_PAUSE, _LONGEST_PAUSE = 30, 300  # seconds between the lines of a log


def thread_count(threads: Any) -> int:
    """Check a `threads=` option. None stands for every core that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, least=1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *cgroups.core_quotas()])


def result_of(future: Future[Result], meanwhile: Callable[[], object] = lambda: None) -> Result:
    """Wait a little at a time, since Windows holds Ctrl-C back until a wait is over."""
    while True:
        try:
            future.exception(_POLL)  # which returns the work's own errors, even a timeout
        except TimeoutError:
            meanwhile()
        else:
            return future.result()


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result, None, None]:
    """Map on threads, holding only a few results at a time.

    Even one thread is not the caller's, who stays free to take Ctrl-C.
    """
    pool, interrupted = ThreadPoolExecutor(threads, "fastoracle"), False
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) >= 2 * threads:
                yield result_of(pending.popleft())
        while pending:
            yield result_of(pending.popleft())
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        pool.shutdown(wait=not interrupted, cancel_futures=True)


def for_each(work: Callable[[Item], object], items: Iterable[Item], threads: int) -> None:
    deque(in_order(work, items, threads), maxlen=0)


@contextmanager
def progress_bar(
    title: str, total: int, wanted: bool | None, unit: str = "sources"
) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts finished work.

    By default a terminal shows a bar, and a log gets a line now and then if the run is long.
    """
    if wanted is False or not sys.stderr:
        yield lambda _: None
    elif wanted or sys.stderr.isatty():
        from tqdm import tqdm

        columns, lines = shutil.get_terminal_size()  # tqdm shows nothing if a terminal reports 0
        shape = {"ncols": columns - 1, "nrows": lines}
        with tqdm(desc=title, total=total, unit=f" {unit}", leave=False, **shape) as bar:
            yield bar.update
    else:
        yield _ProgressLog(title, total, unit).advance


class _ProgressLog:
    """Lines of progress, ever further apart."""

    def __init__(self, title: str, total: int, unit: str) -> None:
        self._title, self._total, self._unit = title, total, unit
        self._started = self._told_at = monotonic()
        self._done = self._told = 0
        self._pause = _FIRST_PAUSE

    def advance(self, count: int) -> None:
        self._done += count
        now, left = monotonic(), self._total - self._done
        due = now - self._told_at >= self._pause if left > 0 else self._told > 0
        if not due or self._done == self._told:
            return
        line = f"{self._done:,} of {self._total:,} {self._unit} in {_clock(now - self._started)}"
        if left > 0:
            # By the latest pace, since a resumed build flies through its first parts.
            pace = (now - self._told_at) / (self._done - self._told)
            line += f", about {_clock(left * pace)} left"
        with suppress(OSError, ValueError):  # a full or closed log is no reason to stop
            print(f"fastoracle: {self._title}: {line}", file=sys.stderr, flush=True)
        self._told, self._told_at = self._done, now
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
