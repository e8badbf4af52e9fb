"""Routes, vital edges, impact and the subgraph equal brute force."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import LONG_SHAPES
from tests.brute import Case
from tests.checks import assert_impact, assert_same, is_longer
from tests.shapes import random_cases

SETTINGS = {
    "plain": ({}, {}),
    "shared": ({"parallel": True}, {"layout": "shared"}),
    "vertices": ({"parallel": True}, {"vertex_failures": True}),
    "directed": ({"directed": True}, {"vertex_failures": True}),
    "zeros": ({"weights": "zeros", "parallel": True}, {"vertex_failures": True}),
    "floats": ({"weights": "floats", "parallel": True, "directed": True}, {}),
}


def random_oracles(setting, count):
    options, build_options = SETTINGS[setting]
    for case, sources in random_cases(count, size=20, **options):
        yield fo.build(case.graph(), sources[:3], threads=1, **build_options), case, sources[:3]


@pytest.fixture(params=SETTINGS)
def oracles(request):
    return random_oracles(request.param, 40)


def failures(oracle, case):
    """Yield each failure as the library and as brute force name it."""
    for edge in case.pairs():
        yield {"avoid_edge": edge}, {"edge": edge}
    for x in range(case.n if oracle.vertex_failures else 0):
        yield {"avoid_vertex": x}, {"vertex": x}


def assert_route(route, case, s, t, distance, failure):
    if distance == math.inf:
        assert route is None
        return
    left = sorted(case.without(**failure), key=lambda edge: -edge[2])
    length = {case.pair(u, v): length for u, v, length in left}
    assert (route[0], route[-1]) == (s, t)
    assert len(set(route)) == len(route)
    assert sum(length[case.pair(*step)] for step in pairwise(route)) == pytest.approx(distance)


def test_routes_are_walks_of_the_right_length(oracles):
    for oracle, case, (s, *_) in oracles:
        for number, (ours, theirs) in enumerate([({}, {}), *failures(oracle, case)]):
            truth = case.distances(s, **theirs)
            for t in range(number % 4, case.n, 4):
                assert_route(oracle.path(s, t, **ours), case, s, t, truth[t], theirs)


def test_replacement_distances_and_the_most_vital_edge(oracles):
    for oracle, case, (s, *_) in oracles:
        before, after = case.distances(s), {edge: case.distances(s, edge) for edge in case.pairs()}
        for t in range(case.n):
            table = oracle.replacement_distances(s, t).to_pydict()
            edges = list(zip(table["u"], table["v"], strict=True))
            assert edges == list(pairwise(oracle.path(s, t) or []))
            assert table["distance"] == pytest.approx([after[case.pair(*e)][t] for e in edges])
            worst = max((distances[t] for distances in after.values()), default=0)
            vital = oracle.most_vital_edge(s, t)
            if is_longer(worst, before[t]):
                assert [vital[2], after[case.pair(*vital[:2])][t]] == pytest.approx([worst] * 2)
            else:
                assert vital is None


def test_affected_targets(oracles):
    for oracle, case, (s, *_) in oracles:
        before = np.array(case.distances(s))
        for ours, theirs in failures(oracle, case):
            after = np.array(case.distances(s, **theirs))
            changed, table = np.flatnonzero(is_longer(after, before)), oracle.affected(s, **ours)
            assert table["target"].to_pylist() == changed.tolist()
            answers = table["before"].to_pylist(), table["after"].to_pylist()
            assert_same(answers, [before[changed], after[changed]], case)


def test_edge_impact(oracles):
    for oracle, case, sources in oracles:
        assert_impact(oracle.edge_impact(), case, sources)
        assert_impact(oracle.edge_impact(sources[-1:] * 2), case, sources[-1:])


@pytest.mark.parametrize("vertex_failures", [False, True])
@pytest.mark.parametrize("shape", LONG_SHAPES)
def test_edge_impact_on_long_graphs(shape, vertex_failures):
    edges = LONG_SHAPES[shape](300).tolist()
    case = Case(int(np.max(edges)) + 1, [(u, v, 1) for u, v in edges])
    oracle = fo.build(case.graph(), [0], vertex_failures=vertex_failures)
    assert_impact(oracle.edge_impact(), case, [0])


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_subgraph_keeps_every_distance_under_every_failure(setting):
    dropped = 0
    for oracle, case, sources in random_oracles(setting, 240):
        graph = oracle.fault_tolerant_subgraph()
        lengths = [1] * graph.n_edges if graph.weights is None else graph.weights.tolist()
        edges = list(zip(*(end.tolist() for end in graph.edges()), lengths, strict=True))
        assert (graph.n_vertices, graph.directed) == (case.n, case.directed)
        assert Counter(edges) <= Counter((*case.pair(u, v), w) for u, v, w in case.edges)
        sparse = Case(case.n, edges, case.directed)
        for s in sources:
            answers, truth = (
                [c.distances(s, edge) for edge in [None, *case.pairs()]] for c in (sparse, case)
            )
            assert_same(answers, truth, case)
        dropped += len(case.edges) - len(edges)
    assert dropped > 20
