import csv

import numpy as np
import pytest

import fastoracle as fo

from .samples import edges_of

pytestmark = pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")


def test_every_listed_file_has_its_listed_size(real_graphs):
    with (real_graphs / "index.tsv").open(encoding="utf-8") as index:
        entries = list(csv.DictReader(index, delimiter="\t"))
    graphs = ((entry["file"], fo.read_graph(real_graphs / entry["file"])) for entry in entries)
    found = {name: (graph.n_vertices, graph.n_edges) for name, graph in graphs}
    assert found == {e["file"]: (int(e["vertices"]), int(e["edges"])) for e in entries}


def test_the_copies_of_the_power_grid_are_one_graph(real_graphs):
    hashing = pytest.importorskip("networkx").weisfeiler_lehman_graph_hash
    graphs = [fo.read_graph(path).to_networkx() for path in (real_graphs / "power").iterdir()]
    for graph in graphs:
        for node, degree in graph.degree:
            graph.nodes[node]["degree"] = degree
    assert len(graphs) == 5
    assert len({hashing(graph, node_attr="degree") for graph in graphs}) == 1


def test_lengths_agree_with_networkx(real_graphs):
    path = real_graphs / "road/piedmont.graphml"
    shortest = {}
    for u, v, length in pytest.importorskip("networkx").read_graphml(path).edges(data="length"):
        if u != v:
            shortest[int(u), int(v)] = min(float(length), shortest.get((int(u), int(v)), np.inf))
    graph = fo.read_graph(path, weight="length", directed=True)
    assert {(u, v): length for u, v, length in edges_of(graph)} == shortest
