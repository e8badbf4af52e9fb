"""An oracle that is larger than its memory answers as a loaded one does."""

import pickle
import shutil

import numpy as np
import pytest

import fastoracle as fo
from fastoracle._store.read import Store


@pytest.fixture
def loads(monkeypatch):
    """The number of sources in each page that is read."""
    loads, load = [], Store._load_trees
    monkeypatch.setattr(Store, "_load_trees", lambda *x: loads.append(len(x[1])) or load(*x))
    return loads


def test_batches_read_each_source_once(store, road, loads):
    whole, paged = fo.load(store), fo.load(store, memory=1)
    s, t = whole.sources[:, None, None], road.labels[:, None]
    for failure in {}, {"avoid_edge": road.edges()}, {"avoid_link": range(road.n_edges)}:
        loads.clear()
        assert np.array_equal(paged.distance(s, t, **failure), whole.distance(s, t, **failure))
        assert loads == [1] * 5
    assert paged.distance(s, []).shape == (5, 1, 0)


def test_analyses(store, road):
    whole, paged = fo.load(store), pickle.loads(pickle.dumps(fo.load(store, memory="1k")))
    u, v, _ = whole.most_vital_edge(50, 100)
    for ask in (
        lambda oracle: oracle.distance(50, 100, avoid_edge=(u, v)),
        lambda oracle: oracle.distance(7, 100, avoid_link=3),
        lambda oracle: oracle.path(50, 100, avoid_edge=(u, v)),
        lambda oracle: oracle.affected(50, avoid_edge=(u, v)),
        lambda oracle: oracle.replacement_distances(120, 3),
        lambda oracle: oracle.most_vital_edge(0, 199),
        lambda oracle: oracle.edge_impact([7, 9]),
        lambda oracle: oracle.fault_tolerant_subgraph().n_edges,
        lambda oracle: (oracle.sources.tolist(), oracle.layout, oracle.vertex_failures),
    ):
        assert ask(paged) == ask(whole)


def test_what_fits_is_simply_loaded(store, tmp_path):
    small = fo.load(store, sources=[7]).nbytes * 1.5
    fitting = fo.load(store, memory="1.5 GiB"), fo.load(store, sources=[7], memory=int(small))
    paged, expected = fo.load(store, memory=int(small)), fitting[0].distance(7, 100)
    with pytest.raises(fo.FastOracleError, match="copy that folder"):
        paged.save(tmp_path / "copy")
    shutil.rmtree(store)
    assert [oracle.distance(7, 100) for oracle in fitting] == [expected] * 2
    with pytest.raises(fo.FastOracleError, match="was removed while"):
        paged.distance(7, 100)


def test_bad_queries_are_refused_before_a_page_is_read(store, loads):
    paged = fo.load(store, sources=[50, 9], memory=1)
    with pytest.raises(KeyError, match="s, row 1: 0 is not a source"):
        paged.distance([9, 0], 1)
    with pytest.raises(KeyError, match=r"row 1: \(0, 199\) is not an edge"):
        paged.distance([9, 50], 1, avoid_edge=[(0, 0), (0, 199)])
    assert not loads


def test_a_replaced_store_is_not_called_damaged(store, road):
    paged = fo.load(store, memory=1)
    fo.build_to(store, road, [1, 2, 3], overwrite=True)
    with pytest.raises(fo.FastOracleError, match="was replaced while"):
        paged.distance([9, 0], 5)


@pytest.mark.parametrize("memory", ["lots", "0G", 0, -1, 2.5, True])
def test_bad_sizes(tmp_path, memory):
    with pytest.raises(fo.FastOracleError, match="memory is"):
        fo.load(tmp_path, memory=memory)
