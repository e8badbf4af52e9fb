"""The commands routes and worst-case, and --cache."""

import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._adapters import query_files

ROADS = "link,from,to,km / p,a,b,1 / q,b,z,1 / r,a,c,2 / s,c,z,2 / t,a,z,9 / w,z,y,1"
PLACES = "id,x,y / a,0,0 / b,1,1 / c,1,-1 / z,2,0 / y,3,0"
FLOODS = "scenario,link,factor / small,p, / large,p, / large,r, / slow,q,10"


@pytest.fixture(params=["hubs", "overlay"])
def run(shell, request):
    build = f"build roads.csv --weight km --coordinates places.csv --layout {request.param} -o o"
    shell(build, roads=ROADS, places=PLACES, floods=FLOODS)
    return shell


def routes_in(said, *keys):
    found = {}
    for *key, link in zip(*map(said.column, (*keys, "trip", "link")), strict=True):
        found[" ".join(key)] = found.get(" ".join(key), "") + link
    return found


def test_one_trip(run):
    assert run("routes o -s z -t a --replacements").out.split() == [
        *("trip,link,u,v,length,distance", "0,q,z,b,1,4", "0,p,b,a,1,4")
    ]
    assert run("routes o -s a -t z --avoid-link p --replacements").column() == ["9", "9"]
    said = run("routes o -s a -t z --closures floods.csv")
    assert routes_in(said, "scenario") == {"small 0": "rs", "large 0": "t", "slow 0": "rs"}
    assert run("worst-case o -s a -t z").out.split() == [
        "source,target,distance,worst,link",
        "a,z,2,4,p",
    ]
    assert run("worst-case o -s a -t z --avoid-link p").out.split()[1] == "a,z,4,9,r"


@pytest.mark.parametrize("flags", ["", "--memory 1", "--cache cache"])
@pytest.mark.parametrize("at_once", [1, 1000])
def test_a_file_of_trips(run, monkeypatch, flags, at_once):
    monkeypatch.setattr(query_files, "_ROWS_AT_ONCE", at_once)
    trips = "source,target,link,u,v / a,z,,, / a,y,w,, / z,a,p,, / c,c,,, / a,y,,b,z / b,a,,,"
    said = run(f"routes o trips.csv {flags}", trips=trips)
    assert routes_in(said) == {"0": "pq", "2": "sr", "4": "rsw", "5": "p"}
    said = run(f"routes o trips.csv --replacements {flags}")
    assert said.column() == ["4", "4", "9", "9", "10", "10", "inf", "5"]
    said = run(f"worst-case o trips.csv {flags}")
    assert said.column("source") == list("aazcab")
    assert said.column() == ["2", "inf", "4", "0", "5", "1"]
    assert said.column("worst") == ["4", "inf", "9", "0", "inf", "5"]
    assert said.column("new_link") == ["p", "", "s", "", "w", "p"]
    assert run(f"query o trips.csv {flags}").column() == said.column()


def test_scenarios_for_a_file(run):
    said = run("routes o q.csv --closures floods.csv", q="source,target / a,z / b,z")
    assert routes_in(said, "scenario") == {
        **{"small 0": "rs", "large 0": "t", "slow 0": "rs"},
        **{"small 1": "q", "large 1": "q", "slow 1": "prs"},
    }
    chosen = "source,target,scenario / a,z,large / a,z, / a,z,slow"
    said = run("routes o q.csv --closures floods.csv", q=chosen)
    assert routes_in(said, "scenario") == {"large 0": "t", " 1": "pq", "slow 2": "rs"}
    assert run("worst-case o q.csv --closures floods.csv").column("worst") == ["inf", "4", "9"]


def test_files_out(run):
    run("routes o q.csv -o routes.parquet", q="source,target / z,a / a,y")
    assert pq.read_table("routes.parquet") == fo.load("o").routes(["z", "a"], ["a", "y"])
    run("routes o q.csv -o routes.geojson")
    first, *others = json.loads(Path("routes.geojson").read_text())["features"]
    assert first["geometry"]["coordinates"] == [[2, 0], [1, 1]]
    assert [row["properties"]["link"] for row in others] == list("ppqw")


def test_new_links_on_a_map(run):
    ferries = "scenario,new_u,new_v,new_weight / one,a,y,1 / two,b,y,1"
    run("routes o -s a -t y --closures ferries.csv -o routes.geojson", ferries=ferries)
    features = json.loads(Path("routes.geojson").read_text())["features"]
    lines = [feature["geometry"]["coordinates"] for feature in features]
    assert lines == [[[0, 0], [3, 0]], [[0, 0], [1, 1]], [[1, 1], [3, 0]]]


@pytest.mark.parametrize("command", ["routes", "worst-case"])
def test_no_rows_and_bad_rows(run, command):
    assert len(run(f"{command} o q.csv", q="source,target").out.split()) == 1
    said = run(f"{command} o q.csv", 1, q="source,target / a,z / a,nowhere")
    assert "line 3" in said.err
    assert not said.out
    assert "not both" in run(f"{command} o q.csv -s a -t z", 1).err
