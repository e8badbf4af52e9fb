"""Layers of lines: where they join, against a plain reading point by point."""

import itertools
import json
import math
from collections import Counter

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from shapely import LineString, MultiLineString

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._tabular import geometry, polylines
from tests.readers.meaning import advice_in, arcs_of, distance, heard

MAIN, SIDE = [(0, 0), (100, 0), (300, 0)], [(100, 0), (100, 50)]


def layer(*lines, crs=32632, **columns):
    shapes = [LineString(line) if isinstance(line, list) else line for line in lines]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)


def quietly(frame, **options):
    return heard(fo.as_graph, frame, **options)[0]


def n_pieces(graph):
    return nx.number_connected_components(graph.to_networkx().to_undirected())


def places(graph):
    table = graph.coordinates.to_pydict()
    return dict(zip(table["vertex"], zip(table["x"], table["y"], strict=True), strict=True))


def random_lines(random, side, count):
    def point():
        return tuple(random.integers(0, side, 2).tolist())

    lines = ([point() for _ in range(random.integers(2, 6))] for _ in range(count))
    return [line for line in lines if len(set(line)) > 1]


@pytest.mark.parametrize("seed", range(40))
def test_splitting_keeps_the_distances_of_the_graph_of_all_points(seed):
    random = np.random.default_rng(seed)
    lines = random_lines(random, 6, 8)
    heights = random.integers(0, 1 + seed % 2, len(lines)) * 5
    codes = random.choice([-1, 0, 1], len(lines))
    minutes = random.integers(1, 20, (2, len(lines)))
    lines = [[(*point, z) for point in line] for line, z in zip(lines, heights, strict=True)]
    frame = layer(*lines, dir=codes, time_ab=minutes[0], time_ba=minutes[1])
    graph = quietly(frame, split=True, weight="time", directed=True)

    plain = nx.MultiDiGraph()
    for line, code, there, back in zip(lines, codes, *minutes, strict=True):
        for a, b in itertools.pairwise(line):
            share = math.dist(a, b) / LineString(line).length
            plain.add_weighted_edges_from([(a, b, there * share)] * int(code >= 0))
            plain.add_weighted_edges_from([(b, a, back * share)] * int(code <= 0))
    links, at = graph.links.to_pydict(), places(graph)
    point = {
        vertex: (*at[vertex], heights[row])
        for end in "uv"
        for vertex, row in zip(links[end], links["row"], strict=True)
    }
    visits = Counter(p for line in lines for p, _ in itertools.groupby(line))
    ends = {line[end] for line in lines for end in (0, -1)}
    assert sorted(point.values()) == sorted(ends | {p for p in visits if visits[p] > 1})
    ours = graph.to_networkx()
    for source in point:
        found = nx.single_source_dijkstra_path_length(ours, source)
        truth = nx.single_source_dijkstra_path_length(plain, point[source])
        assert {point[x]: d for x, d in found.items()} == pytest.approx(
            {p: d for p, d in truth.items() if p in point.values()}
        )


@pytest.mark.parametrize(
    ("crs", "origin"),
    [(32632, (500_000, 5e6)), (2263, (1e6, 2e5)), (4326, (179.9999, 70)), (3857, (0, 8.4e6))],
)
def test_tolerance_joins_the_ends_within_so_many_metres(crs, origin):
    random, geod = np.random.default_rng(1), pyproj.Geod(ellps="WGS84")
    points = origin + random.random((160, 2)) * (0.0009 if crs == 4326 else 100)
    points[:, 0] -= 360 * ((crs == 4326) & (points[:, 0] > 180))
    degrees = np.column_stack(
        pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*points.T)
    )
    near = nx.empty_graph(len(points))
    for a, b in itertools.combinations(range(len(points)), 2):
        unit = {32632: 1, 2263: 1200 / 3937}.get(crs)
        gap = (
            math.dist(points[a], points[b]) * unit
            if unit
            else geod.inv(*degrees[a], *degrees[b])[2]
        )
        near.add_edges_from([(a, b)] * int(gap <= 2))
    graph = quietly(layer(*points.reshape(-1, 2, 2).tolist(), crs=crs), tolerance=2)
    vertex = np.column_stack([graph.links["u"], graph.links["v"]]).ravel()
    groups = {frozenset(np.flatnonzero(vertex == x).tolist()) for x in vertex}
    assert groups == set(map(frozenset, nx.connected_components(near)))
    assert near.number_of_edges() > 10


