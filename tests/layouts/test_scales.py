"""A huge length blurs no answer whose route avoids it, whatever other scales lie between."""

from itertools import pairwise

import numpy as np
import pytest

import fastoracle as fo
from tests.depth import seeds
from tests.link_cases import random_links


@pytest.mark.parametrize("zones", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("layout", ["separate", "hubs", "overlay"])
def test_failed_links_vertices_and_routes(layout, directed, zones):
    for seed in seeds(30):
        case = random_links(seed, size=20, weights="scales", directed=directed, zones=zones)
        every, links = np.arange(case.n), np.arange(len(case.rows))
        sources = every if layout == "separate" else None
        oracle = fo.build(case.graph(), sources, layout=layout, vertex_failures=True)
        s = every[:, None, None]
        truth = [[case.distances(s, [link]) for link in links] for s in every]
        np.testing.assert_allclose(
            oracle.distance(s, every, avoid_link=links[:, None]), truth, 1e-12
        )
        truth = [[case.distances(s, vertices=[x]) for x in every] for s in every]
        answers = oracle.distance(s, every, avoid_vertex=every[:, None])
        np.testing.assert_allclose(answers, truth, 1e-12)
        assert_routes(oracle, case)


def assert_routes(oracle, case):
    shortest = {}
    for u, v, forward, backward in case.rows:
        for arc, length in ((u, v), forward), ((v, u), backward):
            if length is not None:
                shortest[arc] = min(length, shortest.get(arc, np.inf))
    for s in range(0, case.n, 3):
        for t, distance in enumerate(case.distances(s)):
            route = oracle.path(s, t)
            length = np.inf if route is None else sum(shortest[arc] for arc in pairwise(route))
            assert length == pytest.approx(distance, rel=1e-12, abs=0), (case, s, t)
