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
    """Two links from 1 to 2, then 3 and 4. The line of the third is drawn from its `to`."""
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
    export(graph_of(frame), pa.table({"link": [20, 40, 10], "cost": [0.1, 2.0, 3.0]}), path)
    back, expected = read_back(path), frame.iloc[[3, 0, 1]]
    if suffix == ".geojson":  # RFC 7946 allows only degrees
        assert "crs" not in json.loads(path.read_text("utf-8"))
        assert back.crs == "EPSG:4326"
        assert back.to_crs(crs).geom_equals_exact(expected.geometry, 1e-5, align=False).all()
        expected = expected.drop(columns="geometry")
    else:
        assert back.crs == frame.crs
    assert back["cost"].tolist() == [0.1, 2.0, 3.0]
    for name in expected.columns:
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
def test_a_route_takes_the_parallel_link_that_is_open(tmp_path, avoided, links, far):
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


@pytest.mark.parametrize("suffix", [".gpkg", ".parquet", ".csv"])
def test_routes_run_in_the_direction_of_travel(tmp_path, suffix):
    parts = "MULTILINESTRING ((500150 5800100, 500200 5800100), (500100 5800100, 500150 5800100))"
    oracle, path = fo.build(graph_of(streets(lines=[*LINES[:3], parts]))), tmp_path / f"r{suffix}"
    export(oracle, oracle.routes([1, 4], [4, 1], avoid_link=[10, 40]), path)
    back = pd.read_csv(path) if suffix == ".csv" else read_back(path)
    assert back[["trip", "link_id"]].to_numpy().T.tolist() == [
        [0, 0, 0, 1, 1, 1],
        [40, 30, 20, 20, 30, 10],
    ]
    lines = shapely.from_wkt(back["geometry"]) if suffix == ".csv" else back.geometry
    places = {1: [0, 0], 2: [100, 0], 3: [100, 100], 4: [200, 100]}
    for line, u, v in zip(lines, back["u"], back["v"], strict=True):
        points = shapely.get_coordinates(line) - (500_000, 5_800_000)
        assert points[[0, -1]].tolist() == [places[u], places[v]]


def test_a_route_over_a_new_link(tmp_path):
    view = fo.build(graph_of(streets()), [4]).with_links([(2, 4, 1)]).with_weights({40: 20})
    for result in view.routes(4, 1), view.path(4, 1):
        export(view, result, tmp_path / "r.gpkg")
        back = read_back(tmp_path / "r.gpkg")
        assert back["link"].tolist() == [41, 10]
        assert back["street"].isna().tolist() == [True, False]
        assert back.geometry[0].equals(shapely.LineString([(500100, 5800000), (500200, 5800100)]))


def test_flows_stand_beside_the_input_and_a_new_link_is_straight(tmp_path):
    graph = graph_of(streets().rename(columns={"from": "u", "to": "v"}))
    plan = {"scenario": ["ford"], "new_u": [1], "new_v": [4], "new_weight": [1]}
    export(graph, fo.flows(graph, demand=[(1, 4, 7)], closures=plan), tmp_path / "r.gpkg")
    back = read_back(tmp_path / "r.gpkg")
    assert back["link_id"].fillna(0).tolist() == [40, 30, 20, 0]
    assert (back["forward_after"].tolist(), back["v"].tolist()) == ([0, 0, 0, 7], [2, 3, 4, 4])
    assert back.geometry[3].wkt == "LINESTRING (500000 5800000, 500200 5800100)"
    assert "new_u" not in back


def test_flows_keep_the_columns_of_a_table_without_ids(tmp_path):
    graph = fo.as_graph(pd.DataFrame({"from": [1, 2], "to": [2, 3], "lanes": [4, 2]}))
    export(graph, fo.flows(graph, capacity="lanes").take([1]), tmp_path / "r.csv")
    [row] = pd.read_csv(tmp_path / "r.csv").to_dict("records")
    assert (row["link"], row["lanes"], row["utilisation"]) == (1, 2, 1)


def test_a_trip_that_no_link_matters_to_has_no_shape(tmp_path):
    oracle = fo.build(graph_of(streets()), [1])
    export(oracle, oracle.worst_case(1, [2, 1]).to_pandas(), tmp_path / "r.gpkg")
    back = read_back(tmp_path / "r.gpkg")
    assert (back.geometry[0].wkt, back.geometry[1], back["street"][0]) == (LINES[0], None, "Öst")


def test_pieces_of_a_split_line_have_their_own_part(tmp_path):
    lines = ["LINESTRING (0 0, 10 5, 20 0, 50 0)", "LINESTRING (20 0, 20 30)"]
    frame = gpd.GeoDataFrame(
        {"name": ["High", "Side"]}, geometry=shapely.from_wkt(lines), crs=25832
    )
    graph = fo.as_graph(frame, weight=True, split=True)
    export(graph, fo.detours(graph), tmp_path / "r.gpkg")
    back = read_back(tmp_path / "r.gpkg")
    assert back["name"].tolist() == ["High", "High", "Side"]
    parts = ["LINESTRING (0 0, 10 5, 20 0)", "LINESTRING (20 0, 50 0)", lines[1]]
    assert back.geometry.to_wkt().tolist() == parts
    assert back["length"].tolist() == pytest.approx(back.geometry.length.tolist(), rel=1e-2)


