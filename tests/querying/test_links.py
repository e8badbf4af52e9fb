"""A failed link is its row taken out of the table, and nothing else."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._layouts.solver import Solver
from fastoracle_kernels.routes.walk import Routes
from tests.link_cases import LinkCase, Row, random_links

KINDS = [
    ("shared", {"weights": "unit", "directed": False}),
    *(
        (layout, {"weights": weights, "directed": directed, "zones": zones})
        for layout in ("separate", "hubs")
        for weights, zones in [("unit", False), ("ties", True), ("zeros", False), ("floats", False)]
        for directed in (False, True)
    ),
]
kinds = pytest.mark.parametrize(("layout", "options"), KINDS, ids=str)


def build(case, layout="separate"):
    return fo.build(case.graph(), None if layout == "hubs" else range(case.n), layout=layout)


def length_of(route, case, link):
    """Walk a route over the rows that remain."""
    rows = [row for number, row in enumerate(case.rows) if number != link]
    arcs = [(u, v, there) for u, v, there, _ in rows] + [(v, u, back) for u, v, _, back in rows]
    return sum(
        min(length for *ends, length in arcs if tuple(ends) == pair and length is not None)
        for pair in pairwise(route)
    )


def check_routes(oracle, case, s, link):
    for t, truth in enumerate(case.distances(s, [link])):
        assert oracle.distance(s, t, avoid_link=link) == pytest.approx(truth)
        route = oracle.path(s, t, avoid_link=link)
        assert (route is None) == (truth == math.inf)
        if route:
            assert (route[0], route[-1], len(set(route))) == (s, t, len(route))
            assert not set(route[1:-1]) & set(case.zones)
            assert length_of(route, case, link) == pytest.approx(truth)


@kinds
def test_batches(layout, options):
    for seed in range(24):
        case = random_links(seed, **options)
        every, links = np.arange(case.n), np.arange(len(case.rows))
        answers = build(case, layout).distance(
            every[:, None, None], every, avoid_link=links[:, None]
        )
        truth = [[case.distances(s, [link]) for link in links] for s in every]
        np.testing.assert_allclose(answers, truth, rtol=1e-12, err_msg=str(case))


@kinds
def test_single_queries_routes_and_affected_targets(layout, options):
    for seed in range(8):
        case = random_links(seed, size=10, **options)
        oracle, s = build(case, layout), seed % case.n
        before = np.array(case.distances(s), float)
        for link in range(len(case.rows)):
            check_routes(oracle, case, s, link)
            table, after = oracle.affected(s, avoid_link=link), before.copy()
            targets = table["target"].to_numpy()
            after[targets] = table["after"]
            assert np.all(after[targets] > table["before"].to_numpy())
            assert after.tolist() == pytest.approx(case.distances(s, [link]))


def test_routes_that_cross_a_free_link_both_ways(monkeypatch):
    """Each search is told of one arc, and here the other is as good as any route."""
    rows = [Row(1, 2, 0, 0), *(Row(*ends, 1, None) for ends in [(0, 1), (0, 2), (1, 3), (2, 3)])]
    case = LinkCase(4, rows, directed=True, weighted=True, zones=[], parallel="merge")

    def back_over_the_link(_solver, _ordinals, _targets, failure):
        return Routes(np.array([0, 4]), np.array([0, failure.v[0], failure.u[0], 3]))

    monkeypatch.setattr(Solver, "routes", back_over_the_link)
    assert build(case).path(0, 3, avoid_link=0) in ([0, 1, 3], [0, 2, 3])


@pytest.mark.parametrize("parallel", ["merge", "keep"])
def test_mirrored_rows_fail_together_and_a_row_out_of_service_is_nothing(parallel):
    rows = [Row(0, 1, 5, 5), Row(1, 2, 4, 4), Row(1, 2, 9, 9), Row(0, 2, None, None)]
    graph = inner_graph(LinkCase(3, rows, False, True, [], parallel).graph())
    links = graph.links
    mirrored = replace(
        links,
        tail=np.append(links.tail, links.head),
        head=np.append(links.head, links.tail),
        forward=np.tile(links.forward, 2),
        owner=np.tile(np.arange(4, dtype=np.uint32), 2),
    )
    oracle = fo.build(fo.Graph(replace(graph, given_links=mirrored)), 0)
    expected = [math.inf, 14, 9, 9] * 2
    assert oracle.distance(0, 2, avoid_link=range(8)).tolist() == expected
    assert [oracle.distance(0, 2, avoid_link=link) for link in range(8)] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"avoid_link": 7}, "avoid_link: 7 is not a link of the graph"),
        ({"avoid_link": [0, "x"]}, "avoid_link, row 1: 'x' is not a link"),
        ({"avoid_link": 0, "avoid_edge": (0, 1)}, "avoid_edge or avoid_link, not both"),
    ],
)
def test_bad_links(options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.build([(0, 1), (1, 2)], 0).distance(0, 2, **options)
