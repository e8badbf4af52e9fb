"""Every answer equals a fresh search."""

import random
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import LONG_SHAPES, many_combs, one_comb, social
from tests.brute import Case
from tests.checks import assert_every_answer, assert_impact, assert_same, use_low_terminals
from tests.shapes import WEIGHTS, random_cases

pytestmark = pytest.mark.usefixtures("_both_sizes")


@pytest.mark.parametrize("layout", ["separate", "shared", "hubs", "overlay"])
def test_all_graphs_on_five_vertices(layout):
    pairs = list(combinations(range(5), 2))
    sources = [0, 4] if layout in {"separate", "shared"} else None
    for mask in range(1 << len(pairs)):
        case = Case(5, [(u, v, 1) for i, (u, v) in enumerate(pairs) if mask >> i & 1])
        oracle = fo.build(case.graph(), sources, layout=layout, threads=1)
        assert_every_answer(oracle, case, sources or range(5))


@pytest.mark.parametrize("vertex_failures", [False, True])
@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_separate_layout(weights, directed, parallel, vertex_failures):
    for case, sources in random_cases(80, weights=weights, directed=directed, parallel=parallel):
        oracle = fo.build(case.graph(), sources[:3], vertex_failures=vertex_failures, threads=1)
        assert_every_answer(oracle, case, sources[:3])


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_shared_layout(seed, parallel):
    for case, sources in random_cases(100, size=30 + seed, parallel=parallel):
        oracle = fo.build(case.graph(), sources, layout="shared", seed=seed)
        assert_every_answer(oracle, case, sources)


@pytest.mark.parametrize("weights", ["unit", "zeros"])
@pytest.mark.parametrize("vertex_failures", [False, True])
def test_terminals_on_several_levels(monkeypatch, weights, vertex_failures):
    use_low_terminals(monkeypatch)
    levels = Counter()
    for case, (s, *_) in random_cases(100, size=70, weights=weights):
        if len(case.edges) < 150:
            oracle = fo.build(case.graph(), s, vertex_failures=vertex_failures)
            assert_every_answer(oracle, case, [s])
            assert_impact(oracle.edge_impact(), case, [s])
            levels.update(oracle._solver.tables.terminals["level"].tolist())
    assert min(levels[1], levels[2], levels[3]) >= 20


@pytest.mark.parametrize(
    ("lengths", "directed", "options"),
    [
        ([1], False, {"layout": "separate"}),
        ([1], False, {"layout": "shared"}),
        ([0, 1, 2, 50], False, {}),
        ([1], True, {"vertex_failures": True}),
    ],
)
def test_sampled_failures_where_batches_fill_and_arrays_grow(lengths, directed, options):
    rng, graphs = random.Random(0), [shape(4_000) for shape in (*LONG_SHAPES.values(), social)]
    for pairs in (*graphs, one_comb(4_000, 1)[0], many_combs(4_000, 3)[0]):
        pairs = pairs.tolist()
        pairs += [(v, u) for u, v in pairs if directed and rng.random() < 0.95]
        edges = [(u, v, rng.choice(lengths)) for u, v in pairs]
        case = Case(int(np.max(pairs)) + 1, edges, directed, len(lengths) > 1)
        oracle = fo.build(case.graph(), 0, **options)
        for t in rng.sample(range(case.n), 6):
            edge = rng.choice(list(pairwise(oracle.path(0, t) or [])) or pairs)
            answers = oracle.distance(0, range(case.n), avoid_edge=edge)
            assert np.array_equal(answers, case.distances(0, edge))


@pytest.mark.parametrize("layout", ["separate", "shared"])
def test_excesses_beyond_sixteen_bits(layout):
    n = 70_001
    oracle = fo.build(np.column_stack([np.arange(n), np.arange(1, n + 1) % n]), [0], layout=layout)
    t = np.arange(1, n // 2)
    assert np.array_equal(oracle.distance(0, t, avoid_edge=(0, 1)), n - t)
    assert np.array_equal(oracle.distance(0, t, avoid_edge=(t - 1, t)), n - t)


@pytest.mark.parametrize(
    ("options", "build_options"),
    [
        ({}, {"layout": "shared"}),
        ({"parallel": True}, {"vertex_failures": True}),
        ({"weights": "floats", "directed": True}, {"vertex_failures": True}),
    ],
)
def test_one_query_at_a_time(options, build_options):
    for case, (s, *_) in random_cases(60, **options):
        oracle = fo.build(case.graph(), s, **build_options)
        for edge in case.pairs():
            answers = [oracle.distance(s, t, avoid_edge=edge) for t in range(case.n)]
            assert_same(answers, case.distances(s, edge), case)
        for x in range(case.n if oracle.vertex_failures else 0):
            answers = [oracle.distance(s, t, avoid_vertex=x) for t in range(case.n)]
            assert_same(answers, case.distances(s, vertex=x), case)
