"""The commands `impact` and `detours`, from a link table to a file, a map or a terminal."""

import shlex
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._cli import main

FILES = {
    "roads.csv": "id,from,to,km,name\n"
    "L1,depot,mill,2,Mill Lane\nL2,mill,bridge,2,High Street\nL3,bridge,farm,1,=Farm Track\n"
    "L4,depot,quarry,3,Quarry Road\nL5,quarry,bridge,4,Old Road\n",
    "trips.csv": "origin,destination,trips\ndepot,farm,10\nmill,bridge,100\n",
    "people.csv": "vertex,population\nfarm,8\nmill,50\n",
    "floods.csv": "scenario,link\nsmall,L2\nlarge,L2\nlarge,L5\n",
    "places.csv": "id,x,y\ndepot,0,0\nmill,2,0\nbridge,4,0\nfarm,5,0\nquarry,2,-2\n",
}
ROADS, TRIPS = "roads.csv --weight km", "--demand trips.csv"
INCREASE = [30, 730, 0, 0, 0]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Return the lines of a command's output, or else of its error."""

    def run(command, status=0, terminal=False):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
        assert main(shlex.split(command)) == status
        out, err = capsys.readouterr()
        lines = (err if status else out).splitlines()
        return [" ".join(line.split()) for line in lines] if terminal else lines

    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return run


def test_rows_come_back_in_order_with_their_own_columns(run):
    lines = run(f"impact {ROADS} {TRIPS}")
    assert lines == [
        "id,from,to,km,name,link,u,v,detoured,disconnected,total_increase,max_increase",
        "L1,depot,mill,2,Mill Lane,L1,depot,mill,10,0,30,3",
        "L2,mill,bridge,2,High Street,L2,mill,bridge,110,0,730,7",
        "L3,bridge,farm,1,'=Farm Track,L3,bridge,farm,0,10,0,0",
        "L4,depot,quarry,3,Quarry Road,L4,depot,quarry,0,0,0,0",
        "L5,quarry,bridge,4,Old Road,L5,quarry,bridge,0,0,0,0",
    ]
    assert run(f"impact {ROADS} {TRIPS} -o ranked.csv", terminal=True) == []
    assert Path("ranked.csv").read_text().splitlines() == lines
    assert run(f"impact {ROADS} {TRIPS} --top 2") == [lines[0], lines[3], lines[2]]


@pytest.mark.parametrize(
    ("command", "column", "values"),
    [(f"impact {TRIPS}", "total_increase", INCREASE), ("detours", "detour", [9, 9, 1e999, 8, 7])],
)
def test_every_kind_of_file(run, command, column, values):
    pyogrio, image = pytest.importorskip("pyogrio"), pytest.importorskip("matplotlib.image")
    for name in "a.parquet", "a.gpkg", "a.png":
        run(f"{command} {ROADS} --coordinates places.csv -o {name}")
    for table in pq.read_table("a.parquet"), pyogrio.read_arrow("a.gpkg")[1]:
        assert table[column].to_pylist() == values
        assert table["name"][2].as_py() == "=Farm Track"
    assert tuple(pyogrio.read_info("a.gpkg")["total_bounds"]) == (0, -2, 5, 0)
    assert image.imread("a.png").std() > 0


def test_a_terminal_gets_the_worst_by_id_and_name(run):
    header = "link name u v detoured disconnected total increase max increase"
    assert run(f"impact {ROADS} {TRIPS} --top 1", terminal=True) == [
        *("Cut off the most:", header, "L3 =Farm Track bridge farm 0 10 0 0", ""),
        *("Add the most length:", header, "L2 High Street mill bridge 110 0 730 7"),
        *("and 1 more; see --top and --output", ""),
        "5 links. Cut trips off: 1. Only make trips longer: 2. Have no impact: 2.",
    ]
    lines = run(f"detours {ROADS}", terminal=True)
    assert [line[:2] for line in lines if line.startswith("L")] == ["L3", "L1", "L2", "L4", "L5"]
    assert lines[-1] == "5 links. No way round: 1. A longer way round: 4."


