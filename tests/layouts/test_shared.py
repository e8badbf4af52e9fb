"""The shared layout's cases and size, and the choice between layouts."""

import math
from collections import Counter

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid, many_combs, one_comb
from fastoracle._layouts import SeparateBuilder
from tests.depth import slow
from tests.shapes import random_cases


def candidates(tables, row, t, depth):
    """Walk the tables in plain Python. Return the least excess that each case offers."""
    pairs, forest, best = tables.vertices[row], tables.forest, {}

    def offer(case, excess):
        best[case] = min(best.get(case, math.inf), excess)

    z = t
    while depth <= pairs[pairs[z]["pivot"]]["distance"]:
        node = first = pairs[z]["entry"]
        while forest[node]["span"] > pairs[z]["distance"] - depth:
            same_path = forest[node]["head"] == forest[first]["head"]
            case = "first heavy path" if same_path else "across a light edge"
            offer(case if z == t else "through the terminal", int(forest[node]["excess"]))
            node = forest[node]["parent"]
        z = pairs[z]["pivot"]
    top = int(pairs[pairs[z]["pivot"]]["distance"])
    near = tables.near[tables.first_near[row] + int(pairs[z]["near"]) + depth - 1 - top]
    offer(
        "near" if z == t else "through the terminal", math.inf if near == tables.infinite else near
    )
    return best


def test_each_case_alone_decides_some_queries():
    decided = Counter()
    for seed, (case, sources) in enumerate(random_cases(200, size=40)):
        oracle = fo.build(case.graph(), sources[:8], layout="shared", seed=seed)
        tables = oracle._solver.tables
        for row, s in enumerate(sources[:8]):
            before, pairs = case.distances(s), tables.vertices[row]
            for edge in case.pairs():
                upper, lower = sorted(edge, key=before.__getitem__)
                below = [set(oracle._solver.layout.below(tables, row, x)) for x in (upper, lower)]
                after = case.distances(s, edge)
                for t in below[0] & below[1]:
                    offers = candidates(tables, row, t, int(pairs[lower]["distance"]))
                    assert before[t] + min(offers.values()) == after[t]
                    right = [name for name, k in offers.items() if before[t] + k == after[t]]
                    decided[right[0]] += len(right) == 1 and after[t] < math.inf
    cases = "near", "through the terminal", "first heavy path", "across a light edge"
    assert all(decided[case] >= 10 for case in cases), decided


def test_the_same_seed_gives_the_same_files_however_they_are_made(tmp_path):
    edges, sources = many_combs(600, 3)
    fo.build(edges, sources, layout="shared", seed=5, threads=1).save(tmp_path / "a")
    fo.build_to(tmp_path / "b", edges, sources, layout="shared", seed=5, threads=3)
    fo.build_to(tmp_path / "c", edges, sources, layout="shared", seed=6)
    a, b, c = ((tmp_path / name / "manifest.json").read_text() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize("family", [one_comb, many_combs])
def test_entries_stay_within_the_bound_for_each_target(family):
    n, n_sources = 2048, 8
    oracle = fo.build(*family(n, n_sources), layout="shared")
    entries = len(oracle._solver.tables.forest)
    assert n < entries <= n * (2 * math.sqrt(2 * n_sources * n) + 4 * n_sources)


@slow
def test_auto_switches_early_where_sources_share_hard_paths(monkeypatch, tmp_path):
    edges, sources = one_comb(8192, 32)
    made, columns = [], SeparateBuilder.make
    monkeypatch.setattr(SeparateBuilder, "make", lambda *given: made.append(1) or columns(*given))
    default = fo.build(edges, sources, threads=1)
    assert default.layout == "shared"
    assert len(made) <= 2
    assert fo.load(fo.build_to(tmp_path / "o", edges, sources, threads=1)).layout == "shared"
    assert len(made) <= 4
    separate = fo.build(edges, sources, layout="separate")
    assert separate.nbytes > 2 * default.nbytes
    trunk, t = np.arange(100)[:, None, None], np.arange(0, 8192, 50)[:, None]
    answers = [o.distance(sources, t, avoid_edge=(trunk, trunk + 1)) for o in (default, separate)]
    assert np.array_equal(*answers)


def test_auto_stays_separate_otherwise():
    assert fo.build(grid(900), range(900)).layout == "separate"
    assert fo.build(*one_comb(8192, 32), vertex_failures=True).layout == "separate"


@pytest.mark.parametrize(
    ("graph_options", "options", "cause"),
    [
        ({"weights": [2]}, {}, "weights"),
        ({"directed": True}, {}, "directed edges"),
        ({}, {"vertex_failures": True}, "vertex failures"),
    ],
)
def test_the_shared_layout_says_what_it_cannot_do(graph_options, options, cause):
    with pytest.raises(fo.FastOracleError, match=f"shared layout does not handle {cause}"):
        fo.build(fo.Graph.from_edges([0], [1], **graph_options), [0], layout="shared", **options)
