"""Threads, clusters, progress, Ctrl-C and memory."""

import _thread
import time
import tracemalloc

import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid
from fastoracle._analyses.flows import loading, rerouting
from tests.analyses.test_long_runs import client, ctrl_c  # noqa: F401

CLOSURES = {
    "scenario": range(12),
    "link": range(0, 60, 5),
    "factor": [0.5, 3] * 6,
}
MODES = [{"worst": True}, {"worst": True, "ties": "ecmp"}, {"closures": CLOSURES}]


@pytest.fixture
def town(monkeypatch):
    """A grid with many ties, which is loaded in many batches."""
    monkeypatch.setattr(loading, "_BATCH_ARCS", 2_000)
    edges = grid(100)
    return fo.Graph.from_edges(*edges.T, weights=1 + edges[:, 0] % 2 / 10)


@pytest.mark.parametrize("options", MODES)
def test_threads_change_no_digit(town, options):
    one, *others = (fo.flows(town, threads=threads, **options) for threads in (1, 2, 7))
    assert len(one)
    assert all(table.equals(one) for table in others)


@pytest.mark.parametrize("options", MODES)
def test_a_cluster_gives_the_same_table(town, client, options):  # noqa: F811
    here, there = (fo.flows(town, client=c, **options).to_pydict() for c in (None, client))
    assert there == {name: pytest.approx(column, rel=1e-12) for name, column in here.items()}


def test_progress_covers_loading_and_failures(town, capsys):
    fo.flows(town, worst=True, progress=True)
    said = capsys.readouterr().err
    assert "flows:" in said
    assert "failures:" in said


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_leaves_even_a_block_undone(town, monkeypatch):
    searches = []

    def reroute(search):
        searches.append(search)
        if search == 2:
            _thread.interrupt_main()
        time.sleep(0.02)
        return True

    monkeypatch.setattr(rerouting, "bound", lambda *_, example: reroute)
    with pytest.raises(KeyboardInterrupt):
        fo.flows(town, worst=True, threads=1)
    time.sleep(0.1)
    count = len(searches)
    time.sleep(0.1)
    assert len(searches) == count < 100


def test_memory_does_not_follow_the_origins(monkeypatch):
    monkeypatch.setattr(rerouting, "_MOST_SUMS", 20_000)
    graph, peaks = fo.as_graph(grid(400)), []
    fo.flows(graph, sources=0, worst=True)  # compiles
    for count in 8, 80:
        tracemalloc.start()
        fo.flows(graph, sources=range(0, 400, 400 // count), worst=True, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0] < 8 * len(graph.links) * 2 * len(graph.links)
