"""A program written against the second release, with all that its reference added to the first.

It passes on that release, 4e17bf0, and must go on passing unchanged. So it uses nothing private but
the entry point of the commands, and nothing from the other tests.
"""

import csv
import io
import pickle
import shlex
from math import inf
from pathlib import Path

import geopandas as gpd
import matplotlib.pyplot as plt
import pandas as pd
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster
from shapely import LineString

import fastoracle as fo
from fastoracle._cli import main

# b ─ q ─ c ─ t ─ e       The links p and p2 are parallel.
# p,p2    r
# a ─ s ─ d
ROADS = "id,from,to,km\np,a,b,1\nq,b,c,2\nr,c,d,1\ns,d,a,4\nt,c,e,1\np2,a,b,2\n"
PLACES = {"a": (0, 0), "b": (0, 1), "c": (1, 1), "d": (1, 0), "e": (2, 1)}
CODED = "name,x,y,km,one,back,live,count\nk,a,b,1,1,,1,2\nl,b,c,2,0,7,1,1\nm,c,a,9,0,9,0,1\n"
KNOWN = (
    "link_id,from,to,km,oneway,reverse_cost,in_service,circuits\nk,a,b,1,0,5,1,2\nl,b,c,2,0,7,0,1\n"
)
TNTP = (
    "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
    "<END OF METADATA>\n~ init_node term_node capacity length free_flow_time ;\n"
    "2 1 9 1 1 ;\n1 3 9 1 1 ;\n"
)
IMPACT = ["detoured", "disconnected", "total_increase", "max_increase"]


@pytest.fixture(autouse=True)
def _in_a_folder_with_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "roads.csv": ROADS,
        "coded.csv": CODED,
        "known.csv": KNOWN,
        "zoned.tntp": TNTP,
        "xy.csv": "id,x,y\n" + "".join(f"{v},{x},{y}\n" for v, (x, y) in PLACES.items()),
        "trips.csv": "origin,destination,trips\na,e,10\n",
        "by_zone.csv": "o_zone_id,d_zone_id,volume\n1,2,10\n",
        "centroids.csv": "node_id,zone_id\na,1\ne,2\n",
        "closures.csv": "scenario,link,u,v,vertex\nworks,q,,,\nworks,,a,b,\nflood,,,,c\n",
        "works.csv": "link\nq\n",
    }
    for name, text in files.items():
        Path(name).write_text(text, "utf-8")
    Path("latin.csv").write_text("origin,destination,trips,note\na,e,10,é\n", "latin-1")
    Path("latin_works.csv").write_text("link,note\nq,é\n", "latin-1")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as local, Client(local) as client:
        yield client


@pytest.fixture
def graph():
    return fo.read_graph("roads.csv", weight="km", parallel="keep", coordinates="xy.csv")


@pytest.fixture
def oracle(graph):
    return fo.build(graph, vertex_failures=True)


@pytest.fixture
def layers():
    roads = pd.read_csv("roads.csv")
    lines = [LineString([PLACES[u], PLACES[v]]) for u, v in roads[["from", "to"]].to_numpy()]
    frame = gpd.GeoDataFrame(roads, geometry=lines, crs="EPSG:25832")
    frame.iloc[:2].to_file("layers.gpkg", layer="few")
    frame.to_file("layers.gpkg", layer="all")
    return "layers.gpkg"


@pytest.fixture
def run(capsys):
    def run(command):
        assert main(shlex.split(command)) == 0
        return capsys.readouterr().out

    run("build roads.csv --weight km --parallel keep --coordinates xy.csv --vertex-failures -o o")
    return run


def column(text, name):
    return [row[name] for row in csv.DictReader(io.StringIO(text))]


def test_links_and_zones(graph, layers):
    assert graph.links.column_names == ["link", "u", "v"]
    assert graph.links["link"].to_pylist() == ["p", "q", "r", "s", "t", "p2"]
    assert len(graph.zones) == 0
    assert fo.read_graph(layers, layer="few", weight="km").n_edges == 2
    zoned = fo.read_graph("roads.csv", weight="km", parallel="keep", zones=["b"])
    assert zoned.zones.tolist() == ["b"]
    assert fo.build(zoned).distance("a", ["b", "c"]).tolist() == [1, 5]
    assert fo.read_graph("zoned.tntp", directed=True).zones.tolist() == [1]
    assert len(fo.read_graph("zoned.tntp", directed=True, zones=False).zones) == 0


