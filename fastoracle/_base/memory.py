"""How much memory and disk there is, and how to say it."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import cgroups
from .errors import TooLargeError


def available() -> int:
    """Return the bytes that this process can still take without swapping or being stopped."""
    import psutil

    free, process = [psutil.virtual_memory().available], psutil.Process()
    free.extend(cgroups.spare_memory(process.memory_info().rss))
    if sys.platform == "linux":
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    return max(int(min(free)), 0)


def free_disk(path: str | os.PathLike[str]) -> int:
    """Return the bytes that can still be written at a path, which need not exist yet.

    A drive that does not tell, as some over a network do not, counts as endless.
    """
    place = Path(os.path.realpath(path))
    for folder in place, *place.parents:
        with suppress(OSError):
            usage = shutil.disk_usage(folder)
            return usage.free if usage.total else sys.maxsize
    return sys.maxsize


def size_text(n_bytes: float) -> str:
    for unit, size in ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3):
        if n_bytes >= size:
            return f"{n_bytes / size:,.1f} {unit}"
    return f"{n_bytes:.0f} bytes"


@contextmanager
def memory_errors(advice: str) -> Iterator[None]:
    try:
        yield
    except TooLargeError:
        raise
    except MemoryError as error:
        raise TooLargeError(f"out of memory ({error}); {advice}") from error
