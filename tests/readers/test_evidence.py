"""Guesses about a table answer to its data, and the user is told where two readings fit."""

import json
from math import inf

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
from shapely import LineString

import fastoracle as fo
from tests.readers.meaning import advice_in, arcs_of, distance, heard, lines

CORNERS = [(0, 0), (100, 0), (100, 100), (0, 100)]
SQUARE = [LineString([CORNERS[at], CORNERS[(at + 1) % 4]]) for at in range(4)]
RING = {"link": [0, 1, 2, 3], "u": [0, 1, 2, 3], "v": [1, 2, 3, 0]}


@pytest.fixture(params=[".gpkg", ".shp", ".geojson", ".parquet", ".csv", "frame"])
def drawn(request, tmp_path):
    """Read lines with some columns, in each form that they may come in."""

    def drawn(columns, /, shapes=SQUARE, **options):
        frame, path = gpd.GeoDataFrame(columns, geometry=shapes, crs=32632), tmp_path / "roads"
        options = {"weight": True, "link_id": False} | options
        if request.param == "frame":
            return fo.as_graph(frame, **options)
        path = path.with_suffix(request.param)
        if request.param == ".csv":
            texts = [f"SRID=32632;{shape.wkt}" for shape in shapes]
            pd.DataFrame({**columns, "WKT": texts}).to_csv(path, index=False)
        else:
            (frame.to_parquet if request.param == ".parquet" else frame.to_file)(path)
        return fo.read_graph(path, **options)

    return drawn


@pytest.mark.parametrize(
    "columns",
    [
        {"FROMLEFT": [1, 101, 201, 301], "TOLEFT": [99, 199, 299, 399]},
        {"FROM_NO": [1, 1, 1, 1], "TO_NO": [99, 99, 45, 99]},
        {"from_st": ["W", "S", "E", None], "to_st": ["E", "N", "W", "S"]},
        {"from": ["W", "S", "E", "N"], "to": ["E", "N", "W", "S"]},
        {"from_km": [0, 0.1, 0.2, 0.3], "to_km": [0.1, 0.2, 0.3, 0.4]},
        {"from_ch": [0, 100, 0, 100], "to_ch": [100, 200, 100, 200]},
        {"start": [1990, 1990, 2001, 1975], "end": [2030, 2030, 2030, 2020]},
        {
            "from_x": [0, 100, 100, 0],
            "from_y": [0, 0, 100, 100],
            "to_x": [100, 100, 0, 0],
            "to_y": [0, 100, 100, 0],
        },
        {"osm_ref": [11, 12, 13, 14], "lanes": [1, 2, 3, 4]},
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_ends_that_contradict_the_lines_are_none(drawn, columns):
    graph = drawn(columns)
    assert graph.links.to_pydict() == RING
    assert "ends: where the ends of lines meet" in graph.reading


def test_the_pair_that_fits_the_lines_wins(drawn):
    years = {"start": [1990] * 4, "end": [2030] * 4}
    graph = drawn(years | {"from_town": [*"abcd"], "to_town": [*"bcda"]})
    assert graph.labels.tolist() == [*"abcd"]


def test_lines_may_be_drawn_backward_or_a_little_off(drawn):
    shapes = [LineString([(1, 2), (98, 1)]), SQUARE[1].reverse(), *SQUARE[2:]]
    assert drawn({"from": [*"abcd"], "to": [*"bcda"]}, shapes).labels.tolist() == [*"abcd"]


def test_plain_names_of_ends_are_followed_with_a_warning(drawn):
    columns = {"source": [1, 3, 5, 7], "target": [2, 4, 6, 8]}
    graph, said = heard(drawn, columns)
    assert graph.n_vertices == 8
    assert drawn(columns, **advice_in(said)).links.to_pydict() == RING
    assert "columns=('source', 'target')" in said
    assert drawn(columns, columns=("source", "target")).n_vertices == 8


def test_lines_in_opposite_senses_are_two_streets(drawn):
    crescent = LineString([(100, 0), (50, -30), (0, 0)])
    for shapes in [SQUARE[0], crescent], [*SQUARE, crescent]:
        graph, said = heard(drawn, {"lanes": [1] * len(shapes)}, shapes, weight=False)
        assert "directed" not in said
        assert distance(graph, 0, 1, avoid_link=0) == 1


def test_lines_that_list_arcs_stay_one_street(drawn):
    arcs = [*SQUARE[:3], *(line.reverse() for line in SQUARE[:3])]
    assert distance(drawn({"lanes": [1] * 6}, arcs), 0, 1, avoid_link=0) == inf


@pytest.mark.parametrize(
    ("header", "ends"),
    [
        ("src_port,src_router,dst_port,dst_router", ("src_router", "dst_router")),
        ("from_x,from_site,to_x,to_site", ("from_site", "to_site")),
        ("LINK_NAME,REF_IN_ID,ST_NAME,NREF_IN_ID", ("REF_IN_ID", "NREF_IN_ID")),
    ],
)
def test_the_likeliest_of_several_pairs(read, header, ends):
    graph = read(lines(f"{header} / 1,a,2,b / 1,b,2,c"))
    assert graph.labels.tolist() == ["a", "b", "c"]
    assert "ends: {!r} and {!r}".format(*ends) in graph.reading


@pytest.mark.parametrize("header", ["src_if,src_pop,dst_if,dst_pop", "start,node_a,end,node_b"])
def test_two_pairs_that_both_fit(read, header):
    text = lines(f"{header} / 1,a,2,b / 2,b,3,c")
    assert read(text, **advice_in(heard(read, text)[1])).labels.tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,m,ONEWAY / 1,2,1,F / 2,3,1,T / 3,1,5,F / 3,4,1,",
        "from,to,m,ONEWAY / 1,2,1, / 2,3,1,T / 3,1,5, / 3,4,1,",
    ],
)
def test_t_is_true_if_backward_would_shatter_the_network(read, text):
    graph, said = heard(read, lines(text), weight="m", directed=True)
    assert (distance(graph, 2, 3), distance(graph, 3, 2)) == (1, 6)
    assert all(part in said for part in ("'ONEWAY'", "true", "backward", "direction="))
    assert (3, 2) in arcs_of(read(lines(text), weight="m", directed=True, direction="ONEWAY"))


