"""A program written against release 0.1.0, with every call, option and flag of its reference.

It passes on that release, and must go on passing unchanged. So it uses nothing private but the
entry point of the commands, and nothing from the other tests.
"""

import io
import json
import pickle
import shlex
import subprocess
import sys
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster

import fastoracle as fo
from fastoracle._cli import main

# 1 - 2 - 4
# |   |
# 0 - 3
SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)]
ROADS = "note,from,to,length\nx,a,b,1\nx,b,c,2.5\nx,c,d,1\nx,d,a,4\nx,c,é,1\n"
IMPACT = ["u", "v", "detoured", "disconnected", "total_increase", "max_increase"]


@pytest.fixture(autouse=True)
def _in_a_folder_with_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roads.csv").write_text(ROADS, "utf-8")
    Path("latin.csv").write_text(ROADS, "latin-1")
    Path("square.txt").write_text("".join(f"{u} {v}\n" for u, v in SQUARE))
    Path("xy.csv").write_text("id,x,y\na,0,0\nb,0,1\nc,1,1\nd,1,0\né,2,1\n", "utf-8")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as local, Client(local) as client:
        yield client


@pytest.fixture(scope="module")
def oracle():
    return fo.build(SQUARE, [0, 4], vertex_failures=True)


@pytest.fixture
def run(capsys):
    def run(command, status=0):
        assert main(shlex.split(command)) == status
        out, err = capsys.readouterr()
        return err if status else out

    run("build roads.csv --weight length --sources a,c --vertex-failures -o o")
    return run


def edges_of(graph):
    return sorted(zip(*(end.tolist() for end in graph.edges()), strict=True))


def test_reading():
    options = {"format": "csv", "columns": ("from", 2), "weight": "length", "encoding": "latin-1"}
    graph = fo.read_graph("latin.csv", directed=True, parallel="merge", **options)
    assert isinstance(graph, fo.Graph)
    assert (graph.n_vertices, graph.n_edges, graph.directed) == (5, 5, True)
    assert graph.labels.tolist() == ["a", "b", "c", "d", "é"]
    assert edges_of(graph) == [("a", "b"), ("b", "c"), ("c", "d"), ("c", "é"), ("d", "a")]
    assert graph.weights.tolist() == [1, 2.5, 1, 1, 4]
    assert graph.to_scipy()[3, 0] == 4
    assert graph.to_networkx()["b"]["c"] == {"weight": 2.5}
    assert fo.read_graph(Path("roads.csv"), weight=False).weights is None


def test_graphs_from_objects():
    frame = pd.DataFrame({"length": [4, 9, 1], "p": [1, 1, 2], "q": [2, 2, 2]})
    graph = fo.as_graph(frame, columns=("p", "q"), weight="length", directed=False, parallel="keep")
    assert fo.build(graph, 1).distance(1, 2, avoid_edge=(1, 2)) == 9
    u, v = [(0, "x"), 2**70], [2**70, 2**70]
    graph = fo.Graph.from_edges(u, v, vertices=["z"], weights=[3, 1], directed=True)
    assert (graph.n_vertices, graph.n_edges) == (3, 1)
    oracle = fo.build(graph, [(0, "x")])
    assert oracle.distance((0, "x"), 2**70, avoid_edge=(2**70, 2**70)) == 3
    assert oracle.edge_impact()["u"].to_pylist() == ["(0, 'x')"]
    assert fo.Graph.from_edges([1, 1], [2, 2], parallel="keep").n_edges == 2


