"""Every source, target and failure of the hub layout, against a plain search."""

import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import LONG_SHAPES, social
from tests.brute import Case
from tests.checks import assert_every_answer, assert_same, use_low_terminals
from tests.link_cases import random_links
from tests.shapes import WEIGHTS, random_cases

pytestmark = pytest.mark.usefixtures("_both_sizes")


def path(*vertices):
    return list(pairwise(vertices))


CONTRACTIBLE = {
    "a single vertex": [],
    "one edge": path(0, 1),
    "a path": path(*range(7)),
    "a tree": [((v - 1) // 2, v) for v in range(1, 12)],
    "a cycle": path(*range(7), 0),
    "two cycles apart": path(0, 1, 2, 0) + path(3, 4, 5, 6, 3),
    "a lollipop": path(0, 1, 2, 3, 4, 5, 6, 3),
    "loops at one vertex": path(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 0),
    "a dumbbell": path(0, 1, 2, 0, 3, 4, 5, 6, 7, 5),
    "parallel chains": path(0, 1) + path(0, 2, 1) + path(0, 3, 4, 1) + path(1, 5, 6, 7, 0),
    "a chain with trees": path(0, 1, 2, 3, 4, 0, 5, 3) + path(1, 6, 7) + path(6, 8) + path(2, 9),
    "a clique": list(combinations(range(6), 2)),
}


def assert_exact(case, vertex_failures, layout="hubs"):
    oracle = fo.build(case.graph(), layout=layout, vertex_failures=vertex_failures, threads=1)
    assert_every_answer(oracle, case, range(case.n))
    return oracle


@pytest.mark.parametrize("shape", CONTRACTIBLE)
def test_shapes_that_contract(shape):
    rng, pairs = random.Random(0), CONTRACTIBLE[shape]
    n = max(map(max, pairs), default=0) + 1
    for trial in range(30):
        name, lengths = rng.sample(range(n), n), list(WEIGHTS.values())[trial % len(WEIGHTS)] or [1]
        arcs = [(name[u], name[v]) for u, v in pairs]
        if directed := trial >= 10:  # at first one-way chains, and then mixed ones
            arcs += [(v, u) for u, v in arcs if trial >= 15 and rng.random() < 0.8]
            arcs = [arc for arc in arcs if trial < 15 or rng.random() < 0.9]
        edges = [(u, v, rng.choice(lengths)) for u, v in arcs]
        assert_exact(Case(n, edges, directed, len(lengths) > 1), trial % 2 == 0)


@pytest.mark.parametrize("vertex_failures", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_random_graphs(weights, directed, vertex_failures):
    for parallel, count in (False, 80), (True, 30):
        options = {"weights": weights, "directed": directed, "parallel": parallel}
        for case, _ in random_cases(count, size=15, **options):
            assert_exact(case, vertex_failures)


@pytest.mark.parametrize("directed", [False, True])
def test_zones(directed):
    for seed in range(100):
        case = random_links(seed, weights="zeros", directed=directed, zones=True)
        graph, every = case.graph(), np.arange(case.n)
        oracle, s = fo.build(graph, vertex_failures=True), every[:, None, None]
        truth = [[case.distances(s, vertices=[x]) for x in every] for s in every]
        assert oracle.distance(s, every, avoid_vertex=every[:, None]).tolist() == truth
        truth = [[case.distances(s, [link]) for link in range(len(case.rows))] for s in every]
        links = np.arange(len(case.rows))[:, None]
        assert oracle.distance(s, every, avoid_link=links).tolist() == truth


@pytest.mark.parametrize("options", [{"parallel": True}, {"weights": "zeros", "directed": True}])
def test_one_query_at_a_time(monkeypatch, options):
    use_low_terminals(monkeypatch)
    for case, (s, *_) in random_cases(60, size=30, **options):
        oracle = fo.build(case.graph(), vertex_failures=True)
        for edge in case.pairs():
            answers = [oracle.distance(s, t, avoid_edge=edge) for t in range(case.n)]
            assert_same(answers, case.distances(s, edge), case)
        for x in range(case.n):
            answers = [oracle.distance(s, t, avoid_vertex=x) for t in range(case.n)]
            assert_same(answers, case.distances(s, vertex=x), case)


@pytest.mark.parametrize(("lengths", "directed"), [([1], False), ([0, 1, 2, 50], True)])
def test_sampled_failures_where_layers_are_many(lengths, directed):
    rng = random.Random(0)
    for shape in *LONG_SHAPES.values(), social:
        pairs = shape(1_500).tolist()
        pairs += [(v, u) for u, v in pairs if directed and rng.random() < 0.95]
        edges = [(u, v, rng.choice(lengths)) for u, v in pairs]
        case = Case(int(np.max(pairs)) + 1, edges, directed, len(lengths) > 1)
        oracle = fo.build(case.graph())
        for _ in range(6):
            s, t = rng.sample(range(case.n), 2)
            edge = rng.choice(list(pairwise(oracle.path(s, t) or [])) or pairs)
            answers = oracle.distance(s, range(case.n), avoid_edge=edge)
            assert np.array_equal(answers, case.distances(s, edge))


@pytest.mark.parametrize("layout", ["hubs", "overlay"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("branch", [[1e20, 1200.5, 0.3, 0.1], [1e99, 1e30, 0.25]])
def test_a_branch_with_three_scales(branch, directed, layout):
    edges = [(0, 1, 1), (1, 2, 1), (2, 0, 1), *((x, x + 1, w) for x, w in enumerate(branch, 2))]
    case, last = Case(3 + len(branch), edges, directed, True), 2 + len(branch)
    oracle = assert_exact(case, True, layout)
    assert oracle.distance(last - 1, last) == branch[-1]
    assert oracle.path(last - 2, last) == [last - 2, last - 1, last]


def test_a_long_chain_is_summed_without_drift():
    n = 30_000
    ring = fo.Graph.from_edges(range(n), [*range(1, n), 0], weights=[0.1] * n)
    t = np.arange(2, n, 997)
    assert fo.build(ring).distance(1, t, avoid_edge=(0, 1)) == pytest.approx(
        (t - 1) / 10, rel=1e-14
    )


def test_a_short_route_below_a_huge_length_is_not_rounded_away():
    oracle = fo.build(
        fo.Graph.from_edges(range(5), range(1, 6), weights=[1e18, 0.1, 0.2, 0.4, 1e18])
    )
    assert oracle.distance([1, 4, 2], [3, 2, 3]) == pytest.approx([0.3, 0.6, 0.2], rel=1e-12)


@pytest.mark.parametrize("far", [2**22 - 9, 2**22, 2**24 + 1])
def test_long_dead_ends_beside_short_streets_are_not_rounded(far):
    streets = [(u, v, 1 + (u + v) % 3) for u, v in combinations(range(5), 2)]
    assert_exact(Case(8, [*streets, (0, 5, far), (3, 6, far + 2), (6, 7, 1)], False, True), True)


def test_every_vertex_is_a_source():
    oracle = fo.build([("b", "a"), ("c", "b")])
    assert (oracle.layout, oracle.sources.tolist()) == ("hubs", ["a", "b", "c"])


@pytest.mark.parametrize(
    ("sources", "layout", "message"),
    [(None, "separate", "needs sources"), ([0], "hubs", "takes no list")],
)
def test_a_layout_that_does_not_suit_the_sources(sources, layout, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.build([(0, 1)], sources, layout=layout)
