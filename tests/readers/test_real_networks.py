"""Real link tables agree with a reading that shares no code with ours."""

import lzma
import math

import geopandas as gpd
import networkx as nx
import pandas as pd
import pyproj
import pytest

import fastoracle as fo
from tests.readers.meaning import arcs_of, heard, search, shortest

# Each reading gives (u, v, length, whether it is two-way) for every row.


def tntp(path):
    text = (lzma.open if path.suffix == ".xz" else open)(path, "rt")
    with text:
        rows = [line.split() for line in text if line.strip()[:1].isdigit()]
    return [(int(row[0]), int(row[1]), float(row[3]), False) for row in rows]


def columns(read, u, v, two_way):
    def rows(path):
        frame = read(path)
        both = frame["directed"] == 0 if two_way is None else [two_way] * len(frame)
        return list(zip(frame[u], frame[v], frame["length"], both, strict=True))

    return rows


def geopackage(path):
    frame = gpd.read_file(path, layer="edges")
    return list(zip(frame["from"], frame["to"], frame["length"], ~frame["oneway"], strict=True))


def graphml(path):
    edges = nx.read_graphml(path, int).edges(data="length")
    return [(u, v, float(length), False) for u, v, length in edges]


def bare_lines(path):
    numbers, rows = {}, []
    for shape in gpd.read_file(path).geometry:
        [line] = shape.geoms
        u, v = (numbers.setdefault(line.coords[at], len(numbers)) for at in (0, -1))
        rows.append((u, v, pyproj.Geod(ellps="WGS84").geometry_length(line), True))
    return rows


GMNS = columns(pd.read_csv, "from_node_id", "to_node_id", None)
READINGS = {
    "Anaheim_net.tntp": (tntp, 38),
    "berlin-center_net.tntp.xz": (tntp, 865),
    "anaheim.geojson": (columns(gpd.read_file, "init_node", "term_node", False), 0),
    "gmns_arlington_link.csv": (GMNS, 0),
    "gmns_lima_link.csv": (GMNS, 0),
    "osmnx_network.gpkg": (geopackage, 0),
    "osmnx_network.graphml": (graphml, 0),
    "pypsa_scigrid_lines.csv": (columns(pd.read_csv, "bus0", "bus1", True), 0),
    "ra2ce_lines.geojson": (bare_lines, 0),
    "ra2ce_network.feather": (columns(gpd.read_feather, "node_A", "node_B", True), 0),
}


def arcs(rows):
    return shortest([row[:3] for row in rows] + [(v, u, x) for u, v, x, both in rows if both])


@pytest.mark.parametrize("name", READINGS)
def test_against_an_independent_reading(real_networks, name):
    reading, n_zones = READINGS[name]
    rows, zones = reading(real_networks / name), range(1, n_zones + 1)
    directed = not all(row[3] for row in rows)
    graph, said = heard(fo.read_graph, real_networks / name, weight=True, directed=directed)
    known = "parallel=", "2 pieces", "'allowed_uses' differs", "not by 'fid'"
    assert all(any(part in text for part in known) for text in said.split(" | ") if text)
    assert arcs_of(graph) == pytest.approx(arcs(rows))
    assert graph.zones.tolist() == list(zones)
    links = graph.links.to_pydict()
    assert [{*ends} for ends in zip(links["u"], links["v"], strict=True)] == [
        {*row[:2]} for row in rows
    ]
    source, labels = rows[0][0], graph.labels.tolist()
    oracle = fo.build(graph, [source])
    for row in 0, len(rows) // 2:
        truth = search(arcs(rows[:row] + rows[row + 1 :]), source, zones)
        found = oracle.distance(source, labels, avoid_link=links["link"][row])
        assert found.tolist() == pytest.approx([truth.get(label, math.inf) for label in labels])


@pytest.mark.parametrize("directed", [False, True])
def test_both_of_osmnx_s_files_are_one_network(real_networks, directed):
    options = {"weight": True, "directed": directed, "parallel": "keep"}
    paths = (real_networks / f"osmnx_network.{suffix}" for suffix in ("gpkg", "graphml"))
    first, second = (heard(fo.read_graph, path, **options)[0] for path in paths)
    assert first.n_edges == second.n_edges
    assert arcs_of(first) == pytest.approx(arcs_of(second))


def test_the_nodes_of_gmns(real_networks):
    nodes = real_networks / "gmns_lima_node.csv"
    options = {"weight": True, "directed": True, "zones": nodes, "coordinates": nodes}
    graph = fo.read_graph(real_networks / "gmns_lima_link.csv", **options)
    assert graph.zones.tolist() == pd.read_csv(nodes).query("node_id == zone_id").node_id.tolist()
