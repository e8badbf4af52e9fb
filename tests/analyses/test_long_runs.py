"""Long analyses show their progress, stop at Ctrl-C, and spread over a cluster."""

import _thread
import signal
import sys
import time
import tracemalloc

import numpy as np
import pytest
from distributed import Client, LocalCluster

import fastoracle as fo
from asv_benchmarks.shapes import grid
from fastoracle._analyses import detours
from fastoracle._analyses.impact.scenarios import Repairs
from fastoracle._analyses.impact.sweeps import Sweeps
from fastoracle._cli import main
from tests.link_cases import LinkCase, Row

SCENARIOS = {"scenario": np.arange(80) // 2, "link": np.arange(80) % 7}


@pytest.fixture  # not for the module: its threads would allocate during the test of memory
def client():
    """Over TCP, so that the work is pickled as it is for another machine."""
    options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize(
    "of",
    [
        "links",
        "vertices",
        SCENARIOS,
        {"scenario": [1, 1, 2], "link": [0, 3, 1], "factor": [9, 0.5, 9]},
    ],
    ids=["links", "vertices", "closed", "quicker"],
)
def test_a_cluster_gives_the_same_table(client, of):
    rows = [Row(u, v, 1 + u % 3, 1 + v % 5) for u, v in grid(36).tolist()]
    graph = LinkCase(36, rows, True, True, [8, 20], "merge").graph()
    everyone = [(s, t, 1 + s) for s in range(graph.n_vertices) for t in (0, 1)]
    for options in {}, {"nearest": [0, 1]}, {"demand": everyone}:
        here, there = (fo.impact(graph, of=of, client=c, **options) for c in (None, client))
        assert there.equals(here)
        assert here["total_increase"].to_numpy().any()


def test_the_command_finds_the_scheduler(client, save, capsys):
    file, before = str(save("1 2\n2 3\n3 1\n")), client.cluster.scheduler.n_tasks
    assert main(["impact", file, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out.splitlines()[1] == "0,1,2,2,0,2,1"
    assert client.cluster.scheduler.n_tasks > before


@pytest.fixture
def ctrl_c():
    """Listen for Ctrl-C, which a background job ignores."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("analyse", "owner", "name"),
    [
        (fo.impact, Sweeps, "__call__"),
        (lambda graph, **options: fo.impact(graph, of=SCENARIOS, **options), Repairs, "__call__"),
        (fo.detours, detours, "search_detours"),
    ],
    ids=["links", "scenarios", "detours"],
)
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_leaves_the_rest_undone(monkeypatch, analyse, owner, name):
    work, calls = getattr(owner, name), []

    def interrupted(*arguments):
        calls.append(name)
        if len(calls) == 3:
            time.sleep(0.05)
            _thread.interrupt_main()
        return work(*arguments)

    monkeypatch.setattr(owner, name, interrupted)
    monkeypatch.setattr(detours, "_BATCH", 1)
    with pytest.raises(KeyboardInterrupt):
        analyse(grid(400), threads=1)
    assert len(calls) < 10


@pytest.mark.parametrize(
    ("analyse", "total"),
    [
        (lambda oracle: oracle.edge_impact(), 25),
        (lambda oracle: oracle.fault_tolerant_subgraph(), 25),
        (lambda oracle: fo.impact(oracle.graph, sources=[0, 1], of=SCENARIOS), 4),
        (lambda _: fo.detours([(0, 1), (1, 2)]), 2),
    ],
)
def test_a_terminal_sees_progress_unasked(monkeypatch, capsys, analyse, total):
    oracle = fo.build(grid(25))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    analyse(oracle)
    assert f"0/{total} [00:00<" in capsys.readouterr().err


@pytest.mark.parametrize("of", ["links", SCENARIOS], ids=["links", "scenarios"])
def test_memory_does_not_follow_the_origins(of):
    graph, peaks = fo.as_graph(grid(2_500)), []
    fo.impact(graph, sources=0, of=of)  # compiles
    for count in 4, 400:
        tracemalloc.start()
        fo.impact(graph, sources=range(count), of=of, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
