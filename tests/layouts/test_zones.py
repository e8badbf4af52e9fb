"""Routes start and end at zones, and never pass through one."""

import numpy as np
import pytest

import fastoracle as fo
from tests.link_cases import random_links


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["unit", "zeros"])
def test_failed_vertices_and_routes_among_zones(weights, directed):
    for seed in range(60):
        case = random_links(seed, weights=weights, directed=directed, zones=True)
        every = np.arange(case.n)
        oracle = fo.build(case.graph(), every, vertex_failures=True)
        truth = [[case.distances(s, vertices=[x]) for x in every] for s in every]
        answers = oracle.distance(every[:, None, None], every, avoid_vertex=every[:, None])
        assert answers.tolist() == truth
        for t in every:
            assert not set(case.zones) & set((oracle.path(case.zones[0], t) or [])[1:-1])
