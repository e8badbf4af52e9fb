"""The ways in which flags and query files name what fails. None may be dropped in silence."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._querying import query_file
from tests.link_cases import random_links

GRID = "link_id,from_bus,to_bus,length_km / 70,0,1,1 / 71,1,2,1 / 72,0,2,5"
PARALLEL = "from,to,length / 1,2,4 / 2,1,9 / 2,3,1"
KEYED = "u,v,key,length / 1,2,7,4 / 2,1,7,4 / 1,2,3,9 / 2,1,3,9"
NUMBERED = "id,source,target,cost / 70,0,1,1 / 71,1,2,1 / 72,0,2,5"
NAMED = "name,bus0,bus1,length / L0,0,1,1 / L1,1,2,1 / L2,0,2,5"


@pytest.fixture
def ask(shell):
    def ask(graph, queries, flags="", status=0):
        shell(f"build g.csv --weight {flags} -o o", g=graph)
        return shell("query o q.csv", status, q=queries)

    return ask


@pytest.mark.parametrize(
    ("graph", "queries", "distances"),
    [
        (GRID, "source,target,from_bus,to_bus / 0,2,1,2 / 0,2,,", "5 2"),
        (GRID, "From Bus,To Bus,origin,destination / 2,1,0,2", "5"),
        (GRID, "source,target,failed_from_bus,failed_to_bus / 0,2,1,2", "5"),
        (GRID, "source,target,avoid_from,avoid_to / 0,2,1,2", "5"),
        (GRID, "source,target,link_id / 0,2,71 / 0,2, / 0,2,72", "5 2 2"),
        (GRID, "link,source,target,x / 70.0,0,2,0.5", "5"),
        (GRID, "source,target,u,v,avoid_link / 0,2,,,71 / 0,2,0,1, / 0,2,,,", "5 5 2"),
        (GRID, "source,target,u,v,key / 0,2,1,2,abc", "5"),
        (GRID, "from_bus,to_bus,source,target,link_id / 1,2,0,2,71", "5"),
        (NAMED, "name,source,target / L1,0,2", "5"),
        (NUMBERED, "source,target,link_id / 0,2,71", "5"),
        (PARALLEL, "source,target,from,to / 1,3,2,3", "inf"),
        (PARALLEL, "source,target,link / 1,2,0 / 1,2,1", "9 4"),
        (PARALLEL, "source,target,u,v,link / 1,2,1,2,0 / 1,2,1,2,1", "9 4"),
        (PARALLEL, "source,target,u,v,key / 1,2,1,2,0 / 1,2,1,2,1 / 1,2,2,1,0 / 1,2,,,", "9 4 9 4"),
        (KEYED, "source,target,u,v,key / 1,2,1,2,7 / 1,2,2,1,7 / 1,2,1,2,3", "9 9 4"),
    ],
)
@pytest.mark.parametrize("flags", ["--all-sources --parallel keep", ""])
def test_columns_that_name_a_failure(ask, graph, queries, distances, flags):
    said = ask(graph, queries, flags)
    assert (said.column(), said.err) == (distances.split(), "")


@pytest.mark.parametrize(
    ("graph", "queries", "distance", "warning"),
    [
        (GRID, "source,target,bus0,bus1 / 0,2,1,2", "2", "nothing fails"),
        (GRID, "source,target,von,nach / 0,2,1,2", "2", "nothing fails"),
        (GRID, "source,target,from_bus / 0,2,1", "2", "nothing fails"),
        (GRID, "source,target,outage / 0,2,71", "2", "nothing fails"),
        (GRID, "source,target,u,v,u2,v2 / 0,2,1,2,0,2", "5", "['u2', 'v2'] fail nothing"),
        (GRID, "source,target,link,link_2 / 0,2,71,72", "5", "['link_2'] fail nothing"),
        (GRID, "source,target,u,v,link / 0,2,1,2,72", "5", "line 2: the link has other ends"),
        (NUMBERED, "id,source,target / 71,0,2", "2", "nothing fails, as ['id']"),
        (NUMBERED, "source,target,id / 0,2,71", "5", "'id' is read as the link that fails"),
        (NUMBERED, "origin,destination,source,target / 1,2,0,2", "2", "nothing fails"),
        (NAMED, "source,target,name / 0,2,my trip", "2", "nothing fails, as ['name']"),
        (PARALLEL, "source,target,link_id / 1,2,0", "9", "counts its rows from 0"),
    ],
)
def test_doubtful_columns_are_reported(ask, graph, queries, distance, warning):
    said = ask(graph, queries)
    assert said.column() == [distance]
    assert warning in said.err


@pytest.mark.parametrize(
    ("graph", "queries", "message"),
    [
        (GRID, "source,target,link_id / 0,2,71 / 0,2,1", "line 3: 1 is not a link of the graph"),
        (GRID, "source,link,note / 0,a,b", "line 1: expected the columns source,target"),
        (NAMED, "target,x / a,b", "expected the columns source,target"),
        (GRID, "source,target,link,vertex / 0,2,71,1", "either a link or a vertex, not both"),
        (PARALLEL, "source,target,from,to / 1,2,1,3", "line 2: (1, 3) is not an edge"),
        (
            PARALLEL,
            "source,target,u,v,key / 1,2,1,2,2",
            "(1, 2, 2) is not a link of the graph, whose",
        ),
        (KEYED, "source,target,u,v,key / 1,2,1,2,0", "line 2: (1, 2, 0) is not a link"),
    ],
)
def test_unknown_failures(ask, graph, queries, message):
    said = ask(graph, queries, status=1)
    assert (said.out, message in said.err) == ("", True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("memory", ["1", "1G"])
def test_each_link_by_number_and_by_key(shell, directed, memory):
    for seed in range(6):
        case = random_links(seed, directed=directed, zones=seed % 2)
        fo.build_to("o", case.graph(), overwrite=True)
        ends = [row[:2] if directed else sorted(row[:2]) for row in case.rows]
        asked = [
            (s, t, at) for s in range(case.n) for t in range(case.n) for at in range(len(ends))
        ]
        s, t, links = map(list, zip(*asked, strict=True))
        truth = {(x, at): case.distances(x, [at]) for x, at in set(zip(s, links, strict=True))}
        keyed = np.array([(*pair, ends[:at].count(pair)) for at, pair in enumerate(ends)])[links]
        for failure in {"link": links}, dict(zip(("u", "v", "key"), keyed.T, strict=True)):
            pq.write_table(pa.table({"source": s, "target": t, **failure}), "q.parquet")
            shell(f"query o q.parquet --memory {memory} -o a.parquet")
            answers = pq.read_table("a.parquet")["distance"].to_pylist()
            assert answers == [truth[x, at][y] for x, y, at in asked]


def test_a_link_by_its_flag(shell):
    shell("build g.csv --weight -o o", g=NAMED)
    assert shell("query o -s 0 -t 2 --avoid-link L1").out == "5\n"
    assert shell("query o -s 0 -t 2 --avoid-link L1 -o -").out.split() == [
        "source,target,link,distance",
        "0,2,L1,5",
    ]
    assert shell("path o -s 0 -t 1 --avoid-link L0").column() == ["0", "5", "6"]
    assert "--avoid-link: 'L9' is not a link" in shell("path o -s 0 -t 1 --avoid-link L9", 1).err
    assert "3, named by 'name'" in shell("info o").out


def test_labels_may_start_with_a_dash(shell):
    shell("build g.csv -o o", g="u,v / a,-5x / -5x,-b / -b,a")
    assert shell("query o -s -5x -t a --avoid-edge a -5x").out == "2\n"
    assert "'-6x' is not a vertex" in shell("query o -s a -t a --avoid-edge -6x a", 1).err
    assert "expected 2 arguments" in shell("query o --avoid-edge a -s a -t a", 2).err


@pytest.mark.parametrize(
    ("failure", "links"), [("", [0, 2]), ("--avoid-link 0", [1, 2]), ("--avoid-edge 2 1", [1, 2])]
)
def test_a_route_for_a_map_takes_the_twin_that_is_open(shell, failure, links):
    files = {"g": PARALLEL, "xy": "id,lon,lat / 1,0,0 / 2,0,1 / 3,1,1"}
    shell("build g.csv --weight --parallel keep --coordinates xy.csv -o o", **files)
    shell(f"path o -s 1 -t 3 {failure} -o route.geojson")
    features = json.loads(Path("route.geojson").read_text())["features"]
    assert [feature["properties"]["link"] for feature in features] == links
    assert features[-1]["geometry"]["coordinates"] == [[0, 1], [1, 1]]


def test_a_store_that_is_replaced_meanwhile_is_not_called_damaged(shell, monkeypatch):
    shell("build g.csv --weight --all-sources -o o", g=GRID)
    read = query_file.read_queries

    def read_slowly(*arguments, **options):
        fo.build_to("o", [(0, 1), (1, 2)], [0, 1, 2], overwrite=True)
        return read(*arguments, **options)

    monkeypatch.setattr(query_file, "read_queries", read_slowly)
    said = shell("query o q.csv", 1, q="source,target / 0,2 / 1,2")
    assert "o was replaced while it was being read" in said.err
