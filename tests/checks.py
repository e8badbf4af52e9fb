import math

import numpy as np
import pytest

from fastoracle_kernels.separate import profiles


def use_low_terminals(monkeypatch):
    """Give small graphs the levels of terminals that only huge ones have."""
    spacing, worth = np.array([[0, 1, 2, 4], [0, 0, 2, 3]], np.uint32)
    monkeypatch.setattr(profiles, "LEVELS", profiles.Levels(spacing, worth))


def assert_same(answers, truth, case):
    """Integers are exact, and fractions agree to within rounding."""
    if not np.array_equal(answers, truth):  # far quicker than the full comparison
        exact = all(length == int(length) < 2**53 for *_, length in case.edges)
        np.testing.assert_allclose(answers, truth, rtol=0 if exact else 1e-12, err_msg=repr(case))


def assert_every_answer(oracle, case, sources):
    """Ask every (source, failure, target) in one broadcast call for each kind of failure."""
    s, t = np.array(sources)[:, None], np.arange(case.n)
    assert_same(oracle.distance(s, t), case.distances_from(sources), case)
    if pairs := case.pairs():
        u, v = np.array(pairs).T[:, :, None, None]
        truth = np.array([case.distances_from(sources, edge=pair) for pair in pairs])
        assert_same(oracle.distance(s, t, avoid_edge=(u, v)), truth, case)
        if not case.directed:
            assert_same(oracle.distance(s, t, avoid_edge=(v, u)), truth, case)
    if oracle.vertex_failures:
        truth = [case.distances_from(sources, vertex=x) for x in range(case.n)]
        assert_same(oracle.distance(s, t, avoid_vertex=t[:, None, None]), truth, case)


def is_longer(after, before):
    return after > before + 1e-9


def assert_impact(table, case, sources):
    before, truth = np.array(case.distances_from(sources)), {}
    for edge in case.pairs():
        after = np.array(case.distances_from(sources, edge))
        if (longer := is_longer(after, before)).any():
            rises = after[longer] - before[longer]
            finite = rises[rises < math.inf]
            totals = len(finite), len(rises) - len(finite), finite.sum(), finite.max(initial=0)
            truth[edge] = pytest.approx(totals)
    found = [tuple(row.values()) for row in table.to_pylist()]
    assert len(found) == len(truth)
    assert {row[:2]: row[2:] for row in found} == truth
    assert found == sorted(found, key=lambda row: (-row[3], -row[4]))
