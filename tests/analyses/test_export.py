"""Results in files, read back by the tools that planners use."""

import json
import math

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely

import fastoracle as fo
from fastoracle import export
from tests.link_cases import random_links

MAPPED = [".gpkg", ".geojson", ".parquet", ".geoparquet"]
LINES = [
    "LINESTRING (500000 5800000, 500050 5800020, 500100 5800000)",
    "LINESTRING (500000 5800000, 500050 5799900, 500100 5800000)",
    "LINESTRING (500100 5800100, 500100 5800000)",
    "LINESTRING (500100 5800100, 500200 5800100)",
]


def streets(crs="EPSG:25832", lines=LINES, **columns):
    """Two twins from 1 to 2, then 3 and 4. The line of the third is drawn from its `to`."""
    table = {"link_id": [40, 10, 30, 20], "from": [1, 1, 2, 3], "to": [2, 2, 3, 4]}
    table |= {"length": [5.0, 9.0, 2.0, 1.5], "street": ["Öst", "=1+1", None, 'a "b", c']}
    return gpd.GeoDataFrame(table | columns, geometry=shapely.from_wkt(lines), crs=crs)


def graph_of(frame):
    return fo.as_graph(pa.table(frame.to_arrow()), weight="length", parallel="keep")


def read_back(path):
    return gpd.read_parquet(path) if "parquet" in path.suffix else gpd.read_file(path)


@pytest.mark.parametrize("suffix", MAPPED)
@pytest.mark.parametrize("crs", ["EPSG:25832", "EPSG:3857"])
def test_rows_keep_their_columns_shapes_and_system(tmp_path, suffix, crs):
    frame, path = streets(crs), tmp_path / f"ranked{suffix}"
    export(graph_of(frame), pa.table({"link": [20, 40, 10], "harm": [0.1, 2.0, 3.0]}), path)
    back, expected = read_back(path), frame.iloc[[3, 0, 1]]
    assert back.crs == frame.crs
    assert back["harm"].tolist() == [0.1, 2.0, 3.0]
    for name in frame.columns:
        assert back[name].tolist() == expected[name].tolist()


@pytest.mark.parametrize(("suffix", "delimiter"), [(".csv", ","), (".tsv", "\t")])
def test_text_holds_wkt_and_no_formula(tmp_path, suffix, delimiter):
    frame, path = streets(), tmp_path / f"ranked{suffix}"
    export(graph_of(frame), pa.table({"link": frame["link_id"].tolist()}), path)
    back = pd.read_csv(path, sep=delimiter)
    assert back["geometry"].tolist() == LINES
    assert back["street"].tolist()[:2] == ["Öst", "'=1+1"]


def test_a_result_never_replaces_a_column_of_the_input(tmp_path):
    result = pa.table({"link": [40], "length": [5], "street": ["other"]})
    export(graph_of(streets()), result, tmp_path / "r.csv")
    [row] = pd.read_csv(tmp_path / "r.csv").to_dict("records")
    assert (row["street"], row["new_street"], "new_length" in row) == ("Öst", "other", False)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
def test_columns_that_gdal_would_take_for_its_own(tmp_path, suffix):
    odd = {"fid": ["a"] * 4, "geom": [1] * 4, "STREET": [2] * 4, "osmid": [[1, 2]] * 4}
    path = tmp_path / f"gpkg r{suffix}"
    export(graph_of(streets(big=[2**63 - 1] * 4, **odd)), pa.table({"link": [40, 10]}), path)
    row = read_back(path).iloc[0]
    assert (row["fid"], row["geom"], row["STREET_2"]) == ("a", 1, 2)
    assert int(row["big"]) == 2**63 - 1
    assert (json.loads(row["osmid"]) if suffix == ".gpkg" else row["osmid"]) in ([1, 2], "[1, 2]")


def test_no_way_round_survives_every_format(tmp_path):
    graph, result = graph_of(streets()), pa.table({"link": [40, 30], "detour": [9, math.inf]})
    for suffix in MAPPED:
        export(graph, result, tmp_path / f"r{suffix}")
    assert read_back(tmp_path / "r.gpkg")["detour"].tolist() == [9, math.inf]
    assert read_back(tmp_path / "r.parquet")["detour"].tolist() == [9, math.inf]
    strict = json.loads((tmp_path / "r.geojson").read_text("utf-8"), parse_constant=pytest.fail)
    cut = strict["features"][1]["properties"]
    assert (cut["detour"], cut["detour_is_infinite"]) == (None, True)


