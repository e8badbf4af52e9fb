"""Both ways of summing harm equal a plain search, and are as exact as their terms."""

import pytest

import fastoracle as fo
from fastoracle_kernels.analysis import harm_by_lists
from tests.checks import assert_impact
from tests.shapes import WEIGHTS, random_cases


@pytest.fixture(params=["lists", "trees"])
def method(request, monkeypatch):
    if request.param == "trees":
        monkeypatch.setattr(harm_by_lists, "PATIENCE", 0)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_edges_of_random_graphs(method, weights, directed):
    for case, sources in random_cases(12, weights=weights, directed=directed, parallel=True):
        assert_impact(fo.build(case.graph(), sources[:3]).edge_impact(), case, sources[:3])


def test_a_huge_length_does_not_blur_small_totals(method):
    edges = [(0, 1, 1e18), (1, 3, 0.5), (0, 2, 2.5), (2, 3, 0.5), (0, 3, 1.5)]
    rows = fo.build(fo.as_graph(edges, weight=True), 0).edge_impact().to_pylist()
    assert {(row["u"], row["v"]): row["total_increase"] for row in rows}[0, 3] == 3.5
