"""The command `access`, from files of places to a terminal, a file or a map."""

import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest
import shapely
from matplotlib.image import imread

FILES = {
    "roads": "id,from,to,km / R1,a,b,1 / R2,b,c,2 / R3,c,d,1 / R4,a,c,9 / R5,x,y,1",
    "people": "vertex,population / b,100 / c,20 / d,3 / x,4000",
    "floods": "scenario,link / small,R2 / large,R2 / large,R3",
    "places": "id,lon,lat / a,5,52 / b,5.01,52 / c,5.02,52.01 / d,5.03,52 / "
    "x,5,52.02 / y,5.01,52.02",
}
COMMAND = "access roads.csv --weight km --nearest a"


@pytest.fixture
def terminal(shell, monkeypatch):
    def terminal(command):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        return [" ".join(line.split()) for line in shell(command, **FILES).out.splitlines()]

    return terminal


def test_a_terminal_counts_people_before_and_after(terminal):
    assert terminal(f"{COMMAND} --demand people.csv --closures floods.csv --within 3 --top 2") == [
        "Lose the most:",
        "scenario vertex volume facility before after facility after",
        *("large d 3 a 4 inf", "small c 20 a 3 9 a", "and 2 more; see --top and --output", ""),
        "4 places, with a volume of 4,123:",
        "cut off farther beyond 3 within 3 mean distance",
        "before 4,000 0 3 120 1.398",
        "small 4,000 23 23 100 2.52",
        "large 4,003 20 20 100 2.333",
    ]
    assert terminal(COMMAND)[-4:] == [
        *("6 places:", "cut off farther mean distance"),
        *("before 2 0 2", "each one's worst link 3 2 6.667"),
    ]


def test_a_pipe_gets_every_row_and_the_counts_go_beside_it(shell):
    said = shell(f"{COMMAND} --demand people.csv --within 3", **FILES)
    assert said.out.splitlines() == [
        "vertex,volume,facility,before,after,facility_after,link",
        *("b,100,a,1,11,a,R1", "c,20,a,3,9,a,R1", "d,3,a,4,inf,,R3", "x,4000,,inf,inf,,"),
    ]
    assert "beyond 3" in said.err
    assert shell(f"{COMMAND} --top 2").column("vertex") == ["d", "b"]
    shell("build roads.csv --weight km --sources b -o o")
    assert shell("access o --nearest a --demand people.csv").out == said.out


def test_outward(shell):
    command = "access line.csv --directed --nearest 1"
    assert shell(command, line="from,to / 1,2").column("before") == ["0", "inf"]
    assert shell(f"{command} --outward").column("before") == ["0", "1"]


def test_points_and_polygons_to_points_and_a_map(shell):
    shell(COMMAND, **FILES, clinics="name,lon,lat / North,5.0001,52")
    homes = gpd.GeoDataFrame({"pop": [7, 8]}, geometry=shapely.points([5.03, 5.01], 52), crs=4326)
    homes.to_crs(28992).to_file("homes.shp")
    gpd.GeoSeries([shapely.box(5.024, 52, 5.026, 52.01)], crs=4326).to_file("flood.geojson")
    places = "--coordinates places.csv --nearest clinics.csv --demand homes.shp"
    for name in "a.gpkg", "a.png":
        shell(f"access roads.csv --weight km {places} --closures flood.geojson -o {name}")
    found = gpd.read_file("a.gpkg")
    assert (found.crs, list(found["pop"]), list(found["after"])) == (28992, [7, 8], [np.inf, 1])
    assert list(found.geometry) == list(gpd.read_file("homes.shp").geometry)
    assert imread("a.png").std() > 0
    said = shell(f"impact roads.csv --weight km {places} --closures flood.geojson")
    assert said.column("disconnected") == ["7"]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--within far", 2, "expected a distance"),
        ("--within -1", 2, "expected a distance"),
        ("--demand people.csv -o people.csv", 1, "people.csv"),
        ("-o a.gpkg", 1, "needs geometry"),
        ("--nearest moon", 1, "--nearest: 'moon' is not a vertex"),
    ],
)
def test_refusals(shell, flags, status, message):
    assert message in shell(f"{COMMAND} {flags}", status, **FILES).err


def test_points_in_a_process_of_its_own(shell):
    """There the command hides some of scipy, to start sooner."""
    shell(COMMAND, **FILES, clinics="lon,lat / 5.0001,52")
    command = "access roads.csv --coordinates places.csv --nearest clinics.csv --demand people.csv"
    lines = subprocess.check_output(
        [sys.executable, "-m", "fastoracle", *command.split()], text=True
    )
    assert lines.splitlines()[1].startswith("b,100,a,1,2,")


def test_crs_names_the_system_of_a_graph_that_has_none(shell):
    roads = 'from,to,geometry / 1,2,"LINESTRING (500000 0, 500900 0)"'
    command = "access lines.csv --nearest clinics.csv"
    said = shell(command, 1, lines=roads, clinics="lon,lat / 9.007,0")
    assert "the graph has no coordinate system" in said.err
    assert shell(f"{command} --crs EPSG:32632").column("facility") == ["2", "2"]