def test_missing_split_and_raised_lines(tmp_path):
    split = "MULTILINESTRING Z ((500100 5800100 1, 500150 5800100 2))"
    frame = streets(lines=[LINES[0], None, LINES[2], split])
    export(graph_of(frame), pa.table({"link": [10, 20]}), tmp_path / "r.gpkg")
    assert pyogrio.read_info(tmp_path / "r.gpkg")["geometry_type"] == "MultiLineString Z"
    straight, kept = read_back(tmp_path / "r.gpkg").geometry
    assert straight.equals(shapely.LineString([(500000, 5800000), (500100, 5800000)]))
    assert kept.wkt == split


def test_vertices_are_points_where_their_lines_meet(tmp_path):
    export(graph_of(streets()), pd.DataFrame({"vertex": [4, 3, 2]}), tmp_path / "r.gpkg")
    points = read_back(tmp_path / "r.gpkg").get_coordinates().to_numpy() - (500_000, 5_800_000)
    assert points.tolist() == [[200, 100], [100, 100], [100, 0]]


@pytest.mark.parametrize(("avoided", "links", "far"), [(None, [30, 40], 7), (40, [30, 10], 11)])
def test_a_route_takes_the_twin_that_is_open(tmp_path, avoided, links, far):
    export(graph_of(streets()), [3, 2, 1], tmp_path / "r.gpkg", avoid_link=avoided)
    back = read_back(tmp_path / "r.gpkg")
    assert back["link_id"].tolist() == links
    assert back[["step", "u", "v", "distance"]].to_numpy().tolist() == [
        [1, 3, 2, 2],
        [2, 2, 1, far],
    ]


@pytest.mark.parametrize("directed", [False, True])
def test_routes_are_as_long_as_a_plain_search_finds(tmp_path, directed):
    for seed in range(8):
        case = random_links(seed, size=8, directed=directed)
        oracle = fo.build(case.graph(), [0])
        for link in range(len(case.rows)):
            after = case.distances(0, [link])
            t = max(range(case.n), key=lambda t: after[t] if after[t] < math.inf else -1)
            route = oracle.path(0, t, avoid_link=link)
            export(oracle.graph, route, tmp_path / "r.parquet", avoid_link=link)
            back = pq.read_table(tmp_path / "r.parquet").to_pydict()
            assert link not in back["link"]
            assert [0, *back["distance"]][-1] == pytest.approx(after[t])


@pytest.mark.parametrize("suffix", MAPPED)
def test_no_route_is_a_layer_without_rows(tmp_path, suffix):
    export(graph_of(streets()), None, tmp_path / f"r{suffix}")
    assert len(read_back(tmp_path / f"r{suffix}")) == 0


def test_an_unknown_system_is_never_guessed(tmp_path):
    graph, result = graph_of(streets(None)), pa.table({"link": [40]})
    with pytest.warns(fo.FastOracleWarning, match="no coordinate system"):
        export(graph, result, tmp_path / "r.gpkg")
    assert read_back(tmp_path / "r.gpkg").crs is None
    export(graph, result, tmp_path / "r.gpkg", crs="EPSG:25832")
    assert read_back(tmp_path / "r.gpkg").crs == "EPSG:25832"


@pytest.mark.parametrize(
    ("result", "name", "message"),
    [
        ({"link": [0]}, "r.gpkg", "needs geometry"),
        ({"link": [0]}, "r.shp", "are written as"),
        ({"link": [7]}, "r.csv", "7 is not a link"),
        ([1, 3], "r.csv", "is not an edge"),
        (5, "r.csv", "is a table"),
    ],
)
def test_refusals_leave_an_older_file(tmp_path, result, name, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(fo.FastOracleError, match=message):
        export(fo.as_graph([(1, 2), (2, 3)]), result, tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize("suffix", MAPPED[:3])
@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("osmnx_network.gpkg", lambda path: gpd.read_file(path, layer="edges")),
        ("ra2ce_lines.geojson", gpd.read_file),
        ("ra2ce_network.feather", gpd.read_feather),
    ],
)
def test_real_networks_come_back_as_they_were(real_networks, tmp_path, name, read, suffix):
    given, graph = read(real_networks / name), fo.read_graph(real_networks / name, weight=True)
    detours = fo.detours(graph)
    export(graph, detours, tmp_path / f"r{suffix}")
    back = read_back(tmp_path / f"r{suffix}")
    assert back.crs.equals(given.crs, ignore_axis_order=True)
    assert back.geometry.geom_equals_exact(given.geometry, 1e-9, align=False).all()
    assert set(given.columns) - {""} <= set(back.columns)
    assert back["detour"].fillna(math.inf).tolist() == pytest.approx(detours["detour"].to_pylist())
