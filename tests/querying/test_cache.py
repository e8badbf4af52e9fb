"""Tables that are mapped from a cache answer as loaded ones do, whatever has befallen the cache."""

import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest

import fastoracle as fo
from fastoracle._store.read import Store

SOURCES = [9, 0, 50]


@pytest.fixture(params=["separate", "shared", "hubs", "overlay"])
def saved(request, tmp_path, road):
    sources = None if request.param in ("hubs", "overlay") else SOURCES
    return fo.build_to(tmp_path / "oracle", road, sources, layout=request.param)


@pytest.fixture
def loads(monkeypatch):
    """Count how often the tables of a store are read."""
    calls, load = [], Store.load
    monkeypatch.setattr(Store, "load", lambda *given: calls.append(1) or load(*given))
    return calls


def answers(oracle, sources=SOURCES):
    s, links = np.array(sources)[:, None, None], np.arange(0, 200, 9)[:, None]
    return oracle.distance(s, oracle.graph.labels, avoid_link=links).tolist()


def stamps(folder):
    return {file.name: file.stat().st_mtime_ns for file in [folder, *folder.iterdir()]}


def test_tables_are_written_once_and_the_store_never(saved, tmp_path, loads):
    before, plain, cache = stamps(saved), fo.load(saved), tmp_path / "new" / "cache"
    first, second = (fo.load(saved, cache=cache) for _ in range(2))
    assert len(loads) == 2
    assert answers(first) == answers(second) == answers(plain)
    assert second.routes(9, [3, 150]) == plain.routes(9, [3, 150])
    assert (repr(second), stamps(saved)) == (repr(plain), before)
    assert numba.typeof(second._solver.tables) == numba.typeof(plain._solver.tables)
    second.save(tmp_path / "copy")
    assert answers(fo.load(tmp_path / "copy")) == answers(plain)


def test_some_sources(saved, tmp_path):
    for sources in [50, 9], [9, 50], [0], [50, 9]:
        oracle = fo.load(saved, sources=sources, cache=tmp_path / "cache")
        assert oracle.sources.tolist() == sources
        assert answers(oracle, sources) == answers(fo.load(saved), sources)


def test_any_damage_is_mended(saved, tmp_path, loads):
    expected = answers(fo.load(saved, cache=tmp_path / "cache"))
    [file] = (tmp_path / "cache").glob("*.tables")
    whole, status, random = file.read_bytes(), file.stat(), np.random.default_rng(0)
    damaged = [b"", whole[:32], whole[:4128], whole[:-1], whole + bytes(4096), bytes(len(whole))]
    damaged += [whole[:4096] + whole[8192:12288] + whole[4096:8192] + whole[12288:]]
    damaged += [whole[:4096] + whole[4104:4112] + whole[4096:4104] + whole[4112:]]
    for at in [0, 20, len(whole) - 1, *random.integers(len(whole), size=8)]:
        damaged.append(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
    for count, content in enumerate((other for other in damaged if other != whole), 2):
        file.unlink()
        file.write_bytes(content)
        file.with_suffix(".partial").write_bytes(whole[:100])
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
        assert answers(fo.load(saved, cache=tmp_path / "cache")) == expected
        assert len(loads) == count
        assert not file.with_suffix(".partial").exists()


def test_a_new_store_replaces_its_stale_tables(tmp_path):
    path, cache = tmp_path / "oracle", tmp_path / "cache"
    old = fo.load(fo.build_to(path, [(0, 1), (1, 2), (2, 3)], 0), cache=cache)
    pickled = pickle.dumps(old)
    fo.build_to(path, [(0, 2), (1, 2), (1, 3)], 0, overwrite=True)
    assert fo.load(path, cache=cache).distance(0, [1, 2]).tolist() == [2, 1]
    assert old.distance(0, [1, 2]).tolist() == [1, 2]
    assert len(list(cache.glob("*.tables"))) == 1
    with pytest.raises(fo.FastOracleError, match="was replaced"):
        pickle.loads(pickled)


def test_other_kernels_do_not_share_tables(store, tmp_path, loads, monkeypatch):
    fo.load(store, cache=tmp_path / "cache")
    monkeypatch.setattr("fastoracle._oracle.cache.SOURCE_KEY", "another")
    fo.load(store, cache=tmp_path / "cache")
    assert len(loads) == 2


def test_a_pickle_maps_the_same_file(saved, tmp_path, loads):
    oracle = fo.load(saved, cache=tmp_path / "cache")
    pickled = pickle.dumps(oracle._solver)
    assert len(pickled) < oracle.nbytes / 2
    assert answers(pickle.loads(pickle.dumps(oracle))) == answers(oracle)
    assert len(loads) == 1


def test_two_processes_fill_it_at_once(tmp_path, road):
    path, cache = fo.build_to(tmp_path / "oracle", road, SOURCES), tmp_path / "cache"
    program = """
import sys, fastoracle as fo
load = fo.load
print(flush=True), input()
print(load(sys.argv[1], cache=sys.argv[2]).distance(9, 150))
"""
    command, pipe = [sys.executable, "-c", program, path, cache], subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0) as one,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0) as other,
    ):
        one.stdout.readline(), other.stdout.readline()
        one.stdin.write(b"\n"), other.stdin.write(b"\n")
        printed = {float(process.stdout.read()) for process in (one, other)}
    assert printed == {fo.load(path).distance(9, 150)}
    assert [file.suffix for file in cache.iterdir() if file.suffix != ".lock"] == [".tables"]


def test_folders_that_cannot_serve(store, tmp_path, save):
    for cache in store, store / "cache":
        with pytest.raises(ValueError, match="lies in the oracle"):
            fo.load(store, cache=cache)
    with pytest.raises(fo.FastOracleError, match="cannot use the cache"):
        fo.load(store, cache=save("a file"))
    with pytest.raises(TypeError, match="path of a folder"):
        fo.load(store, cache=True)
    with pytest.warns(fo.FastOracleWarning, match="cache is not used"):
        assert fo.load(store, cache=tmp_path / "cache", memory=1).distance(9, 9) == 0