def test_mirrored_rows_are_listed_and_counted_as_one_street(run):
    Path("g.gr").write_text("p sp 3 4\na 1 2 1\na 2 3 1\na 2 1 1\na 3 2 1\n")
    assert run("impact g.gr --weight", terminal=True)[2:] == [
        *("0 2 1 2 0 4 0 0", ""),  # a run of 2 links, and not of 4
        "2 links, in 4 rows. Cut trips off: 2. Only make trips longer: 0. Have no impact: 0.",
    ]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--sources mill,farm", {"sources": ["mill", "farm"]}),
        ("--sources people.csv --of vertices", {"sources": ["mill", "farm"], "of": "vertices"}),
        ("--nearest depot --demand people.csv", {"nearest": "depot", "demand": "people.csv"}),
        (f"{TRIPS} --closures floods.csv", {"demand": "trips.csv", "closures": "floods.csv"}),
        ("--among L2,L4 --group km", {"among": ["L2", "L4"], "group": "km"}),
        ("--among floods.csv", {"among": ["L2", "L5"]}),
        ("--nearest mill --outward", {"nearest": "mill", "outward": True}),
    ],
)
def test_flags_are_the_options(run, flags, options):
    expected = fo.impact(fo.read_graph("roads.csv", weight="km"), **options)
    run(f"impact {ROADS} {flags} -o a.parquet")
    assert pq.read_table("a.parquet").select(expected.column_names).equals(expected)
    assert run(f"impact {ROADS} {flags}", terminal=True)[-1].startswith(f"{len(expected)} ")


@pytest.mark.parametrize(
    "flags", [f"{TRIPS} --closures floods.csv", "--nearest mill --of vertices"]
)
def test_maps_of_scenarios_and_vertices(run, flags):
    image = pytest.importorskip("matplotlib.image")
    run(f"impact {ROADS} {flags} -o a.png")
    assert image.imread("a.png").std() > 0


@pytest.mark.parametrize("sources", ["", "--sources depot"])
def test_an_oracle_stands_for_its_graph(run, sources):
    run(f"build {ROADS} {sources} -o o")
    for command in f"impact {TRIPS}", "detours":
        found, expected = (run(f"{command} {given}") for given in ("o", ROADS))
        assert [line.split(",")[-4:] for line in found] == [x.split(",")[-4:] for x in expected]
    found, expected = run("impact o --of vertices"), run(f"impact {ROADS} {sources} --of vertices")
    assert found == expected
    run("impact o --memory 1k -o a.parquet")
    assert pq.read_table("a.parquet").equals(fo.load("o").edge_impact())
    Path("one.csv").write_text("vertex\ndepot\n")
    assert run("impact o --sources one.csv") == run("impact o --sources depot")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{TRIPS} -o trips.csv", "trips.csv"),
        (f"{TRIPS} -o roads.csv", "roads.csv"),
        ("--closures floods.csv -o floods.csv", "floods.csv"),
        ("-o a.gpkg", "needs geometry"),
        ("--among L1,L9", "--among: 'L9' is not a link"),
        ("--outward", "--nearest, which is missing"),
        ("-o a.shp", "results are written as .gpkg"),
        ("--nearest depot,moon", "--nearest: 'moon' is not a vertex"),
        ("--nearest clinics.csv", "no file has that name"),
        (f"{TRIPS} --sources mill", "--sources or --demand, not both"),
    ],
)
def test_refusals_come_before_the_work(run, monkeypatch, flags, message):
    monkeypatch.delattr("fastoracle._analyses.run.Run.results")
    [line] = run(f"impact {ROADS} {flags}", 1)
    assert message in line
    assert {file.name: file.read_text() for file in Path().iterdir()} == FILES


def test_a_run_of_links_and_a_group_are_listed_once(run):
    rows = "a,1,2,1,Pass", "b,2,3,1,Pass", "c,3,4,1,", "d,1,4,9,Low", "e,4,5,1,Low", "f,4,6,1,"
    Path("g.csv").write_text("\n".join(["id,from,to,km,road", *rows]))
    Path("t.csv").write_text("origin,destination,trips\n1,5,10\n1,6,10\n")
    command = "impact g.csv --weight km --demand t.csv"
    lines = run(command, terminal=True)
    assert lines[2:4] == ["e 4 5 0 10 0 0", "f 4 6 0 10 0 0"]
    assert lines[6:9] == [
        "link links u v detoured disconnected total increase max increase",
        *("a 3 1 2 20 0 120 6", ""),
    ]
    lines = run(f"{command} --group road --among a,b,c,d,e", terminal=True)
    assert lines[2] == "d 2 1 4 Low 0 10 0 0"
    assert lines[6:8] == ["a 2 1 2 Pass 20 0 120 6", "c 1 3 4 20 0 120 6"]
    assert lines[-1].endswith("Have no impact: 0. Not in --among: 1.")


def test_a_terminal_tells_of_stranded_and_shortened_trips(run):
    Path("plans.csv").write_text("scenario,vertex,link,factor\nshut,farm,,\nwiden,,L2,0.5\n")
    lines = run(f"impact {ROADS} {TRIPS} --closures plans.csv", terminal=True)
    assert lines[2::4][:2] == ["shut 0 0 0 0 10 0 0", "widen 0 0 0 0 0 110 110"]
    assert "Cut trips off: 1." in lines[-1]
