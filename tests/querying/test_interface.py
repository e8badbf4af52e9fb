"""What `build` and `Oracle` accept, return and refuse."""

import math
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import cycle
from fastoracle._base import memory as _memory

EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (5, 6)]  # a square, a tail and an island


@pytest.fixture(scope="module", params=["separate", "shared"])
def oracle(request):
    graph = fo.Graph.from_edges(*zip(*EDGES, strict=True), vertices=[7])
    return fo.build(graph, [4, 0, 4, 7], layout=request.param)


def read_only(values):
    array = np.array(values)
    array.flags.writeable = False
    return array


CONTAINERS = [
    list,
    read_only,
    pd.Series,
    pl.Series,
    pa.array,
    lambda values: pd.Series(values, dtype="Int32"),
    lambda values: pa.chunked_array([values[:1], values[1:]]),
    lambda values: np.repeat(values, 2)[::2],
    *(lambda values, t=t: np.array(values, t) for t in ("i1", "u2", ">i4", "u8", "f8", "O")),
]


@pytest.mark.parametrize("box", CONTAINERS)
def test_any_container_gives_a_float_array(oracle, box):
    answers = oracle.distance(
        box([0, 4, 0]), box([1, 0, 4]), avoid_edge=(box([0, 0, 2]), box([1, 3, 4]))
    )
    assert answers.dtype == np.float64
    assert answers.tolist() == [3, 3, math.inf]


@pytest.mark.parametrize("box", [int, np.int8, np.int64, np.uint64, np.array, pa.scalar, float])
def test_scalars_give_a_python_number(oracle, box):
    answer = oracle.distance(box(0), box(1), avoid_edge=(box(1), box(0)))
    assert (type(answer), answer) == (float, 3)


@pytest.mark.parametrize(
    "box", [list, np.array, pd.DataFrame, lambda rows: pa.Table.from_pandas(pd.DataFrame(rows))]
)
def test_anything_but_a_tuple_is_rows_of_pairs(oracle, box):
    assert oracle.distance(0, 1, avoid_edge=box([(0, 1), (2, 3)])).tolist() == [3, 1]


def test_edge_cases(oracle):
    assert oracle.sources.tolist() == [4, 0, 7]
    assert oracle.distance(0, 1, avoid_edge=[0, 1]) == 3
    assert oracle.distance(0, 0, avoid_edge=(0, 1)) == oracle.distance(7, 7) == 0
    assert oracle.distance(0, 2, avoid_edge=(1, 1)) == oracle.distance(0, 2, avoid_edge=(5, 6)) == 2
    assert oracle.distance(0, 5) == oracle.distance(7, 0, avoid_edge=(0, 1)) == math.inf
    assert oracle.distance(0, [], avoid_edge=[]).shape == oracle.distance([], []).shape == (0,)
    assert oracle.distance([[0], [4]], [0, 1, 2]).tolist() == [[0, 1, 2], [3, 2, 1]]
    assert (oracle.path(0, 0), oracle.path(0, 5), oracle.path(0, 1, avoid_edge=(1, 1))) == (
        [0],
        None,
        [0, 1],
    )
    assert len(oracle.affected(0, avoid_edge=(1, 1))) == len(oracle.edge_impact([7])) == 0


@pytest.mark.parametrize(
    ("ask", "kind", "message"),
    [
        (lambda o: o.distance(9, 9), KeyError, "s: 9 is not a vertex"),
        (lambda o: o.distance(0, [1, -1]), ValueError, "t, row 1: -1 is not a vertex"),
        (lambda o: o.distance(0, [[1], [2**70]]), ValueError, r"t, row \(1, 0\): 1180"),
        (lambda o: o.distance(0, "1"), ValueError, "'1' is not a vertex"),
        (lambda o: o.distance(0, 1.5), ValueError, "not a whole number"),
        (lambda o: o.distance(0, True), TypeError, "bool"),
        (lambda o: o.distance(0, [1, None]), ValueError, "t, row 1: the vertex is missing"),
        (lambda o: o.distance([0, 1], 1), KeyError, "s, row 1: 1 is not a source"),
        (lambda o: o.distance(1, []), KeyError, "s: 1 is not a source"),
        (lambda o: o.distance(0, 1, avoid_edge=(0, 2)), KeyError, r"\(0, 2\) is not an edge"),
        (lambda o: o.distance(0, 5, avoid_edge=(0, [1, 4])), KeyError, r"row 1: \(0, 4\) is not"),
        (lambda o: o.distance(0, 1, avoid_edge=(9, 9)), KeyError, "9 is not a vertex"),
        (lambda o: o.distance(0, 1, avoid_edge=(0, 1, 2)), ValueError, "one of 3 item"),
        (lambda o: o.distance(0, 1, avoid_edge=3), ValueError, "rows of pairs"),
        (lambda o: o.distance([0, 0], [1, 1, 1]), ValueError, r"s \(2,\), t \(3,\)"),
        (lambda o: o.distance(0, 1, avoid_vertex=2), ValueError, "vertex_failures=True"),
        (lambda o: o.distance(0, 1, avoid_edge=(0, 1), avoid_vertex=2), ValueError, "not both"),
        (lambda o: o.distance(0, 1, threads=0), ValueError, "threads is at least 1"),
        (lambda o: o.path(0, [1, 2]), TypeError, "t: expected one vertex"),
        (lambda o: o.path(0, 1, avoid_edge=(0, 2)), KeyError, "not an edge"),
        (lambda o: o.affected(0), ValueError, "needs a failure"),
        (lambda o: o.edge_impact([1]), KeyError, "1 is not a source"),
        (lambda o: o.save(3), TypeError, "path of a folder"),
        (lambda o: fo.build(o.graph, []), ValueError, "at least one vertex"),
        (lambda o: fo.build(o.graph, [0, 9]), KeyError, "sources, row 1: 9"),
        (lambda o: fo.build(o.graph, 0, layout="best"), ValueError, "layout is"),
        (lambda o: fo.build(o.graph, 0, seed=-1), ValueError, "seed is at least 0"),
        (lambda o: fo.build(o.graph, 0, vertex_failures="no"), TypeError, "True or False"),
        (lambda o: fo.build_to("x", o.graph, 0, client="tcp://x"), TypeError, "client is"),
    ],
)
def test_errors_name_the_value_and_its_row(oracle, ask, kind, message):
    with pytest.raises(kind, match=message) as caught:
        ask(oracle)
    assert isinstance(caught.value, fo.FastOracleError)