@pytest.mark.parametrize("layout", ["auto", "separate", "shared"])
def test_building_saving_and_loading(layout, client):
    options = {"layout": layout, "vertex_failures": False, "threads": 1, "seed": 3}
    built = fo.build(graph=SQUARE, sources=[4, 0, 4], progress=False, **options)
    assert built.save("saved") is None
    built.save(Path("saved"), overwrite=True)
    path = fo.build_to("streamed", SQUARE, [4, 0], progress=True, **options)
    assert fo.build_to(path, SQUARE, [4, 0], overwrite=True, client=client, **options) == path
    for oracle in built, fo.load("saved"), fo.load(path), pickle.loads(pickle.dumps(built)):
        assert isinstance(oracle, fo.Oracle)
        assert (oracle.sources.tolist(), oracle.vertex_failures) == ([4, 0], False)
        assert oracle.layout == layout.replace("auto", "separate")
        assert (oracle.nbytes > 0, oracle.graph.n_edges) == (True, 5)
        assert oracle.distance(0, 1, avoid_edge=(1, 0)) == 3
    assert fo.load(path, sources=[0]).sources.tolist() == [0]


@pytest.mark.parametrize("column", [list, np.array, pd.Series, pl.Series, pa.array])
def test_distances_of_columns(oracle, column):
    answers = oracle.distance(0, column([1, 4]), avoid_edge=(column([0, 2]), column([1, 4])))
    assert (answers.dtype, answers.tolist()) == (np.float64, [3, inf])


def test_distances(oracle):
    assert type(oracle.distance(s=0, t=4)) is float
    assert oracle.distance(0, 1, avoid_edge=[(0, 1), (2, 3)], threads=2).tolist() == [3, 1]
    assert oracle.distance([[0], [4]], [1, 3], avoid_vertex=2).tolist() == [[1, 1], [inf, inf]]
    assert oracle.distance(0, 1, avoid_vertex=[0, 1]).tolist() == [inf, inf]


def test_routes(oracle):
    assert oracle.path(0, 1, avoid_edge=(0, 1)) == [0, 3, 2, 1]
    assert oracle.path(0, 4, avoid_vertex=2) is None
    assert oracle.replacement_distances(4, 1).to_pydict() == {
        "u": [4, 2],
        "v": [2, 1],
        "distance": [inf, 4],
    }
    assert (oracle.most_vital_edge(0, 4), oracle.most_vital_edge(0, 2)) == ((2, 4, inf), None)


def test_analyses(oracle):
    assert oracle.affected(0, avoid_edge=(0, 1)).to_pylist() == [
        {"target": 1, "before": 1, "after": 3}
    ]
    assert oracle.affected(0, avoid_vertex=2)["target"].to_pylist() == [2, 4]
    impact = oracle.edge_impact([0], threads=1)
    assert impact.column_names == IMPACT
    rows = [tuple(row.values()) for row in impact.to_pylist()]
    assert rows == [(2, 4, 0, 1, 0, 0), (0, 1, 1, 0, 2, 2), (0, 3, 1, 0, 2, 2)]
    assert oracle.edge_impact()["disconnected"][0].as_py() == 5
    assert edges_of(oracle.fault_tolerant_subgraph(threads=1)) == edges_of(oracle.graph)


@pytest.mark.parametrize(
    ("kind", "call"),
    [
        (KeyError, lambda oracle: oracle.distance(1, 0)),
        (KeyError, lambda oracle: oracle.distance(0, 9)),
        (KeyError, lambda oracle: oracle.distance(0, 1, avoid_edge=(0, 2))),
        (ValueError, lambda oracle: oracle.distance(0, 1, avoid_edge=(0, 1), avoid_vertex=2)),
        (TypeError, lambda oracle: oracle.path(0, [1, 2])),
        (OSError, lambda oracle: oracle.save("roads.csv", overwrite=True)),
        (OSError, lambda _: fo.load("absent")),
    ],
)
def test_errors(oracle, kind, call):
    with pytest.raises(kind) as caught:
        call(oracle)
    assert isinstance(caught.value, fo.FastOracleError)


def test_warnings():
    with pytest.warns(fo.FastOracleWarning, match="weight="):
        fo.read_graph("roads.csv")


