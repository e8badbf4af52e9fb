"""Closures against a plain search with the whole set removed."""

import dataclasses
import itertools
import math
import random

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from tests.brute import Case
from tests.closures.methods import LAYOUTS, build
from tests.depth import seeds
from tests.link_cases import LinkCase, Row, random_links
from tests.shapes import WEIGHTS, random_case


def assert_equal(found, expected, case):
    found, expected = np.asarray(found, float), np.asarray(expected, float)
    if not np.array_equal(found, expected):
        np.testing.assert_allclose(found, expected, rtol=1e-14, err_msg=str(case))


def check(closed, left, before, sources, vertices=()):
    """`left` is a `LinkCase` of what remains, and `before` one of the whole graph."""
    hops = {}
    for u, v, forward, backward in left.rows:
        for hop, length in ((u, v), forward), ((v, u), backward):
            if length is not None:
                hops[hop] = min(length, hops.get(hop, math.inf))
    targets = range(left.n)
    truth = [left.distances(s, vertices=vertices) for s in sources]
    assert_equal(closed.distance(np.array(sources)[:, None], targets), truth, left)
    for s, after in zip(sources, truth, strict=True):
        assert_equal([closed.distance(s, t) for t in targets], after, left)
        for t in targets:
            route = closed.path(s, t)
            assert (route is None) == (after[t] == math.inf)
            if route:
                assert (route[0], route[-1], len(set(route))) == (s, t, len(route))
                assert not set(route) & set(vertices)
                assert not set(route[1:-1]) & set(left.zones)
                assert math.isclose(sum(map(hops.get, itertools.pairwise(route))), after[t])
        usual, table = before.distances(s), closed.affected(s).to_pydict()
        hurt = [t for t in targets if not math.isclose(usual[t], after[t], rel_tol=1e-14)]
        assert table["target"] == hurt
        assert_equal(table["before"], [usual[t] for t in hurt], left)
        assert_equal(table["after"], [after[t] for t in hurt], left)


def as_links(case):
    rows = [Row(u, v, length, None if case.directed else length) for u, v, length in case.edges]
    return LinkCase(case.n, rows, case.directed, case.weighted, [], "keep")


def check_edges(oracle, case, sources, edges=(), vertices=()):
    left = case
    for edge in {case.pair(*edge) for edge in edges}:
        left = dataclasses.replace(left, edges=left.without(edge))
    closed = oracle.without(edges=list(edges), vertices=list(vertices))
    check(closed, as_links(left), as_links(case), sources, vertices)


def check_random_closures(case, sources, layout, seed):
    rng, pairs = random.Random(seed), case.pairs()
    options = {"vertex_failures": seed % 2 == 0} if layout != "shared" else {}
    oracle = build(case.graph(), sources, layout, threads=1, **options)
    for n_edges, n_vertices in (2, 0), (rng.randint(0, 6), rng.randint(0, 2)):
        edges = rng.choices(pairs, k=n_edges) if pairs else []
        check_edges(oracle, case, sources[:2], edges, rng.choices(range(case.n), k=n_vertices))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_edges_and_vertices(layout, directed, weights):
    for seed in seeds(60):
        case, sources = random_case(
            seed, weights=weights, directed=directed, parallel=seed % 3 == 0
        )
        check_random_closures(case, sources, layout, seed)


def test_shared_layout():
    for seed in seeds(150):
        check_random_closures(*random_case(seed), "shared", seed)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_links_with_parallels_and_zones(layout, directed, weights):
    for seed in seeds(60):
        rng = random.Random(seed)
        case = random_links(seed, weights=weights, directed=directed, zones=seed % 3 == 0)
        sources = list({rng.randrange(case.n), *case.zones[:1]})
        oracle = build(case.graph(), sources, layout, threads=1, vertex_failures=seed % 2 == 0)
        for n_links, n_vertices in (1, 0), (rng.randint(2, 6), rng.randint(0, 1)):
            links = rng.choices(range(len(case.rows)), k=n_links)
            vertices = rng.choices(range(case.n), k=n_vertices)
            rows = [row for number, row in enumerate(case.rows) if number not in links]
            closed = oracle.without(links=links, vertices=vertices)
            check(closed, dataclasses.replace(case, rows=rows), case, sources, vertices)


