"""Both ways of summing impact equal a plain search, and are as exact as their terms."""

from itertools import repeat

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import fastoracle as fo
from asv_benchmarks.shapes import grid, ladder
from fastoracle_kernels.analysis import impact, sum_by_lists
from tests.analyses.impact_truth import assert_columns, summed
from tests.checks import assert_impact
from tests.shapes import WEIGHTS, random_cases


@pytest.fixture(params=["lists", "trees"])
def method(request, monkeypatch):
    if request.param == "trees":
        monkeypatch.setattr(sum_by_lists, "PATIENCE", 0)


@pytest.mark.parametrize("directed", [False, True])
# Across all scales, rounding decides whether a plain search sees a trip get longer at all.
@pytest.mark.parametrize("weights", [kind for kind in WEIGHTS if kind != "scales"])
def test_edges_of_random_graphs(method, weights, directed):
    for case, sources in random_cases(12, weights=weights, directed=directed, parallel=True):
        assert_impact(fo.build(case.graph(), sources[:3]).edge_impact(), case, sources[:3])


@pytest.mark.parametrize("vertex_failures", [False, True])
def test_tables_and_sweeps_agree_to_the_last_digit(tmp_path, vertex_failures):
    """An oracle in memory reads its tables, and one that stays on disk sweeps again."""
    edges = grid(2_500)
    graph = fo.Graph.from_edges(*edges.T, weights=np.random.default_rng(0).random(len(edges)))
    store = fo.build_to(tmp_path / "oracle", graph, [0, 1_234], vertex_failures=vertex_failures)
    read, swept = fo.load(store).edge_impact(), fo.load(store, memory=1).edge_impact()
    assert len(read) > 2_500
    assert read.equals(swept)


def test_lists_give_up_where_long_detours_change_little(monkeypatch):
    """Or a ladder would take quadratic time, though few intervals are kept."""
    calls, by_trees = [], impact.sum_by_trees
    monkeypatch.setattr(impact, "sum_by_trees", lambda *given: calls.append(by_trees(*given)))
    fo.impact(grid(2_500), sources=0)
    assert not calls
    fo.impact(ladder(2_500), sources=0)
    assert calls


def test_a_huge_length_does_not_blur_small_totals(method):
    edges = [(0, 1, 1e18), (1, 3, 0.5), (0, 2, 2.5), (2, 3, 0.5), (0, 3, 1.5)]
    rows = fo.build(fo.as_graph(edges, weight=True), 0).edge_impact().to_pylist()
    assert {(row["u"], row["v"]): row["total_increase"] for row in rows}[0, 3] == 3.5


def test_rome_in_kilometres_with_some_links_all_but_closed(method, real_graphs):
    """Totals of a few metres stand beside others of 1e15."""
    arcs = np.loadtxt(real_graphs / "road" / "rome99.gr", usecols=(1, 2, 3), comments=["c", "p"])
    _, once = np.unique(arcs[:, :2], axis=0, return_index=True)
    (u, v), random = arcs[once, :2].T.astype(np.int32) - 1, np.random.default_rng(0)
    km = np.where(random.random(len(u)) < 0.01, 1e15, arcs[once, 2] / 1000)

    def distances(link):
        kept = np.arange(len(u)) != link
        return dijkstra(csr_array((km[kept], (u[kept], v[kept]))), indices=0)

    before = distances(None)
    near = np.flatnonzero(before < 1e14)  # beyond, a float no longer holds the metres
    graph = fo.Graph.from_edges(u, v, weights=km, directed=True)
    table = fo.impact(graph, demand=[(0, t, 1) for t in near.tolist()])
    increase = table["total_increase"].to_numpy()
    assert increase.max() > 1e14
    links = random.choice(np.flatnonzero(increase), 150, replace=False)
    truth = [summed(zip(repeat(1), before[near], distances(link)[near])) for link in links]
    assert_columns(table.take(links), truth)
