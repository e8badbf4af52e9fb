"""Arguments broadcast without being copied, and come in the containers that users have."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fastoracle as fo
from fastoracle._layouts.answerer import Answerer


@pytest.fixture(scope="module")
def oracle(road):
    return fo.build(road, range(5))


@pytest.mark.parametrize("chunk", [1, 7, 12, 61])
def test_chunks_may_end_anywhere(oracle, road, monkeypatch, chunk):
    monkeypatch.setattr(Answerer, "chunk", chunk)
    s, t = np.arange(5).reshape(5, 1, 1, 1), np.arange(90, 98).reshape(2, 1, 4)
    u, v = (np.broadcast_to(end[:3, None], (3, 4)) for end in road.edges())
    single = np.vectorize(lambda s, t, u, v: oracle.distance(s, t, avoid_edge=(u, v)))
    expected = single(s, t, u, v)
    assert np.array_equal(oracle.distance(s, t, avoid_edge=(u, v)), expected)
    pairs = np.broadcast_to(np.stack([u, v], -1), (2, 3, 4, 2))
    assert np.array_equal(oracle.distance(s, t, avoid_edge=pairs), expected)


def test_only_the_result_is_large(oracle):
    s, t = np.zeros((2000, 1), int), np.broadcast_to(np.arange(2000) % 200, (2000, 2000))
    oracle.distance(s[:2], t[0])
    tracemalloc.start()
    result = oracle.distance(s, t, threads=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.nbytes <= peak < 1.1 * result.nbytes


@pytest.mark.parametrize(
    ("s", "t"),
    [
        (np.zeros((2_000_000, 1), int), np.zeros(200_000, int)),
        (0, np.broadcast_to(0, (2_000_000, 200_000))),
        (np.broadcast_to(0, (2**40, 1)), np.broadcast_to(0, 2**40)),
    ],
)
def test_too_many_answers(oracle, s, t):
    with pytest.raises(fo.FastOracleError, match="broadcast to the shape") as caught:
        oracle.distance(s, t)
    assert isinstance(caught.value, MemoryError)


@pytest.mark.parametrize("name", [int, str, lambda number: (number, 0)])
@pytest.mark.parametrize("container", [pd.MultiIndex.from_tuples, pd.Series])
def test_a_column_of_pairs(name, container):
    edges = [(name(u), name(v)) for u, v in [(0, 1), (1, 2), (2, 0)]]
    oracle = fo.build(fo.Graph.from_edges(*map(list, zip(*edges, strict=True))), [name(0)])
    assert oracle.distance(name(0), name(1), avoid_edge=container(edges)).tolist() == [2, 1, 1]


@pytest.mark.parametrize(
    "make",
    [
        lambda values: pd.Series(values, dtype="Sparse[int]"),
        pd.arrays.SparseArray,
        lambda values: pl.Series(values, dtype=pl.Int128),
    ],
)
def test_columns_that_arrow_does_not_take(oracle, make):
    assert np.array_equal(oracle.distance(0, make([0, 7, 9])), oracle.distance(0, [0, 7, 9]))