@pytest.mark.parametrize("read", [fo.read_graph, lambda f, **o: fo.as_graph(pd.read_csv(f), **o)])
def test_columns_by_option(read):
    common = {"weight": "km", "directed": True, "parallel": "keep"}
    roles = {"link_id": "name", "direction": "one", "in_service": "live", "circuits": "count"}
    graph = read("coded.csv", columns=("x", "y"), **common, **roles, coordinates=PLACES, zones=[])
    oracle = fo.build(graph)
    assert oracle.distance(["a", "b", "c"], ["c", "a", "b"]).tolist() == [3, inf, 2]
    assert oracle.distance("a", "b", avoid_link="k") == 1  # its second circuit is left
    options = {"direction": False, "in_service": False, "circuits": False, "link_id": False}
    back = read("known.csv", **common, **options, reverse_weight="reverse_cost")
    assert fo.build(back).distance(["a", "c"], ["c", "a"]).tolist() == [3, 12]
    assert back.links["link"].to_pylist() == [0, 1]
    plain = fo.build(read("known.csv", **common, **options, reverse_weight=False))
    assert plain.distance(["a", "c"], ["c", "a"]).tolist() == [3, inf]


def test_any_pair(graph, oracle):
    assert (oracle.layout, oracle.sources.tolist()) == ("hubs", list("abcde"))
    assert fo.build(graph, layout="hubs", progress=False).distance("e", "a") == 4
    assert fo.load(fo.build_to("pairs", graph)).distance("d", "b", avoid_link="r") == 5
    assert oracle.distance("a", "e", avoid_link="p") == 5
    assert oracle.distance("a", "e", avoid_link=["q", "t"], threads=1).tolist() == [6, inf]
    assert oracle.path("a", "e", avoid_link="q") == list("adce")
    changed = oracle.affected("a", avoid_link="t").to_pydict()
    assert changed == {"target": ["e"], "before": [4], "after": [inf]}
    assert oracle.verify(samples=3, seed=1, threads=1) == 15
    assert oracle.edge_impact(["a"], threads=1, progress=False)["disconnected"][0].as_py() == 1


@pytest.mark.parametrize("memory", [1, 2e9, "2G"])
def test_loading_within_memory(oracle, memory):
    oracle.save("saved")
    loaded = fo.load("saved", sources=["a"], memory=memory)
    assert loaded.distance("a", ["c", "e"], avoid_link="q").tolist() == [5, 6]


def test_closures(oracle):
    view = oracle.without(edges=[("a", "b")], vertices=["d"], links=["t"])
    assert view.distance("a", "c") == 4
    assert pickle.loads(pickle.dumps(view)).distance("a", ["b", "e"]).tolist() == [2, inf]
    assert view.path("a", "c") == list("abc")
    assert view.path("a", "e") is None
    assert view.affected("a").to_pydict() == {
        "target": list("bcde"),
        "before": [1, 3, 4, 4],
        "after": [2, 4, inf, inf],
    }


def test_impact(graph, client):
    def increase(**options):
        return fo.impact(graph, **options)["total_increase"].to_pylist()

    table = fo.impact(graph, threads=1, progress=False)
    assert table.column_names == ["link", "u", "v", *IMPACT]
    assert table["disconnected"].to_pylist() == [0, 0, 0, 0, 8, 0]
    expected = [10, 20, 0, 0, 0, 0]
    assert increase(demand=[("a", "e", 10)]) == expected
    assert increase(demand="trips.csv", client=client) == expected
    assert increase(demand="latin.csv", encoding="latin-1") == expected
    assert increase(demand="by_zone.csv", nodes="centroids.csv") == expected
    assert increase(sources=["a"]) == [3, 4, 0, 0, 0, 0]
    assert increase(nearest=["a", "d"], demand={"b": 5}) == [5, 0, 0, 0, 0, 0]
    assert increase(demand="trips.csv", of="vertices") == [0, 20, 0, 0, 0]
    for closures in "closures.csv", pd.read_csv("closures.csv"):
        table = fo.impact(graph, demand="trips.csv", of=closures)
        assert table.select(["scenario", "disconnected", "total_increase"]).to_pydict() == {
            "scenario": ["works", "flood"],
            "disconnected": [0, 10],
            "total_increase": [20, 0],
        }


def test_detours(graph):
    table = fo.detours(graph, threads=1, progress=False)
    assert table.column_names == ["link", "u", "v", "length", "detour"]
    assert table["detour"].to_pylist() == [2, 6, 7, 4, inf, 1]


def test_maps(graph, oracle):
    own = plt.subplots()[1]
    assert fo.plot(graph, fo.impact(graph), top=2, unit="km", ax=own) is own
    maps = [
        fo.plot(network=graph, result=fo.detours(graph), coordinates=PLACES),
        fo.plot(oracle, sources=["a"], threads=1, progress=False),
        fo.plot(oracle, s="a", t="e", avoid_link="q"),
        fo.plot(oracle, s="a", t="e", avoid_edge=("b", "c")),
        fo.plot(oracle, s="a", t="e", avoid_vertex="b"),
        fo.plot(oracle, closures="closures.csv"),
        fo.plot(oracle.without(links=["q"]), s="a", t="e"),
    ]
    assert all(ax.has_data() for ax in maps)


def test_export(graph, oracle):
    fo.export(graph=graph, result=fo.detours(graph), path="detours.gpkg", crs="EPSG:25832")
    back = gpd.read_file("detours.gpkg")
    assert (back["detour"].tolist(), back.crs.to_epsg()) == ([2, 6, 7, 4, inf, 1], 25832)
    fo.export(graph, oracle.path("a", "c", avoid_link="p"), "route.csv", avoid_link="p")
    assert pd.read_csv("route.csv")["id"].tolist() == ["p2", "q"]


