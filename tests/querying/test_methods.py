"""However a batch is answered, it has the very bits of its queries asked one by one."""

import numpy as np
import pytest

import fastoracle as fo
from fastoracle._layouts.answerer import Answerer
from fastoracle._querying import distance, rows
from tests.depth import seeds
from tests.link_cases import random_links


@pytest.fixture
def searches(monkeypatch):
    """Let tiny batches be searched and sorted, and count the queries that searches answer."""
    counts, search = [], rows.answer_runs

    def counted(solver, trips, out):
        left = search(solver, trips, out)
        counts.append(0 if left is None else len(out) - len(left))
        return left

    monkeypatch.setattr(rows, "answer_runs", counted)
    monkeypatch.setattr(rows, "FEWEST", 2)
    monkeypatch.setattr(rows, "_WORTH_A_SWEEP", 2)
    monkeypatch.setattr(distance, "_SORTED_FROM", 2)
    monkeypatch.setattr("fastoracle._layouts.solver._CACHED_BYTES", 0)
    return counts


def one_by_one(oracle, s, t, name, *failed):
    def ask(s, t, *ends):
        return oracle.distance(s, t, **{name: ends if len(ends) == 2 else ends[0]})

    return np.vectorize(ask, [float])(s, t, *failed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["unit", "zeros", "wide", "floats", "scales"])
def test_every_shape_of_batch(searches, monkeypatch, weights, directed):
    monkeypatch.setattr(Answerer, "chunk", 200)
    for seed in seeds(10):
        case = random_links(seed, size=12, weights=weights, directed=directed, zones=seed % 2)
        oracle = fo.build(case.graph(), layout="hubs", vertex_failures=True)
        every, random = np.arange(case.n), np.random.default_rng(seed)
        failures = {
            "avoid_link": [np.array([None, *range(len(case.rows))])],
            "avoid_vertex": [np.array([None, *every])],
            "avoid_edge": oracle.graph.edges(),
        }
        for name, failed in failures.items():
            given = random.choice(every, (3, 1, 1)), every, *(end[:, None] for end in failed)
            for s, t, *ends in given, (given[1], given[0], *given[2:]):
                expected = one_by_one(oracle, s, t, name, *ends)
                flat = [column.ravel() for column in np.broadcast_arrays(s, t, *ends)]
                shuffled = random.permutation(expected.size)
                shapes = [
                    (expected, (s, t, *ends)),
                    (expected.T, [np.array(column, ndmin=3).T for column in (s, t, *ends)]),
                    *(
                        (expected.ravel()[some], [column[some] for column in flat])
                        for some in (slice(1, None), shuffled, shuffled[:2])
                    ),
                ]
                for truth, (s, t, *ends) in shapes:
                    avoided = {name: tuple(ends) if len(ends) == 2 else ends[0]}
                    found = oracle.distance(s, t, **avoided)
                    assert np.array_equal(found, truth), case
                    assert found.flags.c_contiguous
    assert sum(searches) > 1000


@pytest.mark.parametrize("transposed", [False, True])
def test_a_pair_that_is_no_edge_is_named_in_its_row(searches, transposed):
    oracle = fo.build([(x, (x + 1) % 9) for x in range(9)], layout="hubs")
    t, v = np.arange(9)[None, :], np.array([[1], [4]])
    place = r"\(0, 1\)" if transposed else r"\(1, 0\)"
    with pytest.raises(KeyError, match=rf"row {place}: \(0, 4\) is not an edge"):
        oracle.distance(0, t.T if transposed else t, avoid_edge=(0, v.T if transposed else v))


def test_a_few_queries_need_no_arrays(monkeypatch):
    oracle = fo.build([("a", "b"), ("b", "c"), ("c", "a")], "a")
    monkeypatch.setattr(distance, "answer_any", None)
    for avoided in (
        {"avoid_link": np.array([0, 1])},
        {"avoid_edge": (["a", "b"], ["b", "c"])},
        {"avoid_edge": [("a", "b"), ["b", "c"]]},
        {"avoid_edge": np.array([["a", "b"], ["b", "c"]])},
    ):
        assert oracle.distance("a", ["b", "b"], threads=1, **avoided).tolist() == [2, 1]
