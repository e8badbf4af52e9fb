"""Edges are sorted into rows, whatever the sizes of the rows and of their blocks."""

import numpy as np
import pytest

from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.containers.presorted import restore_csr
from fastoracle_kernels.containers.sorting import build_csr


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [1, 2, 40, 1023, 1024, 1025, 4096, 70_001, 2**24])
def test_against_a_plain_sort(n, directed):
    rng = np.random.default_rng(n)
    u, v = (n * rng.random((2, 3000)) ** rng.choice([0.001, 1, 30], (2, 3000))).astype(int) % n
    weights = rng.integers(0, 9, 3000).astype(float)
    arcs = []
    for x, y, weight in zip(u.tolist(), v.tolist(), weights.tolist(), strict=True):
        arcs += [(x, y, weight), (y, x, weight)][: (x != y) * (2 - directed)]
    shortest = {(x, y): (x, y, weight) for x, y, weight in sorted(arcs, reverse=True)}
    truths = {True: sorted(shortest.values()), False: sorted(arcs, key=lambda arc: arc[:2])}
    for merge, truth in truths.items():
        csr, _ = build_csr(n, u, v, weights, directed=directed, merge=merge)
        assert [*zip(arc_tails(csr), csr.head, csr.weight, strict=True)] == truth
        assert len(csr.first) == n + 1
    stored = np.array([arc for arc in truths[False] if directed or arc[0] < arc[1]]).reshape(-1, 3)
    for edges in (u, v, weights), stored.T:
        csr = restore_csr(n, *edges, directed)
        assert sorted(zip(arc_tails(csr), csr.head, csr.weight, strict=True)) == sorted(arcs)
        assert [*zip(arc_tails(csr), csr.head, strict=True)] == [arc[:2] for arc in truths[False]]
        assert len(csr.first) == n + 1


def test_rows_of_many_blocks_with_short_rows_or_long():
    rng = np.random.default_rng(0)
    u, v = (50_000 * rng.random((2, 100_000)) ** 2).astype(int)
    csr, repeats = build_csr(50_000, u, v, None, directed=False, merge=True)
    arcs, counts = np.unique((u * 50_000 + v)[u != v], return_counts=True)
    mirrors = arcs % 50_000 * 50_000 + arcs // 50_000
    assert np.array_equal(arc_tails(csr) * 50_000 + csr.head, np.union1d(arcs, mirrors))
    n_mirrored = len(np.intersect1d(arcs, mirrors)) // 2
    n_repeated = len(set(np.minimum(arcs, mirrors)[counts > 1]))
    assert repeats == (n_repeated, n_mirrored, 0, len(arcs) - 2 * n_mirrored)