def test_an_arc_is_not_its_reverse():
    oracle = fo.build(nx.DiGraph([(0, 1), (1, 2)]), 0)
    for v in 0, [0]:
        with pytest.raises(fo.FastOracleError, match=r"\(1, 0\) is not an arc"):
            oracle.distance(0, 2, avoid_edge=(1, v))


@pytest.mark.parametrize("threads", [1, 3])
def test_large_batches_keep_their_order_and_name_the_first_bad_row(threads):
    n, rng = 101, np.random.default_rng(0)
    oracle, t = fo.build(cycle(n), [0, 1]), rng.integers(2, n // 2, 300_000)
    s, u = rng.integers(0, 2, len(t)), t - 1
    assert np.array_equal(oracle.distance(s, t, avoid_edge=(u, t), threads=threads), n - t + s)
    u[[200_000, 290_000]] = 77
    with pytest.raises(fo.FastOracleError, match="row 200000"):
        oracle.distance(s, t, avoid_edge=(u, t), threads=threads)


@pytest.mark.parametrize(
    "name",
    [
        lambda x: f"é {x}",
        lambda x: x * 10**15 - 7,
        lambda x: 2**70 + x,
        lambda x: (x // 2, x % 2),
        lambda x: x if x % 2 else str(x),
    ],
)
def test_labels_of_every_kind_also_after_saving(name, tmp_path):
    a, b, c, d, e = map(name, range(5))
    built = fo.build(nx.relabel_nodes(nx.Graph(EDGES), name), [a, e], vertex_failures=True)
    built.save(tmp_path / "o")
    for oracle in built, fo.load(tmp_path / "o"), fo.load(tmp_path / "o", sources=a):
        assert oracle.distance(a, b, avoid_edge=(a, b)) == 3
        assert oracle.distance(a, [b, e], avoid_edge=[(a, b), (c, e)]).tolist() == [3, math.inf]
        assert oracle.distance(a, b, avoid_edge=nx.Graph([(a, b)]).edges).tolist() == [3]
        assert oracle.distance(a, e, avoid_vertex=[b, c]).tolist() == [3, math.inf]
        assert oracle.path(a, b, avoid_edge=(a, b)) == [a, d, c, b]
        assert oracle.most_vital_edge(a, e) == (c, e, math.inf)
        assert oracle.edge_impact(a)["disconnected"][0].as_py() == 1


def test_pickling_threads_and_forks(oracle):
    t = np.tile([1, 4], 100_000)

    def check(oracle):
        assert oracle.distance(0, 1, avoid_edge=(0, 1)) == 3
        assert np.all(oracle.distance(0, t, avoid_edge=(0, 1), threads=2) == 3)

    check(oracle)
    check(pickle.loads(pickle.dumps(oracle)))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(check, [oracle] * 8))
    child = multiprocessing.get_context("fork").Process(target=check, args=[oracle])
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_an_oracle_cannot_be_changed_from_outside(oracle):
    with pytest.raises(ValueError, match="read-only"):
        oracle.sources[0] = 1
    with pytest.raises(AttributeError):
        oracle.layout = "other"


@pytest.mark.parametrize("layout", ["auto", "shared"])
def test_a_build_that_cannot_fit_says_so_early(monkeypatch, layout):
    monkeypatch.setattr(_memory, "available", lambda: 10**9)
    with pytest.raises(MemoryError, match=r"need about [\d.]+ GB.*1.0 GB is free; build_to"):
        fo.build(cycle(50_000), range(50_000), layout=layout)


def test_progress_is_shown_only_when_wanted(capsys):
    fo.build(EDGES, [0])
    assert capsys.readouterr().err == ""
    fo.build(EDGES, [0], progress=True)
    assert "building" in capsys.readouterr().err


@pytest.mark.parametrize("dtype", [object, str])
def test_many_strings_are_read_as_few_are(dtype):
    oracle, t = fo.build([("a", "a\0b"), ("a\0b", "é")], "a"), ["é", "a\0b"] * 30_000
    assert oracle.distance("a", np.array(t, dtype)).tolist() == [2, 1] * 30_000
    for bad in None, b"a", 1, float("nan"), "\ud800":
        with pytest.raises(fo.FastOracleError, match="t, row 60000"):
            oracle.distance("a", np.array([*t, bad], object))