RING = [(100, 50), (0, 50), (0, 0)]  # keeps the network in one piece


@pytest.mark.parametrize("others", [[], [RING]])
@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ([MAIN, SIDE], {"split"}),
        ([MAIN[:2], MAIN[1:], [(100, 0.001), (100, 50)]], {"tolerance"}),
        ([MAIN, [(100, 0.001), (100, 50)]], {"split", "tolerance"}),
    ],
)
def test_a_missed_junction_is_told_with_the_option_that_makes_it(lines, options, others):
    frame = layer(*lines, *others)
    _, said = heard(fo.as_graph, frame, weight=True)
    advice = advice_in(said)
    assert advice.keys() == options
    graph = fo.as_graph(frame, weight=True, **advice)
    vertex = {place: label for label, place in places(graph).items()}
    assert distance(graph, vertex[300, 0], vertex[100, 50]) == pytest.approx(250, abs=0.01)
    if others:
        assert fo.as_graph(frame, weight=True, split=False, tolerance=0).n_edges == len(frame)


def test_the_warning_about_pieces_names_both_options():
    _, said = heard(fo.as_graph, layer(MAIN, [(0, 70), (50, 70)]), weight=True)
    assert all(part in said for part in ("2 pieces", "split=", "tolerance="))


ARMS = [[(-9, 0), (0, 0)], [(0, 0), (9, 0)], [(0, -9), (0, 0)], [(0, 0), (0, 9)]]


@pytest.mark.parametrize("options", [{}, {"split": True}, {"tolerance": 8}])
@pytest.mark.parametrize(
    "names",
    [
        ("F_ZLEV", "T_ZLEV"),
        ("from_level", "to_level"),
        ("startGradeSeparation", "endGradeSeparation"),
        ("REF_ZLEVEL", "NREF_ZLEVE"),
        None,
    ],
)
def test_a_flyover_is_no_junction(names, options):
    def crossing(level):
        levels = [(0, 0), (0, 0), (0, level), (level, 0)]
        if names:
            return layer(*ARMS, **dict(zip(names, zip(*levels, strict=True), strict=True)))
        arms = zip(ARMS, levels, strict=True)
        return layer(*([(*a, z), (*b, w)] for (a, b), (z, w) in arms))

    graph = quietly(crossing(1), **options)
    assert (graph.n_vertices, n_pieces(graph)) == (6, 2)
    assert "another level" in graph.reading
    assert fo.as_graph(crossing(0), weight=True, **options).n_vertices == 5


@pytest.mark.parametrize(("levels", "count"), [((0, 0), 1), ((1, 1), 2), ((0, 1), 2)])
def test_inner_points_are_on_the_level_of_both_ends(levels, count):
    across = [(100, -50), (100, 0), (100, 50)]
    frame = layer(MAIN, across, F_ZLEV=[None, levels[0]], T_ZLEV=[0, levels[1]], layer=[0, 1])
    assert n_pieces(quietly(frame, split=True)) == count


def test_heights_that_nearly_agree_or_are_missing_join():
    frame = layer([(0, 0, 7), (9, 0, 7.02)], [(9, 0, 7), (9, 9, 8)], [(9, 9), (0, 0)])
    assert fo.as_graph(frame, weight=True, split=True).n_vertices == 3


@pytest.mark.parametrize("levels", [[12.4, 11.2], ["low", "high"]])
def test_other_columns_named_level_part_nothing(levels):
    frame = layer(MAIN[:2], SIDE, from_level=levels, to_level=levels)
    assert fo.as_graph(frame, weight=True).n_vertices == 3


