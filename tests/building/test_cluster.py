"""The same build on Dask, with worker processes on loopback."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import fastoracle as fo
from fastoracle._cli import main
from tests.store.test_saving import contents


@pytest.fixture(scope="module")
def client():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def test_workers_write_the_same_store(client, tmp_path, road, layout, small_parts):
    remote = fo.build_to(tmp_path / "remote", road, range(9), layout=layout, client=client)
    local = fo.build_to(tmp_path / "local", road, range(9), layout=layout)
    assert contents(remote) == contents(local)


def test_workers_write_the_same_hubs(client, tmp_path, road, monkeypatch):
    monkeypatch.setattr("fastoracle._store.write._VERTICES_PER_PART", 1)
    remote = fo.build_to(tmp_path / "remote", road, client=client)
    assert contents(remote) == contents(fo.build_to(tmp_path / "local", road))


def test_the_command_line_finds_the_scheduler(client, tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n3 1\n")
    flags = ["--all-sources", "-o", str(tmp_path / "o"), "--scheduler", client.scheduler.address]
    assert main(["build", str(tmp_path / "g.txt"), *flags]) == 0
    assert fo.load(tmp_path / "o").distance(1, 2, avoid_edge=(1, 2)) == 2


def test_a_worker_may_die_midway(client, tmp_path, road, small_parts):
    workers = client.run(os.getpid)
    with ThreadPoolExecutor(1) as pool:
        build = pool.submit(fo.build_to, tmp_path / "remote", road, range(200), client=client)
        while not build.done() and not any(tmp_path.glob("remote.partial/*.json")):
            time.sleep(0.002)
        os.kill(min(workers.values()), signal.SIGKILL)
        assert not build.done()
        remote = build.result(120)
    assert contents(remote) == contents(fo.build_to(tmp_path / "local", road, range(200)))