def test_t_stays_backward_where_that_is_sound(read):
    text = lines("u,v,oneway / 1,2,F / 3,2,T / 3,1,F / 3,4,")
    graph, said = heard(read, text, directed=True)
    assert arcs_of(graph).keys() == {(1, 2), (2, 3), (3, 1), (3, 4), (4, 3)}
    assert arcs_of(read(text, directed=True, **advice_in(said))) == arcs_of(graph)


def test_directions_that_shatter_a_network(read, drawn):
    text = "u,v,dir\n" + "".join(f"{at},{at + 1},{at % 2}\n" for at in range(19))
    assert "'dir', only 2 of 20" in heard(read, text, directed=True)[1]
    assert read(text, directed=True, direction="dir").n_edges == 29
    road = [LineString([(at, 0), (at + 1, 0)]) for at in range(12)]
    assert "only 1 of 13" in heard(drawn, {"lanes": [1] * 12}, road, directed=True)[1]
    assert drawn({"lanes": [1] * 12}, road, directed=True, direction=True).n_edges == 12


@pytest.mark.parametrize(
    ("name", "is_named"),
    [
        ("is_bidirectional", False),
        ("is_bidirectional", True),
        ("both_ways", True),
        ("IsTwoWay", True),
    ],
)
def test_true_is_both_ways_where_the_name_says_so(read, name, is_named):
    text = lines(f"from_stop_id,to_stop_id,{name} / a,b,1 / b,c,0")
    graph = read(text, directed=True, direction=name if is_named else None)
    assert arcs_of(graph).keys() == {("a", "b"), ("b", "a"), ("b", "c")}


@pytest.mark.parametrize(
    "columns",
    [
        {"cost": [1, 2, 3, 4], "reverse_cost": [5, -1, 7, 8]},
        {"cost_forward": [1, 2, 3, 4], "cost_backward": [5, -1, 7, 8]},
        {"forward_cost": [1, 2, 3, 4], "backward_cost": [5, -1, 7, 8]},
        {"length_forward": [1, 2, 3, 4], "length_backward": [5, -1, 7, 8]},
        {"out_of_service": [0, 1, 0, 0]},
        {"bidirectional": [1, 0, 1, 1]},
        {"is_directed": [0, 1, 0, 0]},
        {"num_parallel": [1, 2, 1, 0]},
    ],
)
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_names_cut_to_ten_letters_keep_their_role(tmp_path, columns):
    frame = gpd.GeoDataFrame({"u": RING["u"], "v": RING["v"]} | columns, geometry=SQUARE, crs=32632)
    frame.to_file(tmp_path / "roads.shp")
    options = {"weight": True, "directed": True, "parallel": "keep"}
    cut, whole = fo.read_graph(tmp_path / "roads.shp", **options), fo.as_graph(frame, **options)
    assert (arcs_of(cut), cut.n_edges) == (arcs_of(whole), whole.n_edges)
    assert "unused" not in cut.reading


