"""The limits of Linux's control groups, which containers, Slurm and systemd set.

A limit holds for all groups below it, so those above the process's own count too.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def spare_memory(own: int) -> Iterator[int]:
    """Yield the bytes left under each limit, for a process that holds `own`."""
    for group in _groups("memory"):
        # Above memory.high nothing is killed, but the process is slowed to a crawl.
        for limit in _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes"):
            yield limit - max(own, _held(group))


@cache
def core_quotas() -> tuple[int, ...]:
    """Return the number of cores that each quota of processor time keeps busy."""
    files = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
    shares = (_numbers(group, *files) for group in _groups("cpu"))
    return tuple(math.ceil(share[0] / share[1]) for share in shares if len(share) == 2)


def _held(group: Path) -> int:
    """Leave out cached files, which give way. Shared memory counts among those, but does not."""
    stat = dict(re.findall(r"(?m)^(\w+) (\d+)", _read(group / "memory.stat")))
    kinds = ("total_rss", "total_shmem") if "total_rss" in stat else ("anon", "shmem")
    return sum(int(stat.get(kind, 0)) for kind in kinds)


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders that may hold limits. A container sees only the top of its own."""
    for line in _read(_MEMBERSHIP).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):  # version 2, or version 1
            top, group = _MOUNT / (controllers and controller), PurePosixPath(name.lstrip("/"))
            yield from (top / part for part in (group, *group.parents))


def _numbers(group: Path, *files: str) -> list[int]:
    """Leave out "max" and -1, which stand for no limit."""
    return [int(word) for file in files for word in _read(group / file).split() if word.isdigit()]


def _read(path: Path) -> str:
    with suppress(OSError, ValueError):
        return path.read_text()
    return ""
