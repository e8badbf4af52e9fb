"""The flags that several commands share reach the calls behind them."""

import json
import sys
from pathlib import Path

import pytest

import fastoracle as fo
from fastoracle._cli.messages import with_flags

ROADS = "id,from,to,km / p,a,b,1 / q,b,z,1 / r,a,z,9 / s,z,y,1"
CHANGES = (
    "scenario,link,factor,new_weight,new_u,new_v"
    " / slow,q,3,,, / fast,r,,0.5,, / bypass,,,1.5,a,y / shut,q,,,,"
)


@pytest.mark.parametrize("layout", ["hubs", "overlay"])
def test_scenarios_that_reweigh_and_add(shell, layout):
    assert "any pair" in shell(f"build g.csv --weight km --layout {layout} -o o", g=ROADS).out
    expected, files = ["5", "1.5", "1.5", "10"], {"c": CHANGES, "q": "source,target / a,y"}
    assert shell("query o -s a -t y --closures c.csv", **files).column() == expected
    assert shell("query o q.csv --closures c.csv").column() == expected
    said = shell("path o -s a -t y --closures c.csv --avoid-link r")
    routes = {}
    for scenario, vertex in zip(said.column("scenario"), said.column("vertex"), strict=True):
        routes[scenario] = routes.get(scenario, "") + vertex
    assert routes == {"slow": "abzy", "fast": "abzy", "bypass": "ay"}
    shell("plot o -s a -t y --closures c.csv -o routes.png")
    assert Path("routes.png").stat().st_size


def test_info_on_an_overlay(shell):
    shell("build g.csv --weight km --layout overlay --all-sources -o o", g=ROADS)
    facts = dict(line.split(maxsplit=1) for line in shell("info o").out.splitlines())
    assert (facts["layout"], facts["sources"]) == ("overlay", "every vertex")


def test_a_cache_of_tables(shell):
    shell("build g.csv --weight km --sources a -o o", g=ROADS)
    for _ in range(2):
        assert shell("query o -s a -t y --avoid-link q --cache c").out == "10\n"
    assert any(Path("c").iterdir())
    assert "--source: 'b' is not a source" in shell("path o -s b -t y --cache c", 1).err


def test_how_a_file_was_read_is_told_to_a_person(shell, monkeypatch):
    assert shell("build g.csv --weight km -o o", g=ROADS).err == ""
    reading = with_flags(fo.read_graph("g.csv", weight="km").reading)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert shell("info g.csv --weight km") == (f"{reading}\n", "")
    assert shell("detours g.csv --weight km").err.startswith(reading.replace("\n", ""))


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize(
    ("flags", "vertices"), [("", 6), ("--split", 7), ("--split --tolerance 2", 6)]
)
def test_lines_that_cross_or_nearly_meet(shell, flags, vertices):
    lines = [[0, 1], [1, 1], [2, 1]], [[1, 0], [1, 1], [1, 2]], [[2.00001, 1], [3, 1]]
    shapes = [{"type": "LineString", "coordinates": line} for line in lines]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    Path("g.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert f" {vertices} vertices" in shell(f"build g.geojson --sources 0 {flags} -o o").out


def test_options_are_spelled_as_flags():
    said = "try split=True, tolerance=0.01 or weight='time'; 'split=True' is a label"
    assert (
        with_flags(said)
        == "try --split, --tolerance 0.01 or --weight time; 'split=True' is a label"
    )
