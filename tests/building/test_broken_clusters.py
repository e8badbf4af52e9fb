"""Every way in which a cluster breaks ends in one line. All clusters are on loopback."""

import asyncio
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import dask
import pytest
from distributed import Client, LocalCluster

import fastoracle as fo
from fastoracle._base import cluster
from fastoracle._cli import main
from tests.store.test_saving import contents

RESUME = "; finished parts are kept, so run the same build again to resume"
LOOPBACK = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
STRANGER = """
import asyncio, sys
from distributed import Scheduler, Worker

async def serve(*scheduler):
    server = Worker if scheduler else Scheduler
    async with server(*scheduler, host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as up:
        print(up.address, flush=True)
        await up.finished()

sys.modules["fastoracle"] = None
asyncio.run(serve(*sys.argv[1:]))
"""


@contextmanager
def stranger(*scheduler):
    """Run a scheduler, or a worker for one, that cannot import fastoracle."""
    command = [sys.executable, "-c", STRANGER, *scheduler]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


@contextmanager
def local(n_workers=1, processes=False):
    with (
        ExitStack() as teardown,
        LocalCluster(None, n_workers, 1, processes, **LOOPBACK) as workers,
        Client(workers.scheduler_address, timeout=2) as client,
    ):
        yield workers, client
        # Closing would look for a lost scheduler for half a minute.
        teardown.enter_context(dask.config.set({"distributed.comm.timeouts.connect": "1s"}))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)


def complaint(call, *arguments, **options):
    with pytest.raises(fo.FastOracleError) as caught:
        call(*arguments, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_a_scheduler_without_fastoracle(save, tmp_path, capsys):
    with stranger() as address:
        flags = ["--all-sources", "-o", str(tmp_path / "o"), "--scheduler", address]
        assert main(["build", str(save("1 2\n")), *flags]) == 1
    said = capsys.readouterr().err.splitlines()[-1]
    assert said.startswith("fastoracle: error: the Dask scheduler cannot import fastoracle")
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


def test_one_worker_without_fastoracle(tmp_path, road):
    with local() as (workers, client), stranger(workers.scheduler_address) as address:
        said = complaint(fo.build_to, tmp_path / "o", road, [0], client=client)
    assert said.startswith(f"the Dask worker at {address} cannot import fastoracle")
    assert not any(tmp_path.iterdir())


def test_a_worker_with_another_release(monkeypatch):
    monkeypatch.setattr(cluster, "_RELEASE", "fastoracle:__name__")
    with local() as (_, client):
        assert "runs another fastoracle; install this release" in complaint(cluster.check, client)


def test_no_workers(impatient, tmp_path, road):
    with local(0) as (_, client):
        assert "had no worker" in complaint(fo.build_to, tmp_path / "o", road, [0], client=client)
        assert "had no worker" in complaint(fo.impact, road, client=client)


def test_a_setting_lets_workers_come_late(impatient):
    with local(0) as (workers, client), dask.config.set({cluster._PATIENCE_SETTING: "60s"}):
        cluster.check(client)
        threading.Timer(1, workers.scale, [1]).start()
        with pytest.warns(fo.FastOracleWarning, match="no worker yet"):
            assert list(cluster.in_order(client, abs, [-1, -2])) == [1, 2]


def test_an_adaptive_cluster_starts_workers_for_the_tasks():
    with LocalCluster(None, 0, 1, False, **LOOPBACK) as workers, Client(workers) as client:
        workers.adapt(minimum=0, maximum=1, interval="50ms")
        cluster.check(client)
        assert list(cluster.in_order(client, abs, [-1, -2])) == [1, 2]


def test_a_closed_client():
    with local() as (_, client):
        client.close()
        assert complaint(cluster.check, client) == "the connection to the Dask scheduler is closed"


def lose_the_worker(workers):
    for worker in workers.workers.values():
        workers.sync(worker.close, executor_wait=False)


def lose_the_scheduler(workers):
    workers.sync(workers.scheduler.close)


@pytest.mark.parametrize(
    ("mishap", "cause"), [(lose_the_worker, "no worker"), (lose_the_scheduler, "Dask scheduler")]
)
def test_a_build_resumes_after_a_mishap(
    tmp_path, road, small_parts, impatient, monkeypatch, mishap, cause
):
    run, over, ran = cluster._run, threading.Event(), []

    def stall_at_the_third(item, parcel):
        ran.append(item)
        if len(ran) == 3:
            threading.Thread(target=mishap, args=[workers]).start()
            over.wait()
            return None
        return run(item, parcel)

    whole = fo.build_to(tmp_path / "whole", road, range(10))
    with local() as (workers, client):
        # Named as the original, it is pickled by that name.
        stall_at_the_third.__module__, stall_at_the_third.__qualname__ = cluster.__name__, "_run"
        monkeypatch.setattr(cluster, "_run", stall_at_the_third)
        try:
            said = complaint(fo.build_to, tmp_path / "o", road, range(10), client=client)
        finally:
            over.set()
    assert cause in said
    assert said.endswith(RESUME)
    assert len(list(tmp_path.glob("o.partial/*.json"))) == 2
    assert contents(fo.build_to(tmp_path / "o", road, range(10))) == contents(whole)


def test_a_worker_that_dies_with_a_finished_result(impatient):
    with local() as (workers, client):
        hand_over = workers.scheduler.handlers["gather"]

        async def too_late(keys, **_):
            await asyncio.gather(*(w.close(executor_wait=False) for w in workers.workers.values()))
            return await hand_over(keys=keys)

        workers.scheduler.handlers["gather"] = too_late
        assert "had no worker" in complaint(list, cluster.in_order(client, abs, [-1]))


def test_a_task_that_kills_every_worker(tmp_path):
    settings = {"distributed.scheduler.allowed-failures": 0}
    with dask.config.set(settings), local(processes=True) as (_, client):
        said = complaint(list, cluster.in_order(client, os._exit, [1], tmp_path))
    assert said.startswith("Dask workers keep dying on one task")
    assert said.endswith(RESUME)


def test_a_cancellation_from_asyncio(monkeypatch):
    """Which of Python's two CancelledErrors comes out of Dask is a matter of timing."""

    def cancelled(*_):
        raise asyncio.CancelledError("part")

    monkeypatch.setattr(cluster, "result_of", cancelled)
    with local() as (_, client):
        said = complaint(list, cluster.in_order(client, abs, [1]))
    assert said == "the Dask cluster gave up the work (CancelledError: part)"


def test_a_worker_that_cannot_see_the_folder(tmp_path):
    with local() as (_, client):
        said = complaint(list, cluster.in_order(client, abs, [1], tmp_path / "o.partial" / "draft"))
    assert said == f"a Dask worker cannot see {tmp_path / 'o.partial'}; all must share it"


def test_an_error_of_the_work_stays_what_it_is():
    with local() as (_, client), pytest.raises(ValueError, match="non-negative"):
        list(cluster.in_order(client, time.sleep, [-1]))