def test_a_scenario_is_the_lines_that_it_changes(tmp_path):
    graph = graph_of(streets())
    closures = {"scenario": ["a", "a", "b"], "link": [40, 20, None], "vertex": [None, None, 3]}
    ranked = fo.impact(graph, closures=closures).take([1, 0])
    export(graph, ranked, tmp_path / "r.gpkg", closures=closures)
    back = read_back(tmp_path / "r.gpkg")
    assert back["scenario"].tolist() == ["b", "a"]
    assert [[part.wkt for part in row.geoms] for row in back.geometry] == [LINES[2:], LINES[::3]]
    with pytest.raises(fo.FastOracleError, match="closures="):
        export(graph, ranked, tmp_path / "r.gpkg")


def test_affected_vertices_are_points(tmp_path):
    oracle = fo.build(graph_of(streets()), [1])
    export(oracle, oracle.affected(1, avoid_link=30), tmp_path / "r.gpkg")
    points = read_back(tmp_path / "r.gpkg").get_coordinates().to_numpy() - (500_000, 5_800_000)
    assert points.tolist() == [[100, 100], [200, 100]]


@pytest.mark.parametrize("suffix", [".gpkg", ".parquet", ".csv"])
def test_access_goes_back_onto_the_users_points(tmp_path, suffix):
    graph, path = graph_of(streets()), tmp_path / f"r{suffix}"
    places = gpd.points_from_xy([500210, 500090], [5800110, 5800010], crs=25832).to_crs(4326)
    homes = gpd.GeoDataFrame({"village": ["far", "near"], "population": [30, 4]}, geometry=places)
    export(graph, fo.access(graph, nearest=[1], demand=homes).take([1, 0]), path)
    back = pd.read_csv(path) if suffix == ".csv" else read_back(path)
    assert (back["village"].tolist(), back["after"].tolist()) == (["near", "far"], [9, math.inf])
    points = shapely.from_wkt(back["geometry"]) if suffix == ".csv" else back.geometry.array
    assert shapely.equals_exact(points, places[::-1], 1e-12).all()
    assert suffix == ".csv" or back.crs == homes.crs


def test_access_by_vertex_is_points_and_not_the_worst_links(tmp_path):
    graph = graph_of(streets())
    export(graph, fo.access(graph, nearest=[1]), tmp_path / "r.gpkg")
    assert read_back(tmp_path / "r.gpkg").geometry.x.tolist() == [500000, 500100, 500100, 500200]


def test_ids_like_formulas_survive_two_rounds_of_csv(tmp_path):
    ids, ends = ["=A1", "-L2", "'=x"], {"u": ["=a", "+b", "@c"], "v": ["+b", "@c", "=a"]}
    graph = fo.as_graph(pa.table({"id": ids, **ends}))
    for name in "first.csv", "second.csv":
        export(graph, graph.links, tmp_path / name)
        graph = fo.read_graph(tmp_path / name)
        assert graph.links.to_pydict() == {"link": ids, **ends}
    assert (tmp_path / "second.csv").read_text() == (tmp_path / "first.csv").read_text()


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
def test_a_nul_is_refused_where_it_would_cut_text_short(tmp_path, suffix):
    graph = graph_of(streets(link_id=["a", "a\0b", "c", "d"]))
    with pytest.raises(fo.FastOracleError, match=r"NUL in 'a\\x00b', in row 1 of column 'link_id'"):
        export(graph, graph.links, tmp_path / f"r{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", MAPPED)
def test_no_route_is_a_layer_without_rows(tmp_path, suffix):
    export(graph_of(streets()), None, tmp_path / f"r{suffix}")
    assert len(read_back(tmp_path / f"r{suffix}")) == 0


def test_a_local_system_cannot_become_degrees(tmp_path):
    graph = graph_of(streets('LOCAL_CS["site",UNIT["metre",1]]'))
    with pytest.raises(fo.FastOracleError, match="not tied to the Earth"):
        export(graph, graph.links, tmp_path / "r.geojson")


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
        (5, "r.csv", "a path or a table"),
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
    given = given.to_crs("EPSG:4326") if suffix == ".geojson" else given
    assert back.crs.equals(given.crs, ignore_axis_order=True)
    assert back.geometry.geom_equals_exact(given.geometry, 1e-9, align=False).all()
    assert set(given.columns) - {""} <= set(back.columns)
    assert back["detour"].fillna(math.inf).tolist() == pytest.approx(detours["detour"].to_pylist())