def test_reading_flags(run, layers):
    def distance(build, trip):
        run(f"build {build} -o built --overwrite")
        return run(f"query built {trip}").strip()

    assert distance(f"{layers} --layer few --weight km --layout hubs", "-s a -t c") == "3"
    assert distance("roads.csv --weight km --parallel keep --zones b", "-s a -t c") == "5"
    assert distance("zoned.tntp --directed --unweighted", "-s 2 -t 3") == "inf"
    assert distance("zoned.tntp --directed --unweighted --no-zones", "-s 2 -t 3") == "2"
    coded = "coded.csv --columns x,y --weight km --directed --link-id name --direction one"
    assert (
        distance(f"{coded} --in-service live --circuits count", "-s a -t c --avoid-link k") == "3"
    )
    known = "known.csv --weight km --directed --no-link-id --no-direction --no-in-service"
    assert distance(f"{known} --no-circuits --reverse-weight reverse_cost", "-s c -t a") == "12"
    assert distance(f"{known} --no-reverse-weight", "-s c -t a") == "inf"


def test_query_command(run):
    assert run("query o -s a -t e --avoid-link p") == "5\n"
    assert run("query o -s a -t e --avoid-link p --avoid-edge c d --avoid-vertex d") == "5\n"
    assert run("query o -s a -t e --avoid-link p --avoid-link p2 --memory 1G") == "6\n"
    Path("by_link.csv").write_text("source,target,id,distance\na,e,q,0\na,e,,0\n")
    assert column(run("query o by_link.csv"), "new_distance") == ["6", "4"]
    assert column(run("query o by_link.csv --avoid-link r"), "new_distance") == ["inf", "4"]
    Path("mixed.csv").write_text(
        "source,target,link,from,to,vertex\na,e,p,,,\na,e,,b,c,\na,e,,,,c\n"
    )
    assert column(run("query o mixed.csv"), "distance") == ["5", "6", "inf"]
    Path("pairs.csv").write_text("source,target\na,e\n")
    answers = run("query o pairs.csv --closures closures.csv")
    assert answers.splitlines() == [
        "scenario,source,target,distance",
        "works,a,e,6",
        "flood,a,e,inf",
    ]
    Path("chosen.csv").write_text("source,target,scenario\na,e,flood\n")
    assert column(run("query o chosen.csv --closures closures.csv"), "distance") == ["inf"]
    Path("keyed.csv").write_text("u,v,key,length\n1,2,0,1\n1,2,1,5\n")
    Path("by_key.csv").write_text("source,target,u,v,key\n1,2,1,2,0\n1,2,1,2,1\n")
    run("build keyed.csv --weight length --parallel keep -o keyed")
    assert column(run("query keyed by_key.csv"), "distance") == ["5", "1"]


def test_path_and_plot_commands(run):
    assert column(run("path o -s a -t e --avoid-link q"), "vertex") == list("adce")
    closed = run("path o -s a -t e --closures latin_works.csv --encoding latin-1")
    assert column(closed, "vertex") == list("adce")
    run("path o -s a -t e --avoid-link p -o route.gpkg")
    assert gpd.read_file("route.gpkg")["id"].tolist() == ["p2", "q", "t"]
    run("plot o --top 2 -o impact.png")
    run("plot o -s a -t e --avoid-link q -o route.svg")
    run("plot o --closures closures.csv -o closures.pdf")
    assert all(Path(name).stat().st_size for name in ("impact.png", "route.svg", "closures.pdf"))


def test_ranking_commands(run, client):
    impact = "impact roads.csv --weight km --parallel keep"
    scheduler = f"--scheduler {client.scheduler.address}"
    assert column(run(f"{impact} --demand trips.csv --top 2 {scheduler}"), "id") == ["t", "q"]
    by_zone = run(f"{impact} --demand by_zone.csv --nodes centroids.csv --top 3 --threads 1")
    assert column(by_zone, "id") == ["t", "q", "p"]
    assert column(run(f"{impact} --sources a"), "total_increase") == list("340000")
    assert column(run(f"{impact} --nearest a,d"), "disconnected") == list("000010")
    assert column(run(f"{impact} --sources a --of vertices"), "vertex") == list("abcde")
    scenarios = run("impact o --demand trips.csv --closures closures.csv")
    assert column(scenarios, "total_increase") == ["20", "0"]
    detours = "detours roads.csv --weight km --parallel keep --threads 1"
    assert column(run(f"{detours} --top 2"), "id") == ["t", "r"]
    run(f"{detours} -o detours.parquet")
    assert pq.read_table("detours.parquet")["detour"].to_pylist() == [2, 6, 7, 4, inf, 1]
    run(f"{impact} --coordinates xy.csv -o ranked.png")
    assert Path("ranked.png").stat().st_size
