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
from contextlib import contextmanager
from typing import Any, TypeVar

from .options import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(threads: Any) -> int:
    """Check a `threads=` option. None stands for every core that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, least=1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        pool.shutdown(wait=not interrupted, cancel_futures=True)


def for_each(work: Callable[[Item], object], items: Iterable[Item], threads: int) -> None:
    deque(in_order(work, items, threads), maxlen=0)


@contextmanager
def progress_bar(title: str, total: int, wanted: bool | None) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts finished sources. By default only a terminal shows them."""
    if not (sys.stderr and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda _: None
        return
    from tqdm import tqdm

    columns, lines = shutil.get_terminal_size()  # tqdm shows nothing where a terminal reports 0
    shape = {"ncols": columns - 1, "nrows": lines}
    with tqdm(desc=title, total=total, unit=" sources", leave=False, **shape) as bar:
        yield bar.update