@pytest.mark.parametrize(
    ("header", "weight"),
    [
        ("metric_fwd,metric_rev", "metric_fwd"),
        ("metric_fwd,metric_rev", True),
        ("time_forward,time_reverse", "time"),
        ("cost,rcost", True),
        ("minutes,return_minutes", "minutes"),
        ("time,rtime", "time"),
        ("fw_time,bw_time", "fw_time"),
        ("igp_a_to_z,igp_z_to_a", "igp_a_to_z"),
    ],
)
def test_two_lengths_are_followed_or_told(read, header, weight):
    text, options = lines(f"u,v,{header} / 1,2,1,3 / 2,3,2,2"), {"weight": weight, "directed": True}
    graph = read(text, **options, **advice_in(heard(read, text, **options)[1]))
    assert arcs_of(graph) == {(1, 2): 1, (2, 1): 3, (2, 3): 2, (3, 2): 2}


@pytest.mark.parametrize(
    "text",
    [
        "u,v,status / 1,2,up / 2,3,UP / 3,4,down",
        "from_substation,to_substation,status / 1,2,closed / 2,3,closed / 3,4,open",
        "from_node,to_node,from_status,to_status / 1,2,1,1 / 2,3,1,1 / 3,4,1,0 / 4,1,0,1",
    ],
)
def test_states_of_service(read, text):
    assert arcs_of(read(lines(text))).keys() == {(1, 2), (2, 1), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    "text",
    [
        "u,v,switch_status / 1,2,closed / 2,3,closed / 3,4,open",
        "u,v,state / 1,2,up / 2,3,up / 3,4,down",
    ],
)
def test_the_advice_about_other_states_is_right(read, text):
    graph = read(lines(text), **advice_in(heard(read, lines(text))[1]))
    assert arcs_of(graph).keys() == {(1, 2), (2, 1), (2, 3), (3, 2)}
    assert read(lines("u,v,state / 1,2,NY / 2,3,NJ")).n_edges == 2


def test_service_that_takes_out_most_rows_is_told(read):
    text = lines("u,v,status / 1,2,closed / 2,3,closed / 3,4,open")
    assert (
        "'closed' in 'status' is read as out of service, which takes out 2 of 3"
        in heard(read, text)[1]
    )
    assert read(text, in_service="status").n_edges == 1


@pytest.mark.parametrize("column", ["allowed_uses", "modes"])
def test_modes_are_told_if_they_vary(read, column):
    text = f"u,v,{column} / 1,2,auto / 2,3,{{}}".format
    _, said = heard(read, lines(text("walk")))
    assert repr(column) in said
    assert read(lines(text("walk")), **advice_in(said)).n_edges == read(lines(text("auto"))).n_edges


@pytest.mark.parametrize("header", ["hv_bus,lv_bus,mv_bus", "bus0,bus1,bus2"])
def test_a_third_end_is_told(read, header):
    text = lines(f"{header} / 1,2,3 / 2,4,")
    _, said = heard(read, text)
    assert repr(header.split(",")[2]) in said
    assert read(text, **advice_in(said)).n_edges == read(lines(f"{header} / 1,2, / 2,4,")).n_edges


@pytest.mark.parametrize("name", ["LINKNO", "edge_nr", "id", "fid", "index"])
def test_numbers_that_look_like_ids_are_told(read, tmp_path, name):
    ends = {"FROMNODENO": [1, 2, 3, 4], "TONODENO": [2, 3, 4, 1]}
    frame = gpd.GeoDataFrame(ends, index=[1, 2, 3, 4], geometry=SQUARE, crs=32632)

    def reading(**options):
        if name == "index":
            return fo.as_graph(frame, **options)
        if name == "fid":
            frame.to_file(tmp_path / "roads.gpkg", index=False)
            return fo.read_graph(tmp_path / "roads.gpkg", **options)
        if name != "id":
            return read(pd.DataFrame({name: frame.index} | ends).to_csv(index=False), **options)
        features = json.loads(frame.to_json())
        for feature in features["features"]:
            feature["id"] = int(feature["id"])
        return read(json.dumps(features), **options)

    graph, said = heard(reading)
    assert (graph.links["link"].to_pylist(), advice_in(said)) == ([0, 1, 2, 3], {"link_id": name})
    assert "numbered by row" in reading(link_id=False).reading
    assert distance(reading(link_id=name), 2, 3, avoid_link=2) == 3


