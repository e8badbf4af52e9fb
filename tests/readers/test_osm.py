"""OpenStreetMap files, against the rules of its wiki and against OSMnx."""

import bz2
import math
import sys
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import pyproj
import pytest

import fastoracle as fo
from asv_benchmarks.streets import osmnx_drive, write_xml
from fastoracle._base import limits, memory
from fastoracle._readers.formats import osm_rules
from tests.depth import slow_case
from tests.readers.meaning import arcs_of, search

STEP = 111.319491  # metres between neighbours: node i lies i thousandths of a degree east


def extract(*ways, nodes=range(1, 9), nodes_last=False):
    points = [f'<node id="{x}" version="1" lat="0" lon="{abs(x) / 1000}"/>' for x in nodes]
    lines = []
    for number, (refs, tags) in enumerate(ways, 101):
        tags = {"highway": "residential"} | dict(tag.split("=") for tag in tags.split(",") if tag)
        body = [f'<nd ref="{x}"/>' for x in refs] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        lines.append(f'<way id="{number}" version="1">{"".join(body)}</way>')
    body = "\n".join(lines + points if nodes_last else points + lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'


BOTH, FORWARD, BACKWARD = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}


@pytest.mark.parametrize(
    ("tags", "arcs"),
    [
        ("", BOTH),
        ("oneway=yes", FORWARD),
        ("oneway=-1", BACKWARD),
        ("oneway=reversible", BOTH),
        ("junction=roundabout", FORWARD),
        ("highway=motorway", FORWARD),
        ("highway=motorway,oneway=no", BOTH),
        ("oneway=yes,oneway:motor_vehicle=no", BOTH),
        ("motor_vehicle:forward=no", BACKWARD),
        ("access=destination", BOTH),
        ("access=no,motorcar=yes", BOTH),
        ("access=yes,motor_vehicle=agricultural;forestry", set()),
        ("access=private", set()),
        ("highway=footway", set()),
        ("highway=service", set()),
        ("area=yes", set()),
    ],
)
def test_where_cars_may_drive(read, tags, arcs):
    graph = read(extract(([1, 2], tags), ([7, 8], "oneway=yes")), weight=True, directed=True)
    assert arcs_of(graph) == pytest.approx(dict.fromkeys([*arcs, (7, 8)], STEP))


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ("", 30, 30),
        ("maxspeed=50", 50, 50),
        ("maxspeed=30 mph", 48.28032, 48.28032),
        ("maxspeed=70;50", 50, 50),
        ("maxspeed=DE:zone:20", 20, 20),
        ("maxspeed=none", 130, 130),
        ("maxspeed=0", 30, 30),
        ("highway=primary,maxspeed=signals", 65, 65),
        ("maxspeed=50,maxspeed:backward=70", 50, 70),
    ],
)
def test_times(read, tags, there, back):
    graph = read(extract(([1, 2], tags)), weight="time", directed=True)
    assert arcs_of(graph) == pytest.approx({(1, 2): 3.6 * STEP / there, (2, 1): 3.6 * STEP / back})
    assert "unit: seconds" in graph.reading


WAYS = (
    ([1, 2, 3, 3, 4], "name=Long Straße"),
    ([3, 6], "layer=1,bridge=yes"),
    ([2, 7], "highway=path"),
)


@pytest.mark.parametrize("form", ["a.osm", "b.osm.bz2", "c.osm.pbf", "pbf", "late", "named"])
def test_ways_are_split_at_junctions_and_keep_what_they_are(save, tmp_path, form):
    text = extract(*WAYS, nodes_last=form == "late").encode()
    path = save(bz2.compress(text) if "bz2" in form else text, form)
    if "pbf" in form:
        with osmium.SimpleWriter(tmp_path / "written.pbf") as writer:
            for item in osmium.FileProcessor(save(text, "plain.osm")):
                writer.add(item)
        (tmp_path / "written.pbf").replace(path)
    graph = fo.read_graph(path, weight=True, format="osm" if form == "named" else None)
    fo.build(graph, [1]).save(tmp_path / "oracle")
    graph = fo.load(tmp_path / "oracle").graph
    links = {"link": [0, 1, 2], "u": [1, 3, 3], "v": [3, 4, 6], "row": [101, 101, 102]}
    assert graph.links.to_pydict() == links
    fo.export(graph, graph.links, tmp_path / "out.gpkg")
    first = gpd.read_file(tmp_path / "out.gpkg").iloc[0]
    assert first[["osmid", "name", "highway"]].tolist() == [101, "Long Straße", "residential"]
    assert list(first.geometry.coords) == [(0.001, 0), (0.002, 0), (0.003, 0)]


def test_a_way_is_cut_where_a_node_is_missing(read):
    graph = read(extract(([90, 1, 2, 91, 3, 92, 4, 5, 6, 93], "")), weight=True)
    assert graph.links.select(["u", "v"]).to_pydict() == {"u": [1, 4], "v": [2, 6]}
    assert graph.weights == pytest.approx([STEP, 2 * STEP])
    assert "1 of them cut" in graph.reading


