"""What differs on Windows, on Intel Macs and in control groups, by simulation."""

import errno
import io
import os
import sys
import tomllib
from concurrent.futures import Future
from pathlib import Path

import pyarrow as pa
import pytest
from packaging.requirements import Requirement

import fastoracle as fo
from fastoracle._base import cgroups, memory, threads
from fastoracle._writers.tables import TableWriter

GB = 10**9


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Stand in for the kernel's files, on a machine with 64 cores."""

    def groups(membership, files):
        for name, content in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        cgroups.core_quotas.cache_clear()

    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cgroups, "_MOUNT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    cgroups.core_quotas.cache_clear()
    yield groups
    cgroups.core_quotas.cache_clear()


def test_the_limit_of_a_job_holds_for_its_steps(groups):
    files = {
        "slurm/memory.max": 500 * GB,
        "slurm/job/memory.max": 8 * GB,
        "slurm/job/memory.stat": f"anon {8 * GB - 1000}\nfile {GB}",
        "slurm/job/step/memory.max": "max",
        "slurm/other/memory.max": 1,
    }
    groups("0::/slurm/job/step", files)
    assert sorted(cgroups.spare_memory(own=GB)) == [1000, 499 * GB]
    assert memory.available() == 1000


def test_version_1(groups):
    files = {
        "memory/job/memory.limit_in_bytes": 4 * GB,
        "memory/job/memory.stat": f"rss 5\ntotal_rss {3 * GB}",
        "cpu/job/cpu.cfs_quota_us": -1,
        "cpu/job/cpu.cfs_period_us": 100_000,
        "cpu/cpu.cfs_quota_us": 300_000,
        "cpu/cpu.cfs_period_us": 100_000,
    }
    groups("5:memory:/job/step\n3:cpu,cpuacct:/job\n1:name=systemd:/a:b", files)
    assert list(cgroups.spare_memory(own=GB)) == [GB]
    assert threads.thread_count(None) == 3


@pytest.mark.parametrize(("most", "high"), [("max", 2 * GB), (8 * GB, 2 * GB), (2 * GB, "max")])
def test_the_limit_that_throttles_counts_too(groups, most, high):
    groups("0::/job", {"job/memory.max": most, "job/memory.high": high})
    assert min(cgroups.spare_memory(own=GB)) == GB


@pytest.mark.parametrize(
    ("membership", "limit", "stat"),
    [
        ("0::/job", "job/memory.max", "anon {0}\nfile {1}\nshmem {0}\nshmem_thp {0}"),
        (
            "5:memory:/job",
            "memory/job/memory.limit_in_bytes",
            "rss 5\nshmem 7\ntotal_cache {1}\ntotal_rss {0}\ntotal_shmem {0}",
        ),
    ],
)
def test_shared_memory_is_not_free(groups, membership, limit, stat):
    beside = str(Path(limit).with_name("memory.stat"))
    groups(membership, {limit: 5 * GB, beside: stat.format(2 * GB, 3 * GB)})
    assert list(cgroups.spare_memory(own=GB)) == [GB]


def test_a_container_sees_its_own_group_at_the_top(groups):
    groups("4:memory:/docker/abc", {"memory/memory.limit_in_bytes": 3 * GB})
    assert list(cgroups.spare_memory(own=GB)) == [2 * GB]


@pytest.mark.parametrize(("quota", "cores"), [("max", 64), (250_000, 3), (1000, 1), (10**8, 64)])
def test_a_quota_of_processor_time_sets_the_threads(groups, quota, cores):
    groups("0::/a/b", {"a/cpu.max": f"{quota} 100000", "a/b/cpu.max": "max 100000"})
    assert threads.thread_count(None) == cores
    assert threads.thread_count(7) == 7


def test_a_system_without_groups_or_affinity(groups, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    assert list(cgroups.spare_memory(own=GB)) == []
    assert threads.thread_count(None) == os.cpu_count()


def test_no_wait_is_long_enough_to_hold_ctrl_c_back(monkeypatch):
    """Windows before Python 3.14 takes Ctrl-C only between waits."""
    waits = []

    def wait(_, timeout=None):
        waits.append(timeout)
        raise TimeoutError if len(waits) < 3 else KeyboardInterrupt

    monkeypatch.setattr(Future, "result", wait)
    monkeypatch.setattr(Future, "exception", wait)
    with pytest.raises(KeyboardInterrupt):
        threads.for_each(abs, [1], threads=1)
    assert len(waits) == 3
    assert all(0 < timeout < 1 for timeout in waits)


def test_the_works_own_timeout_is_no_reason_to_wait_on():
    def work(_):
        raise TimeoutError("the drive")

    with pytest.raises(TimeoutError, match="the drive"):
        threads.for_each(work, [1], threads=1)


class ClosedPipe(io.StringIO):
    def write(self, _):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(
    ("system", "kind"), [("win32", BrokenPipeError), ("linux", fo.FastOracleError)]
)
def test_windows_calls_a_closed_pipe_invalid(monkeypatch, system, kind):
    table = pa.table({"a": [1]})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", ClosedPipe())
        patch.setattr(sys, "platform", system)
        with pytest.raises(kind), TableWriter(None) as writer:
            writer.write(table)


@pytest.mark.parametrize(
    ("system", "machine", "capped"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_intel_macs_get_a_numba_that_has_a_wheel(system, machine, capped):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    place = {"sys_platform": system, "platform_machine": machine}
    wanted = [
        requirement.specifier
        for requirement in map(Requirement, project["dependencies"])
        if requirement.name == "numba"
        and (not requirement.marker or requirement.marker.evaluate(place))
    ]
    assert all("0.62.1" in versions for versions in wanted)
    assert all("0.63" in versions for versions in wanted) != capped
