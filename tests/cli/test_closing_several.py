"""Repeated `--avoid-` flags and `--closures`, in `query` and `path`."""

import json
import random
from pathlib import Path

import pytest

import fastoracle as fo
from tests.link_cases import random_links

# Three routes from a to z, of the lengths 2, 4 and 9.
ROUTES = "link_id,from,to,length / p,a,b,1 / q,b,z,1 / r,a,c,2 / s,c,z,2 / t,a,z,9"
POINTS = "id,lon,lat / a,0,0 / b,1,1 / c,1,-1 / z,2,0"
FLOODS = "scenario,link,vertex / small,p, / large,p, / large,,c / total,,z"


@pytest.fixture(params=["", "--sources a,c"])
def run(shell, request):
    flags = f"--weight --coordinates xy.csv {request.param}"
    shell(f"build g.csv {flags} -o o", g=ROUTES, xy=POINTS, floods=FLOODS)
    return shell


@pytest.mark.parametrize(
    ("flags", "route", "distance"),
    [
        ("--avoid-edge a b --avoid-edge c z", "az", "9"),
        ("--avoid-edge a b --avoid-edge b a", "acz", "4"),
        ("--avoid-vertex b --avoid-vertex c", "az", "9"),
        ("--avoid-link q --avoid-link t --avoid-vertex c", "", "inf"),
        ("--closures one.csv", "acz", "4"),
        ("--closures one.csv --avoid-link r", "az", "9"),
    ],
)
def test_one_closure(run, flags, route, distance):
    assert run(f"query o -s a -t z {flags}", one="from,to / b,z").out.strip() == distance
    said = run(f"path o -s a -t z {flags}")
    assert said.column("vertex") == list(route)
    assert said.column()[-1:] == [distance] * bool(route)
    assert run(f"query o q.csv {flags}", q="source,target / a,z / a,a").column() == [distance, "0"]


def test_one_flag_applies_to_a_whole_file(run):
    assert run("query o q.csv --avoid-link p", q="s,t,link / a,z, / a,z,r").column() == ["4", "9"]


def test_scenarios_for_one_trip(run):
    assert run("query o -s a -t z --closures floods.csv").out.split() == [
        "scenario,source,target,distance",
        *("small,a,z,4", "large,a,z,9", "total,a,z,inf"),
    ]
    said = run("path o -s a -t z --closures floods.csv")
    assert said.out.split()[3:] == ["small,z,4", "large,a,0", "large,z,9"]
    assert "no route in 'total'" in said.err
    run("path o -s a -t z --closures floods.csv -o routes.geojson")
    rows = [row["properties"] for row in json.loads(Path("routes.geojson").read_text())["features"]]
    assert [row["scenario"] + row["link"] for row in rows] == ["smallr", "smalls", "larget"]


def test_scenarios_for_a_file(run):
    said = run("query o q.csv --closures floods.csv", q="source,target / a,z / c,b")
    assert said.column("scenario") == ["small", "large", "total"] * 2
    assert said.column() == ["4", "9", "inf", "3", "inf", "3"]
    rows = "source,target,Scenario,vertex / a,z,large, / a,z,, / a,z,small,c / a,z,small,"
    assert run("query o q.csv --closures floods.csv", q=rows).column() == ["9", "2", "9", "4"]
    said = run("query o q.csv --closures floods.csv", q="source,target")
    assert said.out == "scenario,source,target,distance\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("q.csv --closures floods.csv", "line 3: 'huge' is no scenario"),
        ("q.csv --closures floods.csv -o floods.csv", "is also an input"),
        ("-s a -t z --closures none.csv", "has no scenario"),
        ("-s a -t z --avoid-edge a b --avoid-edge b c", "--avoid-edge: ('b', 'c') is not an edge"),
        ("--closures -", "standard input cannot hold both"),
    ],
)
def test_errors_leave_no_answer(run, flags, message):
    files = {"q": "source,target,scenario / a,z,small / a,z,huge", "none": "scenario,link"}
    said = run(f"query o {flags}", 1, **files)
    assert (said.out, message in said.err) == ("", True)


def test_closures_in_a_code_page(shell):
    shell("build g.csv --weight -o o", g=ROUTES)
    Path("c.csv").write_text("scenario,link\ncrue d'été,p\n", "latin-1")
    said = shell("path o -s a -t z --closures c.csv --encoding latin-1")
    assert (said.column("scenario"), said.column()) == (["crue d'été"] * 3, ["0", "2", "4"])


@pytest.mark.parametrize("names", [("1", "2"), ("01", "1"), ("1.5", "2"), ("1", "x"), ("=a", "b")])
def test_scenarios_that_look_like_numbers(shell, names):
    shell("build g.csv --weight -o o", g=ROUTES)
    files = {"c": "scenario,link,vertex / {},p, / {},,z", "q": "s,t,scenario / a,z,{1} / a,z,{0}"}
    files = {stem: text.format(*names) for stem, text in files.items()}
    assert shell("query o q.csv --closures c.csv", **files).column() == ["inf", "4"]


@pytest.mark.parametrize("memory", ["1", "1G"])
def test_random_scenarios_and_rows_against_a_plain_search(shell, memory):
    for seed in range(8):
        case, rng = random_links(seed, zones=seed % 2), random.Random(seed)
        fo.build_to("o", case.graph(), overwrite=True)
        links = range(len(case.rows))
        scenarios = [rng.sample(links, 2) for _ in range(3)]
        rows = [(*rng.choices(range(case.n), k=2), rng.choice(links)) for _ in range(20)]
        c = [f"{at},{link}" for at, closed in enumerate(scenarios) for link in closed]
        q = [",".join(map(str, row)) for row in rows]
        files = {"c": " / ".join(["scenario,link", *c]), "q": " / ".join(["s,t,link", *q])}
        said = shell(f"query o q.csv --closures c.csv --memory {memory}", **files)
        truth = [case.distances(s, [*closed, x])[t] for s, t, x in rows for closed in scenarios]
        assert list(map(float, said.column())) == truth
