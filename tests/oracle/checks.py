import numpy as np


def assert_same(answers, truth, case):
    """Integers are exact, and fractions agree to within rounding."""
    exact = all(length == int(length) for *_, length in case.edges)
    np.testing.assert_allclose(answers, truth, rtol=0 if exact else 1e-12, err_msg=repr(case))


def assert_every_answer(oracle, case, sources):
    """Ask every (source, failure, target) in one broadcast call for each kind of failure."""
    s, t = np.array(sources)[:, None, None], np.arange(case.n)
    assert_same(oracle.distance(s, t)[:, 0], [case.distances(x) for x in sources], case)
    if pairs := case.pairs():
        u, v = np.array(pairs).T[:, :, None]
        truth = [[case.distances(x, edge=pair) for pair in pairs] for x in sources]
        assert_same(oracle.distance(s, t, avoid_edge=(u, v)), truth, case)
        if not case.directed:
            assert_same(oracle.distance(s, t, avoid_edge=(v, u)), truth, case)
    if oracle.vertex_failures:
        truth = [[case.distances(x, vertex=y) for y in range(case.n)] for x in sources]
        assert_same(oracle.distance(s, t, avoid_vertex=t[:, None]), truth, case)
