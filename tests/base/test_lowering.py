"""Whatever the shortcuts compile must do what Python does with the same function."""

import numba
import numpy as np
import pytest

from fastoracle_kernels.base.jit import SHORTCUTS, step, subroutine
from fastoracle_kernels.containers.csr import Csr

pytestmark = pytest.mark.skipif(not SHORTCUTS, reason="this numba gets its public interface")


def compiled(function, **options):
    return numba.njit(pipeline_class=SHORTCUTS.KernelCompiler, _nrt=False, **options)(function)


def swap(array, i, j):
    array[i], array[j] = array[j], array[i]
    return array[i] + len(array)


def assigned_on_some_paths(array, limit):
    total = 0
    for i in range(len(array)):
        if array[i] > limit:
            last = array[i]  # one assignment, whose value outlives the round
        total += last
    return total + i


def extremes(a, b):
    return min(a, b), max(a, b), min(a, 1), max(0.5, b)


@step
def degree(graph, x, is_doubled):
    return (graph.first[x + 1] - graph.first[x]) << is_doubled


@subroutine
def both_degrees(graphs, ends):
    return degree(graphs[0], ends[0], True), degree(graphs[1], ends[1], False) > 1


def through_steps(one, other, x):
    return both_degrees((one, other) if x else (other, one), (x, 1))


@pytest.mark.parametrize("stride", [1, 2])
@pytest.mark.parametrize("dtype", [bool, np.uint16, np.int64, np.float32])
def test_items(dtype, stride):
    kernel = compiled(swap)
    for i, j in (0, 3), (-1, 1), (np.uint32(2), np.int8(-4)):
        ours, theirs = (np.arange(8).astype(dtype)[::stride] for _ in range(2))
        assert kernel(ours, i, j) == swap(theirs, i, j)
        assert ours.tolist() == theirs.tolist()


@pytest.mark.parametrize("index", [4, -5, np.uint32(2**32 - 1)])
def test_bounds_are_checked_on_request(index):
    with pytest.raises(IndexError):
        compiled(swap, boundscheck=True)(np.arange(4), 0, index)


def test_a_variable_keeps_its_value_between_rounds():
    given = np.array([9, 1, 7, 2, 2]), 5
    assert compiled(assigned_on_some_paths)(*given) == assigned_on_some_paths(*given) == 43


def test_least_and_greatest():
    ours, usual = compiled(extremes), numba.njit(extremes)
    for kinds in (np.uint32, np.int64), (np.float32, float), (np.uint64, np.int64):
        for numbers in (0, 3), (2**31 + 1, 2):
            given = [kind(number) for kind, number in zip(kinds, numbers, strict=True)]
            assert repr(ours(*given)) == repr(usual(*given))
    for given in (np.nan, 1.0), (1.0, np.nan), (-np.inf, np.inf):
        np.testing.assert_array_equal(ours(*given), extremes(*given))


def test_an_error_leaves_a_step_where_bounds_are_checked(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    graph = Csr(np.zeros(2, np.int8), np.empty(0), np.empty(0))
    with pytest.raises(IndexError):
        compiled(through_steps)(graph, graph, 1)


def test_tuples_reach_a_step_whole():
    one, other = (
        Csr(np.array(first), np.empty(0), np.empty(0)) for first in ([0, 3, 4], [0, 1, 6])
    )
    kernel = compiled(through_steps)
    assert [kernel(one, other, x) for x in (0, 1)] == [(2, False), (2, True)]