def test_degrees_that_are_labelled_as_a_projection():
    frame = layer([(9, 60), (9.001, 60)])
    with pytest.warns(fo.FastOracleWarning, match="which are degrees"):
        assert fo.as_graph(frame, weight=True).weights == pytest.approx([55.8])


def test_pieces_export_with_their_own_line_and_weight(tmp_path):
    frame = layer(MAIN, SIDE, name=["Main", "Side"], minutes=[6, 5], row=["a", "b"])
    graph = fo.as_graph(frame, split=True, weight="minutes")
    links = {"link": [0, 1, 2], "u": [0, 1, 1], "v": [1, 2, 3], "row": [0, 0, 1]}
    fo.build(graph, [0]).save(tmp_path / "oracle")
    for each in graph, fo.load(tmp_path / "oracle").graph:
        assert each.links.to_pydict() == links
        assert "pieces of rows" in each.reading
        fo.export(each, fo.detours(each).take([1, 2]), tmp_path / "out.gpkg")
        back = gpd.read_file(tmp_path / "out.gpkg")
        assert back.geometry.tolist() == [LineString(MAIN[1:]), LineString(SIDE)]
        assert back[["name", "minutes", "row"]].values.tolist() == [
            ["Main", 4, "a"],
            ["Side", 5, "b"],
        ]
        assert back.crs.to_epsg() == 32632


def test_rows_without_a_line_or_in_parts_or_out_of_service():
    parts = MultiLineString([[(300, 0), (300, 10)], [(100, 50), (100, 80)]])
    frame = layer(MAIN, None, parts, SIDE, cost=[3, None, 8, None], active=[1, 1, 1, 0])
    graph = quietly(frame, split=True, weight="cost")
    assert graph.links["row"].to_pylist() == [0, 0, 1, 2, 2, 3]
    assert sorted(graph.weights) == [1, 2, 2, 6]


