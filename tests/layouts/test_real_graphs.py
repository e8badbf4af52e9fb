"""Sampled on-path failures on public graphs, after saving and loading, against scipy."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import fastoracle as fo
from fastoracle._cli import main
from tests.depth import slow_case

pytestmark = pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")


def assert_sampled_failures(oracle, count, zones=()):
    graph, rng = oracle.graph, np.random.default_rng(0)
    whole, labels, mattered = graph.to_scipy(), graph.labels, 0
    tails = np.repeat(labels, np.diff(whole.indptr))
    sources = rng.permutation(oracle.sources)
    for trial in range(count):
        s = sources[trial % len(sources)]
        source, matrix = np.searchsorted(labels, s), whole.copy()
        matrix.data[np.isin(tails, zones) & (tails != s)] = np.inf
        before, parent = dijkstra(matrix, indices=source, return_predecessors=True)
        if parent.max() < 0:
            continue
        path = [rng.choice(np.flatnonzero(parent >= 0))]
        while path[-1] != source:
            path.append(parent[path[-1]])
        v, damaged = rng.choice(path[:-1]), matrix.copy()
        if oracle.vertex_failures and trial % 3 == 0:
            failure = {"avoid_vertex": labels[v]}
            damaged.data[damaged.indices == v] = np.inf
        else:
            failure = {"avoid_edge": (labels[parent[v]], labels[v])}
            damaged[parent[v], v] = np.inf
        after = dijkstra(damaged, indices=source)
        np.testing.assert_allclose(oracle.distance(s, labels, **failure), after, rtol=1e-12)
        mattered += not np.array_equal(before, after)
    assert mattered >= count // 3


@pytest.mark.parametrize(
    ("name", "layout"), [("NY", "auto"), slow_case("NY", "shared"), slow_case("NE", "auto")]
)
def test_large_road_networks(real_graphs, tmp_path, name, layout):
    store, count = str(tmp_path / "oracle"), "2" if name == "NE" else "4"
    graph = str(real_graphs / "road" / f"{name}.gr.xz")
    assert main(["build", graph, "--random-sources", count, "--layout", layout, "-o", store]) == 0
    assert main(["verify", store, "--samples", "4"]) == 0
    assert_sampled_failures(fo.load(store), 6 if name == "NE" else 16)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("luxembourg", 30),
        ("as-caida", 60),
        ("facebook_combined", 90),
        slow_case("NY", 16),
        slow_case("FLA", 12),
    ],
)
def test_any_pair(real_graphs, tmp_path, name, count):
    graph = fo.read_graph(min(real_graphs.glob(f"*/{name}*")), weight=False)
    assert_sampled_failures(fo.load(fo.build_to(tmp_path / "oracle", graph)), count)


def test_any_pair_with_lengths_directions_and_zones(real_networks, tmp_path):
    graph = fo.read_graph(real_networks / "berlin-center_net.tntp.xz", weight=True, directed=True)
    fo.build(graph, vertex_failures=True).save(tmp_path / "oracle")
    assert_sampled_failures(fo.load(tmp_path / "oracle"), 150, zones=range(1, 866))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", ["rome99.gr", "SiouxFalls_net.tntp", "piedmont.graphml"])
def test_roads_with_their_own_lengths(real_graphs, tmp_path, name, directed):
    graph = fo.read_graph(real_graphs / "road" / name, weight=True, directed=directed)
    fo.build(graph, graph.labels[[1, 9, 20]], vertex_failures=True).save(tmp_path / "oracle")
    assert_sampled_failures(fo.load(tmp_path / "oracle"), 150)


def test_the_five_copies_of_the_power_grid_give_the_same_answers(real_graphs):
    answers = []
    for path in (real_graphs / "power").iterdir():
        graph = fo.read_graph(path)
        hubs = graph.labels[np.diff(graph.to_scipy().indptr) >= 14]  # the files number them apart
        impact = fo.build(graph, hubs).edge_impact().drop_columns(["u", "v"])
        answers.append(sorted(tuple(row.values()) for row in impact.to_pylist()))
    assert answers == [answers[0]] * 5
    assert len(answers[0]) > 1000