def test_demo(run):
    run("demo --seed 1 -o o --overwrite")
    assert fo.load("o").graph.n_vertices > 1000


@pytest.mark.parametrize(
    ("flags", "sources", "distance"),
    [
        ("roads.csv --weight length --sources-file s.txt --directed", 2, "inf"),
        ("roads.csv --unweighted --random-sources 5 --seed 2 --layout shared", 5, "3"),
        ("latin.csv --weight 3 --all-sources --encoding latin-1 --threads 1", 5, "7.5"),
        ("roads.csv --weight --sources a --format csv --columns 1,to --parallel keep", 1, "7.5"),
    ],
)
def test_build(run, flags, sources, distance):
    Path("s.txt").write_text("a\nd\n")
    run(f"build {flags} --output o --overwrite")
    assert len(fo.load("o").sources) == sources
    assert run("query o -s a -t b --avoid-edge a b") == f"{distance}\n"


def test_build_on_a_cluster(run, client):
    run(f"build square.txt --sources 0 -o remote --scheduler {client.scheduler.address}")
    assert run("query remote --source 0 --target 4") == "3\n"


def test_query(run, monkeypatch):
    assert run("query o -s a -t é --avoid-vertex c") == "inf\n"
    run("query o -s a -t c --avoid-edge c b --output one.csv")
    assert Path("one.csv").read_text() == "source,target,u,v,distance\na,c,c,b,5\n"
    rows = "id,source,target,u,v,vertex,distance\n0,c,a,a,b,,x\n1,a,é,,,,y\n2,a,c,,,c,z\n"
    Path("q.csv").write_text(rows, "latin-1")
    run("query o q.csv -o a.parquet --encoding latin-1 --memory 1M --threads 1")
    assert pq.read_table("a.parquet")["new_distance"].to_pylist() == [5, 4.5, inf]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a b a b\n")))
    assert run("query o") == "source,target,u,v,distance\na,b,a,b,7.5\n"


def test_info_and_verify(run):
    facts = dict(line.split(maxsplit=1) for line in run("info o").splitlines())
    assert (facts["vertices"], facts["sources"]) == ("5", "2 ('a', 'c')")
    assert (facts["failures"], facts["layout"]) == ("an edge or a vertex", "separate")
    assert json.loads(Path("o/manifest.json").read_text())["format"] == "fastoracle"
    assert run("verify o --samples 3 --seed 1 --memory 4G --threads 1").startswith("ok")


def test_path(run):
    assert run("path o -s a -t b --avoid-edge a b") == "vertex,distance\na,0\nd,4\nc,5\nb,7.5\n"
    run("path o --source a --target c --avoid-vertex b -o route.tsv")
    assert Path("route.tsv").read_text() == "vertex\tdistance\na\t0\nd\t4\nc\t5\n"


def test_impact(run):
    expected = [",".join(IMPACT), "c,é,0,1,0,0", "a,b,3,0,9.5,6.5"]
    assert run("impact o --sources a --top 2").splitlines() == expected
    run("impact o -o impact.parquet --memory 500M --threads 1")
    assert pq.read_table("impact.parquet").equals(fo.load("o").edge_impact())


@pytest.mark.parametrize(
    "flags",
    [
        "--sources a --memory 1G --threads 1",
        "-s a -t c --avoid-edge a b",
        "--source a --target c --avoid-vertex b --coordinates xy.csv",
    ],
)
def test_plot(run, flags):
    run("build roads.csv --weight length --all-sources --vertex-failures --coordinates xy.csv -o p")
    run(f"plot p {flags} -o map.png")
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_exit_statuses(run):
    assert run("query o -s b -t a", 1).startswith("fastoracle: error: ")
    for flags, status in ("query --help", 0), ("--version", 0), ("query --nonsense", 2):
        command = [sys.executable, "-m", "fastoracle", *flags.split()]
        assert subprocess.run(command, capture_output=True).returncode == status
