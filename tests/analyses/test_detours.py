"""The route round each link equals a search without it."""

import math
import random
from dataclasses import replace

import pytest

import fastoracle as fo
from fastoracle_kernels.analysis import high_degrees
from tests.link_cases import LinkCase, Row, random_links


def assert_detours(case):
    truth = []
    for link, (u, v, forward, backward) in enumerate(case.rows):
        turned = forward is None and backward is not None
        s, t, length = (v, u, backward) if turned else (u, v, forward)
        length = math.inf if length is None else length
        truth.append(pytest.approx((link, u, v, length, case.distances(s, [link])[t]), rel=1e-12))
    table = fo.detours(case.graph())
    assert table.column_names == ["link", "u", "v", "length", "detour"]
    assert [tuple(row.values()) for row in table.to_pylist()] == truth, case


@pytest.fixture(params=[None, 3], ids=["searches", "sweeps from degree 4"])
def _high_degrees(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(high_degrees, "_SWEEP_SCANS", 0)
        monkeypatch.setattr(high_degrees, "_LEAST_HIGH_DEGREE", request.param)


@pytest.mark.usefixtures("_high_degrees")
@pytest.mark.parametrize("zones", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "floats", "scales"])
def test_random_tables(weights, directed, zones):
    for seed in range(30):
        case = random_links(seed, size=24, weights=weights, directed=directed, zones=zones)
        assert_detours(case)
        rng = random.Random(seed)
        rows = [Row(*row[:2], None, None) if rng.random() < 0.15 else row for row in case.rows]
        assert_detours(replace(case, rows=rows))


@pytest.mark.parametrize("directed", [False, True])
def test_rings_of_loops_and_single_tracks(directed):
    for seed in range(30):
        rng, n = random.Random(seed), 20
        pairs = [(x, (x + 1) % n) for x in range(n)]
        pairs += [(x, x + 2) for x in rng.sample(range(n - 2), 4)]
        rows = [Row(*rng.sample(pair, 2), *rng.choices([0, 1, 2, 7.5], k=2)) for pair in pairs]
        rows = [row._replace(backward=row.backward if directed else row.forward) for row in rows]
        if directed and seed % 2:
            rows[0] = rows[0]._replace(backward=None)
        assert_detours(LinkCase(n, rows, directed, True, [3] * (seed % 3 == 0), "merge"))


def test_a_huge_link_does_not_blur_the_route_round_it():
    ring = [(0, 1, 0.5), (1, 2, 1e18), (2, 3, 0.25), (3, 0, 1.0)]
    table = fo.detours(fo.as_graph(ring, weight=True)).sort_by("detour")
    assert table["detour"][0].as_py() == 1.75


def test_a_wheel_with_a_short_rim():
    n = 20_000
    wheel = [(x, (x + 1) % n, 1) for x in range(n)] + [(n, x, 5_000) for x in range(n)]
    table = fo.detours(fo.as_graph(wheel, weight=True))
    assert table["detour"].to_pylist() == [10_000] * n + [5_001] * n


def test_two_vertices_joined_to_all_others():
    n = 20_000
    pairs = [(n + side, x, x + 1 if side else 2 * n - x) for side in range(2) for x in range(n)]
    table = fo.detours(fo.as_graph(pairs, weight=True))
    assert table["detour"].to_pylist() == [4 * n + 2 - length for *_, length in pairs]


def test_many_parallel_links():
    n = 50_000
    table = fo.detours(fo.as_graph([(0, 1, n - i) for i in range(n)], weight=True, parallel="keep"))
    assert table["detour"].to_pylist() == [1] * (n - 1) + [2]


def test_a_long_ring_on_several_threads():
    n = 50_000
    table = fo.detours([(x, (x + 1) % n) for x in range(n)], threads=3)
    assert table["detour"].to_pylist() == [n - 1] * n