@pytest.mark.parametrize("layout", [*LAYOUTS, "shared"])
def test_every_closure_of_a_small_graph(layout):
    pairs = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5), (5, 6)]
    case = Case(7, [(u, v, 1) for u, v in pairs])
    oracle = build(case.graph(), [0, 4], layout)
    for chosen in itertools.product([False, True], repeat=len(pairs)):
        check_edges(oracle, case, [0, 4], list(itertools.compress(pairs, chosen)))
    for chosen in itertools.product([False, True], repeat=case.n):
        check_edges(oracle, case, [0, 4], [], list(itertools.compress(range(case.n), chosen)))


@pytest.mark.parametrize("layout", [*LAYOUTS, "shared"])
def test_edges_that_matter_only_together(layout):
    edges = [(0, 1), (1, 3), (0, 2), (2, 3), (0, 4), (4, 5), (5, 3)]
    oracle = build(edges, [0], layout)
    assert oracle.distance(0, 3, avoid_edge=[(1, 3), (0, 2)]).tolist() == [2, 2]
    assert oracle.without(edges=[(1, 3), (0, 2)]).distance(0, 3) == 3
    assert oracle.without(edges=[(1, 3), (0, 2), (4, 5)]).distance(0, 3) == math.inf


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_arcs_of_a_street(layout):
    for seed in seeds(40):
        case, sources = random_case(seed, size=10, weights="ties", directed=True)
        oracle, arcs = build(case.graph(), sources, layout, threads=1), case.pairs()
        for u, v in [(u, v) for u, v in arcs if u < v and (v, u) in arcs][:4]:
            check_edges(oracle, case, sources[:1], [(u, v), (v, u)])


@pytest.mark.parametrize("layout", [*LAYOUTS, "shared"])
def test_a_closed_source_reaches_nothing(layout):
    closed = build([(0, 1), (1, 2)], [0], layout).without(vertices=0)
    assert closed.distance(0, [0, 1, 2]).tolist() == [math.inf] * 3
    assert closed.path(0, 0) is None
    assert closed.affected(0)["target"].to_pylist() == [0, 1, 2]


def test_larger_graphs():
    for seed, layout in itertools.product(range(60), LAYOUTS):
        weights = list(WEIGHTS)[seed % len(WEIGHTS)]
        case, sources = random_case(seed, size=60, weights=weights, directed=seed % 4 == 0)
        check_random_closures(case, sources[:1], layout, seed)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_many_failures_along_one_route(layout, weights):
    """Each closed edge lies on the route that the earlier ones leave."""
    for seed in range(4):
        rng, directed = random.Random(seed), seed % 2 == 1
        pairs = [(int(u), int(v)) for u, v in thin_road(300)]
        pairs += [(v, u) for u, v in pairs if directed]
        edges = [(u, v, rng.choice(WEIGHTS[weights] or [1])) for u, v in pairs]
        case = Case(1 + max(map(max, pairs)), edges, directed, weights != "unit")
        source = rng.randrange(case.n)
        oracle = build(case.graph(), [source], layout, threads=1)
        for target in rng.sample(range(case.n), 6):
            closed, left, view = [], case, oracle.without()
            while len(closed) < 12 and len(route := view.path(source, target) or []) > 1:
                closed.append(rng.choice(list(itertools.pairwise(route))))
                left = dataclasses.replace(left, edges=left.without(case.pair(*closed[-1])))
                view, truth = oracle.without(edges=closed), as_links(left).distances(source)
                assert_equal(view.distance(source, target), truth[target], (seed, closed))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_that_are_not_in_memory(layout, tmp_path):
    for seed, weights in enumerate(2 * list(WEIGHTS)):
        case = random_links(seed, weights=weights, directed=seed % 3 > 0, zones=seed % 2 == 0)
        build(case.graph(), [0, 1], layout).save(tmp_path / str(seed))
        closed = fo.load(tmp_path / str(seed), memory=1).without(links=[0, 1])
        check(closed, dataclasses.replace(case, rows=case.rows[2:]), case, [0, 1])
