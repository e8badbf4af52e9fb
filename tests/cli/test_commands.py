"""The commands, as a user types them."""

import io
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import csv

import fastoracle as fo
from asv_benchmarks.shapes import grid
from fastoracle._cli import main
from fastoracle._store.read import Store

ROADS = "from,to,km\na,b,1\nb,c,2.5\nc,d,1\nd,a,4\nc,=e,1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder with the oracle `o`. Return its output, or else its error."""

    def run(command, status=0):
        try:
            assert main(shlex.split(command)) == status
        except SystemExit as stop:
            assert stop.code == status  # noqa: PT017
        out, err = capsys.readouterr()
        return err.splitlines()[-1] if status else out

    monkeypatch.chdir(tmp_path)
    Path("roads.csv").write_text(ROADS)
    run("build roads.csv --weight km --sources a,c --vertex-failures -o o")
    return run


@pytest.fixture
def terminal(monkeypatch):
    return lambda: monkeypatch.setattr(sys.stdout, "isatty", lambda: True)


def test_demo(run):
    out = run("demo -o town")
    assert "is closed" in out
    assert "total increase" in out.splitlines()[-6]
    assert run("verify town").startswith("ok")


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        ("--sources b", 1),
        ("--sources-file s.txt", 2),
        ("--random-sources 3", 3),
        ("--all-sources", 5),
    ],
)
def test_ways_to_name_sources(run, flags, count):
    Path("s.txt").write_text("source\nd\n=e\nd\n")
    assert f"{count} source(s), 5 vertices" in run(f"build roads.csv {flags} -o o --overwrite")
    assert len(fo.load("o").sources) == count


def test_one_query(run):
    assert run("query o -s a -t c") == "3.5\n"
    assert run("query o --source a --target c --avoid-edge c b") == "5\n"
    assert run("query o -s a -t =e --avoid-vertex c") == "inf\n"
    run("query o -s a -t =e --avoid-vertex b -o one.csv")
    assert Path("one.csv").read_text() == "source,target,vertex,distance\na,'=e,b,6\n"


def test_a_file_of_mixed_queries(run, monkeypatch):
    rows = ["source,target,u,v,vertex,distance", "c,a,a,b,,x", "a,c,,,,y", "a,c,,,c,z"]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(rows).encode())))
    answers = ["new_distance", "5", "3.5", "inf"]
    assert run("query o").splitlines() == [f"{r},{a}" for r, a in zip(rows, answers, strict=True)]
    Path("none.csv").write_text("source,target,u,v\n")
    assert run("query o none.csv") == "source,target,u,v,distance\n"


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_small_budget_keeps_row_order_and_loads_each_source_once(run, monkeypatch, suffix):
    oracle, rng = fo.build(grid(2500), range(0, 2500, 100)), np.random.default_rng(0)
    oracle.save("grid")
    s, t = rng.choice(oracle.sources, 40_000), rng.integers(0, 2500, 40_000)
    table = pa.table({"source": s, "target": t, "u": s, "v": s + 1})
    (csv.write_csv if suffix == "csv" else pq.write_table)(table, f"q.{suffix}")
    loads, load = [], Store._load_trees
    monkeypatch.setattr(Store, "_load_trees", lambda *x: loads.append(len(x[1])) or load(*x))
    run(f"query grid q.{suffix} --memory 500k -o a.parquet")
    answers = pq.read_table("a.parquet")
    assert answers.drop_columns("distance").equals(table)
    assert np.array_equal(answers["distance"], oracle.distance(s, t, avoid_edge=(s, s + 1)))
    assert sum(loads) == 25
    run("impact grid --memory 500k -o impact.parquet")
    assert pq.read_table("impact.parquet").equals(oracle.edge_impact())
    assert max(loads) * oracle.nbytes / 25 <= 500_000


def test_info(run):
    facts = dict(line.split(maxsplit=1) for line in run("info o").splitlines())
    assert (facts["sources"], facts["failures"]) == ("2 ('a', 'c')", "an edge or a vertex")


