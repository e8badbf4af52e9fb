"""Builds that are stopped, or that meet each other, in real processes where it matters."""

import errno
import os
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid
from fastoracle._store.write import Draft
from tests.store.test_saving import contents

SOURCES = list(range(0, 200, 25))

# Dies at the given call of a function that every change to the disk goes through.
DYING_BUILD = """
import os, signal, sys
import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from fastoracle._store import staging, write

path, name, left = sys.argv[1], sys.argv[2], [int(sys.argv[3])]
original = getattr(os, name)
def dying(*arguments, **options):
    left[0] -= 1
    if not left[0]:
        os.kill(os.getpid(), signal.SIGKILL)
    return original(*arguments, **options)
setattr(os, name, dying)
if name == "rename":
    staging._exchange = lambda *_: False
write._VERTICES_PER_PART = 400
fo.build_to(path, thin_road(200), range(0, 200, 25), threads=1, overwrite=name == "rename")
"""


@pytest.fixture
def written(monkeypatch, small_parts):
    """The parts that this process writes."""
    parts, write_part = [], Draft.write_part
    monkeypatch.setattr(Draft, "write_part", lambda *a: parts.append(a[-1]) or write_part(*a))
    return parts


def die(path, name, call, root):
    command = [sys.executable, "-c", DYING_BUILD, str(path), name, str(call)]
    assert subprocess.run(command, cwd=root, check=False).returncode == -signal.SIGKILL


def stop(path, graph, sources, monkeypatch, **options):
    """Run into a full disk after two parts, each of two files and a receipt."""
    room = iter(range(6))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "full")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space left"):
            fo.build_to(path, graph, sources, threads=1, **options)


@pytest.mark.parametrize(
    ("call", "parts_left"), [(1, [0, 1, 2, 3]), (6, [1, 2, 3]), (8, [2, 3]), (16, []), (19, [])]
)
def test_a_killed_build_resumes(tmp_path, road, written, pytestconfig, call, parts_left):
    path = tmp_path / "oracle"
    die(path, "fsync", call, pytestconfig.rootpath)
    if call < 19:  # the last comes after the store is in place
        with pytest.raises(fo.FastOracleError, match="unfinished"):
            fo.load(path)
    fo.build_to(path, road, SOURCES, threads=1)
    assert written == parts_left
    assert list(tmp_path.iterdir()) == [path]
    assert contents(path) == contents(fo.build_to(tmp_path / "whole", road, SOURCES))


def test_a_replacement_killed_between_two_renames_is_undone(tmp_path, road, pytestconfig):
    path = fo.build_to(tmp_path / "oracle", road, [3])
    die(path, "rename", 2, pytestconfig.rootpath)
    with pytest.raises(FileExistsError):
        fo.build_to(path, road, [4])
    assert fo.load(path).sources.tolist() == [3]


def test_a_full_disk_keeps_the_old_store_and_the_sound_parts(
    store, road, layout, written, monkeypatch, tmp_path
):
    before = contents(store)
    stop(store, road, SOURCES, monkeypatch, layout=layout, overwrite=True)
    assert contents(store) == before
    next(tmp_path.glob("oracle.partial/*/tree-00000.parquet")).write_bytes(b"rot")
    written.clear()
    fo.build_to(store, road, SOURCES, layout=layout, overwrite=True, threads=1)
    assert written == [0, 2, 3]
    assert contents(store) == contents(fo.build_to(tmp_path / "o", road, SOURCES, layout=layout))


@pytest.mark.parametrize("change", ["edges", "weights", "sources", "vertex_failures", "layout"])
def test_parts_of_another_build_are_never_used(tmp_path, road, written, monkeypatch, change):
    stop(tmp_path / "oracle", road, SOURCES, monkeypatch)
    u, v = road.edges()
    graphs = {
        "edges": fo.Graph.from_edges(u, np.append(v[:-1], 100)),
        "weights": fo.Graph.from_edges(u, v, weights=u % 3),
    }
    given = graphs.get(change, road), SOURCES[:: -1 if change == "sources" else 1]
    options = {"vertex_failures": change == "vertex_failures"}
    options["layout"] = "shared" if change == "layout" else "auto"
    written.clear()
    fo.build_to(tmp_path / "oracle", *given, threads=1, **options)
    assert written == [0, 1, 2, 3]
    whole = fo.build_to(tmp_path / "whole", *given, **options)
    assert contents(tmp_path / "oracle") == contents(whole)


def test_the_hub_layout_resumes(tmp_path, road, written, monkeypatch):
    monkeypatch.setattr("fastoracle._store.write._VERTICES_PER_PART", 1)
    stop(tmp_path / "oracle", road, None, monkeypatch)
    written.clear()
    fo.build_to(tmp_path / "oracle", road, threads=1)
    assert written == list(range(2, len(list(tmp_path.glob("oracle/tree-*")))))
    assert written
    assert contents(tmp_path / "oracle") == contents(fo.build_to(tmp_path / "whole", road))


def test_ctrl_c_stops_a_build_that_keeps_others_out_meanwhile(tmp_path, road):
    np.savetxt(tmp_path / "grid.txt", grid(40_000), fmt="%d")
    command = [sys.executable, "-m", "fastoracle", "build", "grid.txt", "-o", "o"]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # background jobs ignore it
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "preexec_fn": listen}
    with subprocess.Popen(command, **options) as build:
        try:
            while build.poll() is None and not any(tmp_path.glob("o.partial/*.json")):
                time.sleep(0.02)
            with pytest.raises(fo.FastOracleError, match="another build or save is writing"):
                fo.build_to(tmp_path / "o", road, SOURCES)
            build.send_signal(signal.SIGINT)
            assert build.wait(60) == 130
        finally:
            build.kill()
        assert build.stderr.read().endswith("fastoracle: interrupted\n")
    assert any(tmp_path.glob("o.partial/*.json"))
