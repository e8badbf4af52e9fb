"""The form that tables take in memory changes neither an answer nor a stored byte."""

import numpy as np
import pytest

import fastoracle as fo
from fastoracle._layouts import solver
from fastoracle_kernels.containers import csr
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.hubs import index
from fastoracle_kernels.separate.packing import PackedTables
from tests.brute import Case
from tests.checks import assert_every_answer, assert_same, use_low_terminals
from tests.shapes import WEIGHTS, random_cases


def stored(oracle, folder):
    oracle.save(folder, overwrite=True)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_tiny_graph_is_stored_as_a_large_one_would_be(monkeypatch, tmp_path, weights, directed):
    for case, sources in random_cases(4, size=90, weights=weights, directed=directed):
        for named in sources[:2], None:
            tiny = stored(fo.build(case.graph(), named), tmp_path / "tiny")
            with monkeypatch.context() as patch:
                patch.setattr(csr, "TINY", 0)
                assert stored(fo.build(case.graph(), named), tmp_path / "large") == tiny


@pytest.mark.parametrize("merge", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_few_edges_are_sorted_as_many_are(monkeypatch, directed, merge):
    rng = np.random.default_rng(0)
    for trial in range(200):
        n, m = rng.integers(1, 12), rng.integers(60)
        edges = *rng.integers(n, size=(2, m)), rng.integers(3, size=m) if trial % 2 else None
        graph, repeats = build_csr(n, *edges, directed=directed, merge=merge)
        with monkeypatch.context() as patch:
            patch.setattr(csr, "TINY", 0)
            truth, counts = build_csr(n, *edges, directed=directed, merge=merge)
        assert repeats == counts
        for ours, theirs in zip(graph, truth, strict=True):
            np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("directed", [False, True])
def test_packed_tables(monkeypatch, tmp_path, directed):
    """Some of these excesses need all 20 bits, and some need more, so that tables stay plain."""
    monkeypatch.setattr(csr, "TINY", 0)
    use_low_terminals(monkeypatch)
    kinds = set()
    for case, (s, *_) in random_cases(60, size=20, weights="ties", directed=directed):
        edges = [(u, v, [7, 70_000, 400_000][w - 1]) for u, v, w in case.edges]
        scaled = Case(case.n, edges, directed, True)
        oracle = fo.build(scaled.graph(), vertex_failures=True)
        kinds.add(type(oracle._solver.tables.trees))
        assert_every_answer(oracle, scaled, range(case.n))
        for edge in case.pairs():
            answers = [oracle.distance(s, t, avoid_edge=edge) for t in range(case.n)]
            assert_same(answers, scaled.distances(s, edge), scaled)
        with monkeypatch.context() as patch:
            patch.setattr(index, "packed", lambda tables: tables)
            plain = fo.build(scaled.graph(), vertex_failures=True)
        assert stored(oracle, tmp_path / "packed") == stored(plain, tmp_path / "plain")
    assert PackedTables in kinds
    assert len(kinds) == 2


def test_large_tables_are_packed_in_place():
    side, rng = 70, np.random.default_rng(0)
    grid = np.arange(side * side).reshape(side, side)
    u, v = np.append(grid[:-1], grid[:, :-1]), np.append(grid[1:], grid[:, 1:])
    edges = list(zip(u.tolist(), v.tolist(), rng.integers(1, 9_000, len(u)).tolist(), strict=True))
    case = Case(side * side, edges, False, True)
    oracle = fo.build(case.graph())
    assert isinstance(oracle._solver.tables.trees, PackedTables)
    for s, t in rng.integers(case.n, size=(5, 2)).tolist():
        edge = tuple(oracle.path(s, t)[:2])
        answers = oracle.distance(np.full(case.n, s), range(case.n), avoid_edge=edge)
        assert answers.tolist() == case.distances(s, edge)


@pytest.mark.parametrize("named", [False, True])
def test_answers_stay_when_a_study_outgrows_the_scalar_kernel(monkeypatch, named):
    monkeypatch.setattr(csr, "TINY", 0)
    for case, sources in random_cases(8, size=20, weights="ties", directed=False):
        monkeypatch.setattr(solver, "_STAGED_FROM", 3 * len(sources) * case.n * len(case.pairs()))
        oracle = fo.build(case.graph(), sources if named else None)
        for _ in range(4):
            assert_every_answer(oracle, case, sources)