def test_an_id_that_repeats_is_told(read):
    text = lines("id,u,v / 1,1,2 / 2,2,3 / 2,3,4 / 3,4,1")
    assert "not by 'id'" in heard(read, text)[1]
    assert fo.as_graph(pd.DataFrame(RING).drop(columns="link"), link_id="index").n_edges == 4


@pytest.mark.parametrize("crs", [4087, 3857, 6933, "ESRI:54008"])
def test_lengths_in_a_projection_that_distorts(crs):
    frame = gpd.GeoDataFrame(geometry=[LineString([(40, 60), (40.01, 60)])], crs=4326)
    assert fo.as_graph(frame.to_crs(crs), weight=True).weights == pytest.approx([558], rel=1e-3)


@pytest.mark.parametrize(
    "root",
    [
        '<net version="1.9"><edge id="a"/></net>',
        '<!DOCTYPE network SYSTEM "network_v2.dtd">\n<network><nodes/></network>',
        '<kml xmlns="urn:kml"><Document/></kml>',
    ],
)
def test_other_xml_is_not_taken_for_broken_graphml(read, root):
    with pytest.raises(fo.FastOracleError, match=r"is XML with the root <(net|network|kml)>"):
        read(f'<?xml version="1.0"?>\n<!-- made from <input/> -->\n{root}')


TNTP = """<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>
~ init_node term_node capacity length link_type ;\n1 2 900.5 4 1 ;\n2 3 1800 5 2 ;\n"""


def test_tntp_keeps_its_columns(read, tmp_path):
    graph = read(TNTP, weight=True, directed=True)
    fo.export(graph, fo.detours(graph), tmp_path / "out.csv")
    back = pd.read_csv(tmp_path / "out.csv")
    assert back[["capacity", "link_type"]].values.tolist() == [[900.5, 1], [1800, 2]]


def test_a_route_over_both_columns_of_lengths_must_be_exact(read):
    text = lines(f"u,v,weight,reverse_weight / 1,2,{2**52 + 1},1 / 3,2,1,{2**52 + 2}")
    with pytest.raises(fo.FastOracleError, match=r"line 3: .* 2\*\*53"):
        read(text, weight=True, directed=True)
    assert heard(read, text, weight=True)[0].weights.tolist() == [1, 1]


LINKS = """\
link_id,a_node,b_node,direction,length_km,active,circuits,lanes
10,1,2,0,4,1,1,2
11,1,2,1,6,1,1,2
12,3,2,-1,1,1,2,1
13,3,3,0,1,1,1,1
14,3,4,0,,0,1,1
"""
READING = """\
ends: 'a_node' and 'b_node'
link ids: 'link_id'
weight: 'length_km'
unit: km, by its name
direction: 'direction'
service: 'active'
circuits: 'circuits'
links: 5, read as directed: 2 one-way, 2 parallel, 2 idle (out of service, or self-loops)
vertices: 4, with 1 zones
pieces: 2, the largest with 3 vertices
largest strong component: 2 vertices
unused columns: 'lanes'"""


def test_the_reading(read, tmp_path):
    graph = read(LINKS, weight=True, directed=True, parallel="keep", zones=[1])
    assert graph.reading == READING
    fo.build(graph, [1]).save(tmp_path / "oracle")
    loaded = fo.load(tmp_path / "oracle").graph.reading.splitlines()
    assert "not on record" in loaded[0]
    assert set(loaded[1:]) - set(READING.splitlines()) == {"unit: that of the weights"}
    assert "left out: weights are ignored" in heard(read, LINKS)[0].reading


@pytest.mark.parametrize(
    "given", [[], [(1, 2)], nx.DiGraph([(1, 2)]), {"u": [1], "v": [2], "\x1b[2J": [3]}]
)
def test_every_graph_has_a_reading_that_is_safe_to_print(given):
    reading = fo.as_graph(given).reading
    assert "numbered by row" in reading
    assert reading.replace("\n", "").isprintable()