def test_nodes_that_an_editor_has_added(read):
    graph = read(extract(([1, -3, -4], ""), nodes=[1, -3, -4]), weight=True)
    assert arcs_of(graph) == pytest.approx({(1, -4): 3 * STEP, (-4, 1): 3 * STEP})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (extract(([1, 2], "highway=path")), {}, "no road that is open to cars"),
        (extract(([1, 2], ""), nodes=[]), {}, "lacks the places of their nodes"),
        (extract(*WAYS)[:-30], {}, "not a readable OpenStreetMap file"),
        (extract(*WAYS).replace('lat="0"', 'lat="north"'), {}, "not a readable"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18\x7f", {}, "not a readable OpenStreetMap file"),
        (b"\x7f\xff\xff\xff\n\tOSMHeader\x18\x7f", {}, "not a readable OpenStreetMap file"),
        (extract(*WAYS), {"weight": "km"}, "there are 'length', 'time'"),
        (extract(*WAYS), {"tolerance": 1}, "tolerance= does not apply"),
        (extract(*WAYS), {"link_id": "osmid"}, "link_id= does not apply"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_refusals(read, text, options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("module", "name", "value", "message"),
    [(memory, "available", lambda: 10, "free memory"), (limits, "MAX_VERTICES", 3, "the limit")],
)
def test_files_past_the_limits(read, monkeypatch, module, name, value, message):
    monkeypatch.setattr(module, name, value)
    with pytest.raises(fo.FastOracleError, match=message):
        read(extract(*WAYS))


def test_without_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(ImportError, match="needs osmium"):
        read(extract(*WAYS))


@pytest.mark.parametrize(
    ("name", "n_barred", "n_one_way"), [("its-example", 0, 0), slow_case("rnv", 96, 9)]
)
def test_against_osmnx(real_studies, tmp_path, name, n_barred, n_one_way):
    """OSMnx measures on a sphere, and heeds fewer access tags. Nothing else differs."""
    pytest.importorskip("osmnx")
    path = real_studies / f"{name}.osm.pbf"
    graph = fo.read_graph(path, weight=True, directed=True, parallel="keep")
    theirs = osmnx_drive(write_xml(path, tmp_path / "drive.osm"), simplify=False)
    way_of = {arc[:3]: arc[3] for arc in theirs.edges(keys=True, data="osmid")}
    our_ways, their_ways = set(graph.links["row"].to_pylist()), set(way_of.values())
    tags = {way.id: dict(way.tags) for way in osmium.FileProcessor(path, osmium.osm.WAY)}
    for way in their_ways - our_ways:
        access = {tags[way].get(key) for key in ("access", "vehicle", "motor_vehicle", "motorcar")}
        assert access & {"no", "private", "agricultural", "agricultural;forestry", "delivery"}
    for way in our_ways - their_ways:
        assert (tags[way]["access"], tags[way]["motor_vehicle"]) == ("private", "yes")
    assert len(their_ways - our_ways) == n_barred

    def is_barred(arc):
        own, side = tags[arc["osmid"]], "backward" if arc["reversed"] else "forward"
        limits = {own.get(f"{key}:{side}") for key in ("access", "vehicle", "motor_vehicle")}
        against = arc["reversed"] and own.get("oneway:motor_vehicle") == "yes"
        return against or limits & {"no", "agricultural"}

    barred = [arc for arc, way in way_of.items() if is_barred(theirs.edges[arc])]
    assert len({way_of[arc] for arc in barred} & our_ways) == n_one_way
    theirs.remove_edges_from(barred + [arc for arc, way in way_of.items() if way not in our_ways])
    extra = [{x["u"], x["v"]} for x in graph.links.to_pylist() if x["row"] not in their_ways]
    ours = {arc: length for arc, length in arcs_of(graph).items() if {*arc} not in extra}
    labels = [label for label in graph.labels.tolist() if label in theirs]
    geod = pyproj.Geod(ellps="WGS84")

    def on_the_ellipsoid(u, v, _):
        return geod.inv(*(theirs.nodes[node][axis] for node in (u, v) for axis in "xy"))[2]

    for source in labels[:: len(labels) // 3]:
        reached = search(ours, source)
        found = [reached.get(label, math.inf) for label in labels]
        for weight, error in ("length", 0.004), (on_the_ellipsoid, 1e-9):
            truth = nx.single_source_dijkstra_path_length(theirs, source, weight=weight)
            expected = [truth.get(label, math.inf) for label in labels]
            np.testing.assert_allclose(found, expected, rtol=error)


def test_the_docs_show_the_rules():
    page = " ".join((Path(__file__).parents[2] / "docs" / "streets.md").read_text("utf-8").split())
    for name, speed in osm_rules.SPEEDS.items():
        assert f"| `{name}` | {speed} |" in page
    lists = [osm_rules.ACCESS_KEYS, osm_rules.BARRED, osm_rules.ONEWAY_KEYS, osm_rules.UNITS]
    for table in osm_rules.NO_ROADS, osm_rules.ONEWAY, osm_rules.IMPLY_ONEWAY:
        lists += table.values()
    for values in lists:
        assert ", ".join(f"`{value}`" for value in values) in page
    for name, speed in osm_rules.NAMED_SPEEDS.items():
        assert f"`{name}` is {speed}" in page
