"""What `without` takes and refuses, and how its view behaves."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fastoracle as fo
from fastoracle._layouts.searched import Searched
from tests.closures.truth import distances_without, some_edges

LADDER = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]
CUT = [(0, 1), (4, 1)]
AFTER_THE_CUT = [0, 5, 4, 1, 2, 3]


@pytest.fixture(scope="module")
def ladder():
    return fo.build(LADDER, [0, 5])


@pytest.mark.parametrize(
    "closure",
    [
        {"edges": CUT},
        {"edges": tuple(CUT)},
        {"edges": set(CUT)},
        {"edges": [list(pair) for pair in CUT]},
        {"edges": np.array(CUT)},
        {"edges": pd.DataFrame(CUT)},
        {"edges": ([0, 4], 1)},
        {"edges": [*CUT, (1, 0), (2, 2)] * 40},
        {"links": [0, 5, 0]},
        {"links": (0, 5)},
        {"links": 0, "edges": (1, 4)},
        {"links": [0, 5], "edges": CUT, "vertices": []},
    ],
    ids=str,
)
def test_ways_to_name_a_closure(ladder, closure):
    assert ladder.without(**closure).distance(0, range(6)).tolist() == AFTER_THE_CUT


def test_iterators(ladder):
    assert ladder.without(edges=iter(CUT)).distance(0, 1) == 5
    assert ladder.without(vertices=iter([1])).distance(0, 2) == 4


@pytest.mark.parametrize("name", ["v{}".format, lambda x: (x, "a"), lambda x: 10**12 * x])
def test_any_labels(name):
    u, v = ([name(pair[side]) for pair in LADDER] for side in (0, 1))
    oracle = fo.build(fo.Graph.from_edges(u, v), [name(0)])
    for repeats in 1, 100:
        closed = oracle.without(edges=[(name(u), name(v)) for u, v in CUT] * repeats)
        assert closed.path(name(0), name(1)) == list(map(name, [0, 3, 4, 5, 2, 1]))
        assert oracle.without(vertices=[name(1)] * repeats).distance(name(0), name(2)) == 4


@pytest.mark.parametrize("closure", [{}, {"edges": []}, {"vertices": (), "links": set()}])
def test_an_empty_closure_changes_nothing(ladder, closure):
    closed = ladder.without(**closure)
    assert closed.distance(0, range(6)).tolist() == ladder.distance(0, range(6)).tolist()
    assert closed.path(0, 5) == ladder.path(0, 5)
    assert closed.affected(0).to_pydict() == {"target": [], "before": [], "after": []}


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ({"edges": [(0, 1), (0, 5)]}, r"edges, row 1: \(0, 5\) is not an edge"),
        ({"edges": [(0, 1), (0, 9)]}, "edges, row 1: 9 is not a vertex"),
        ({"edges": [(0, 1, 2)]}, "edges is a tuple"),
        ({"vertices": [1, "x"]}, "vertices, row 1: 'x' is not a vertex"),
        ({"vertices": [1] * 99 + [9]}, "vertices, row 99: 9 is not a vertex"),
        ({"vertices": [1] * 99 + [2**70]}, f"vertices, row 99: {2**70} is not a vertex"),
        ({"links": [7]}, "links, row 0: 7 is not a link"),
    ],
)
def test_an_unknown_element_is_named(ladder, closure, message):
    with pytest.raises(fo.FastOracleError, match=message):
        ladder.without(**closure)


def test_unknown_ends(ladder):
    closed = ladder.without(edges=CUT)
    for ask in closed.distance, closed.path, lambda s, _: closed.affected(s):
        with pytest.raises(fo.FastOracleError, match="1 is not a source"):
            ask(1, 0)
    with pytest.raises(fo.FastOracleError, match="9 is not a vertex"):
        closed.distance(0, 9)


def test_shapes(ladder):
    closed = ladder.without(edges=CUT)
    assert type(closed.distance(0, 1)) is type(closed.distance(0, 1, threads=1)) is float
    assert closed.distance([[0], [5]], [1, 3]).tolist() == [[5, 1], [2, 2]]
    assert closed.distance([[0], [5]], []).shape == (2, 0)


def test_a_view_stands_alone():
    vertices = np.array([1], np.uint32)
    closed = fo.build(LADDER, [0]).without(vertices=vertices)
    vertices[0] = 3
    gc.collect()
    for view in closed, pickle.loads(pickle.dumps(closed)):
        assert view.path(0, 2) == [0, 3, 4, 5, 2]
    assert repr(closed) == "<Scenario: without 0 edge(s), 1 vertices, 0 link(s)>"


@pytest.mark.parametrize("memory", [None, 1])
def test_batches_of_every_form(road, tmp_path, monkeypatch, memory):
    monkeypatch.setattr(Searched, "chunk", 128)
    fo.build_to(tmp_path / "road", road)
    edges, everyone = some_edges(road, 12, seed=0), road.labels
    closed = fo.load(tmp_path / "road", memory=memory).without(edges=edges)
    truth = distances_without(road, everyone, edges)
    s, t = np.random.default_rng(0).integers(len(everyone), size=(2, 1500))
    for threads in 1, 3:
        for rows, columns in (s, t), (s[:, None], t[:3]), (s[:3, None], t), (s, t[0]):
            found = closed.distance(everyone[rows], everyone[columns], threads=threads)
            assert np.array_equal(found, truth[rows, columns])


def test_many_threads_and_closures_share_one_oracle(road):
    oracle = fo.build(road, [0])

    def agrees(seed):
        edges = some_edges(road, 8, seed)
        closed, [truth] = oracle.without(edges=edges), distances_without(road, [0], edges)
        return [closed.distance(0, t) for t in road.labels] == truth.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(agrees, range(24)))