def test_the_ids_of_rows_do_not_name_pieces():
    frame = layer(MAIN, SIDE, link_id=[1, 2], u=[7, 8], v=[9, 6])
    _, said = heard(fo.as_graph, frame, split=True, weight=True)
    assert "'link_id'" in said
    assert len(fo.as_graph(frame, split=True, weight=True, **advice_in(said)).links) == 3


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (layer(MAIN), {"tolerance": -1}, "not negative"),
        (layer(MAIN), {"tolerance": math.nan}, "finite"),
        (layer(MAIN), {"tolerance": "1"}, "number of metres"),
        (layer(MAIN), {"split": "yes"}, "True or False"),
        (layer(MAIN, u=[1], v=[2]), {"split": True, "columns": ("u", "v")}, "cannot name"),
        (layer(MAIN, SIDE, w=[-3, 1]), {"split": True, "weight": "w"}, "row 0: .* is -3"),
        (
            {"id": [1], "wkt": ["CIRCULARSTRING(0 0, 1 1, 2 0)"]},
            {},
            "holds curves" if shapely.geos_version >= (3, 13) else "not a valid geometry",
        ),
        ([(1, 2)], {"split": True}, "split= does not apply"),
        (nx.path_graph(3), {"tolerance": 1}, "tolerance= does not apply"),
        (pd.DataFrame({"u": [1], "v": [2]}), {"columns": "geometry"}, "finds no geometry"),
    ],
)
def test_refusals(given, options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.as_graph(given, **options)


def test_large_layers_are_taken_in_chunks(monkeypatch):
    lines = [
        *random_lines(np.random.default_rng(0), 6, 9),
        None,
        None,
        None,
        [(0, 0, 1), (1, 1, 2)],
    ]
    whole = quietly(layer(*lines), split=True, weight=True)
    for module in geometry, polylines:
        monkeypatch.setattr(module, "CHUNK", 2)
    chunked = quietly(layer(*lines), split=True, weight=True)
    assert (chunked.links, arcs_of(chunked)) == (whole.links, arcs_of(whole))
    assert inner_graph(chunked).links.columns == inner_graph(whole).links.columns
    with pytest.raises(fo.FastOracleError, match=f"row {len(lines)}: .* not a line"):
        fo.as_graph(layer(*lines, shapely.Point(0, 0)), split=True)


def test_a_tolerance_that_would_take_quadratic_time_is_refused():
    lines = shapely.linestrings(np.random.default_rng(0).random((5000, 2, 2)))
    with pytest.raises(fo.FastOracleError, match="tolerance=5 is far wider"):
        fo.as_graph(layer(*lines), tolerance=5)


def test_leicester(real_studies):
    path = real_studies / "leicester_roads.zip"
    whole, said = heard(fo.read_graph, path, weight=True, parallel="keep")
    split = heard(fo.read_graph, path, weight=True, parallel="keep", **advice_in(said))[0]
    assert (n_pieces(whole), n_pieces(split)) == (339, 8)
    assert "pieces: 8," in split.reading


def segment(line, connectors, denied=None, **when):
    rule = {"access_type": "denied", "when": {"heading": denied, "mode": when.get("mode")}}
    return {
        "geometry": LineString(line).wkb,
        "sources": [{"dataset": "x"}],
        "destinations": [{"to": "y"}],
        "connectors": [{"connector_id": name, "at": at} for name, at in connectors.items()],
        "access_restrictions": [rule] if denied else None,
    }


SEGMENTS = [
    segment([(0, 0), (0.003, 0), (0.004, 0)], {"c": 1.0, "a": 0.0, "b": 0.25}, "backward"),
    segment([(0.001, 0), (0.002, 0)], {"b": 0.0, "d": 1.0}, "forward", mode=["hgv"]),
    segment([(0.003, 0), (0.004, 0), (0.005, 0)], {"c": 0.5}),
]


@pytest.mark.parametrize("form", ["parquet", "text", "frame"])
def test_segments_join_at_their_connectors_alone(tmp_path, form):
    table, options = pa.Table.from_pylist(SEGMENTS), {"weight": True, "directed": True}
    frame = gpd.GeoDataFrame(SEGMENTS).drop(columns="geometry")
    frame = frame.set_geometry(shapely.from_wkb(table["geometry"]), crs=4326)
    pq.write_table(table, path := tmp_path / "segments")
    if form == "text":
        nested = {name: frame[name].map(json.dumps) for name in table.column_names[1:]}
        frame.assign(**nested).to_csv(path, index=False)
    graph = fo.as_graph(frame, **options) if form == "frame" else fo.read_graph(path, **options)
    two_way = {("b", "d"): 1, ("2@0", "c"): 1, ("c", "2@1"): 1}
    arcs = {("a", "b"): 1, ("b", "c"): 3} | two_way | {(v, u): 1 for u, v in two_way}
    assert arcs_of(graph) == pytest.approx({arc: 111.319491 * x for arc, x in arcs.items()})
    fo.export(graph, graph.links, tmp_path / "out.parquet")
    line = gpd.read_parquet(tmp_path / "out.parquet").geometry[1]
    np.testing.assert_allclose(line.coords, [(0.001, 0), (0.003, 0), (0.004, 0)])


def test_a_connector_off_its_segment_is_refused():
    with pytest.raises(fo.FastOracleError, match="row 0: a connector needs"):
        fo.as_graph(pa.Table.from_pylist([segment([(0, 0), (1, 0)], {"a": 0.0, "b": 1.5})]))


def test_overture(real_studies):
    path, geod = real_studies / "overture_segment.parquet", pyproj.Geod(ellps="WGS84")
    graph = heard(fo.read_graph, path, weight=True)[0]
    assert (graph.n_vertices, graph.n_edges, n_pieces(graph)) == (626, 790, 14)
    plain = {}
    for row in pq.read_table(path).to_pylist():
        length = geod.geometry_length(shapely.from_wkb(row["geometry"]))
        for a, b in itertools.pairwise(row["connectors"]):
            for arc in itertools.permutations([a["connector_id"], b["connector_id"]]):
                plain[arc] = min(plain.get(arc, math.inf), length * (b["at"] - a["at"]))
    loops = [arc for arc in plain if arc[0] == arc[1]]
    assert arcs_of(graph) | {arc: plain[arc] for arc in loops} == pytest.approx(plain, abs=0.1)