def test_path_and_impact_for_programs_and_people(run, terminal):
    assert run("path o -s a -t b --avoid-edge a b") == "vertex,distance\na,0\nd,4\nc,5\nb,7.5\n"
    assert run("path o -s a -t =e --avoid-vertex c") == "vertex,distance\n"
    assert run("impact o --sources a").splitlines()[1:3] == ["'=e,c,0,1,0,0", "a,b,3,0,9.5,6.5"]
    terminal()
    assert run("path o -s a -t b") == "vertex  distance\n     a         0\n     b         1\n"
    assert run("impact o --top 1").splitlines()[-1].startswith("4 more edges matter")


@pytest.mark.parametrize(
    "flags", ["", "-s a -t c", "-s a -t c --avoid-edge a b", "-s a -t =e --avoid-vertex c"]
)
def test_plots(run, flags):
    Path("xy.csv").write_text("id,x,y\na,0,0\nb,0,1\nc,1,1\nd,1,0\n=e,2,1\n")
    run(f"plot o {flags} -o laid_out.png")
    run(f"plot o {flags} --coordinates xy.csv -o given.svg")
    assert Path("laid_out.png").read_bytes().startswith(b"\x89PNG")
    assert ("From 'a'" if flags else "failure of each edge") in Path("given.svg").read_text()


def test_labels_stay_text(run, terminal):
    Path("odd.csv").write_text('u,v\n"$\\frac{$",\x1b[2J\n')
    run("build odd.csv --all-sources -o odd")
    run("plot odd -s '$\\frac{$' -t '$\\frac{$' -o odd.png")
    terminal()
    for out in run("info odd"), run("impact odd"):
        assert "\\x1b[2J" in out
        assert "\x1b" not in out


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("build roads.csv --sources a -o o", 1, "o exists; --overwrite replaces it"),
        ("build nothing.csv --sources a -o p", 1, "nothing.csv: No such file"),
        ("build roads.csv --sources a,weight=True -o p", 1, "'weight=True' is not a vertex"),
        ("build roads.csv --sources , -o p", 1, "at least one vertex"),
        ("build roads.csv --random-sources 9 -o p", 1, "only 5 vertices"),
        ("build roads.csv --sources a --weight --layout shared -o p", 1, "use --layout separate"),
        ("build roads.csv --sources a --threads 0 -o p", 2, "whole number from 1 up"),
        ("build roads.csv --sources a --all-sources -o p", 2, "not allowed with"),
        ("build roads.csv --layout separate -o p", 1, "needs sources; --layout hubs answers"),
        ("query o -s b -t a", 1, "--source: 'b' is not a source of o"),
        ("query o -s a", 1, "both --source and --target"),
        ("query o -s a -t b --avoid-edge a c", 1, "('a', 'c') is not an edge"),
        ("query o bad.csv -o p", 1, "bad.csv, line 3: ('a', 'c') is not an edge"),
        ("query o bad.csv --memory lots", 2, "a size such as"),
        ("verify roads.csv", 1, "not an oracle"),
        ("info o --weight km", 1, "--weight is for reading a graph file"),
        ("info roads.csv --tolerance far", 2, "expected metres"),
        ("impact o --sources b", 1, "'b' is not a source"),
        ("plot o -o p", 1, "ends in .png"),
    ],
)
def test_errors_are_one_line_and_leave_nothing(run, command, status, message):
    Path("bad.csv").write_text("source,target,u,v\na,b,a,b\na,b,a,c\n")
    error = run(command, status)
    assert error.startswith("fastoracle: error: ")
    assert message in error
    assert sorted(entry.name for entry in Path().iterdir()) == ["bad.csv", "o", "roads.csv"]


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [("--help", "numba numpy pyarrow"), ("query o q.csv", "pandas matplotlib distributed")],
)
def test_nothing_needless_is_imported(run, command, unwanted):
    Path("q.csv").write_text("source,target,u,v\na,b,a,b\n")
    python = [sys.executable, "-X", "importtime", "-m", "fastoracle"]
    log = subprocess.run([*python, *command.split()], capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in log.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & set(unwanted.split())
