"""Strong components against the transitive closure."""

import numpy as np
import pytest

from fastoracle_kernels.components.strong import strong_components
from fastoracle_kernels.containers.sorting import build_csr


@pytest.mark.parametrize("directed", [True, False])
def test_vertices_share_a_component_if_each_reaches_the_other(directed):
    random = np.random.default_rng(0)
    for n in random.integers(1, 14, 300):
        tails, heads = random.integers(0, n, (2, random.integers(0, 2 * n)))
        reaches = np.eye(n, dtype=bool)
        reaches[tails, heads] = True
        reaches = np.linalg.matrix_power(reaches if directed else reaches | reaches.T, n)
        csr, _ = build_csr(int(n), tails, heads, None, directed=directed, merge=True)
        component = strong_components(csr)
        assert np.array_equal(component[:, None] == component, reaches & reaches.T)
        assert np.all(component[tails] >= component[heads])
