"""Saving and loading give the same oracle back, and replace only what they may."""

import errno
import os

import numpy as np
import pytest

import fastoracle as fo
from fastoracle._store import staging
from tests.checks import assert_every_answer
from tests.shapes import random_cases


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("options", "build_options"),
    [
        ({"parallel": True}, {}),
        ({"parallel": True}, {"layout": "shared"}),
        ({"directed": True}, {"vertex_failures": True}),
        ({"weights": "wide", "parallel": True}, {"vertex_failures": True}),
        ({"weights": "floats", "directed": True}, {}),
    ],
)
def test_every_answer_survives_and_both_writers_agree(tmp_path, options, build_options):
    saved, streamed = tmp_path / "saved", tmp_path / "streamed"
    for case, sources in random_cases(30, size=60, **options):
        fo.build(case.graph(), sources[:4], **build_options).save(saved, overwrite=True)
        fo.build_to(streamed, case.graph(), sources[:4], overwrite=True, **build_options)
        assert contents(saved) == contents(streamed)
        assert_every_answer(fo.load(saved), case, sources[:4])
    assert sorted(tmp_path.iterdir()) == [saved, streamed]


@pytest.mark.parametrize(
    ("options", "vertex_failures"),
    [
        ({"parallel": True}, False),
        ({"directed": True}, True),
        ({"weights": "floats", "directed": True}, True),
    ],
)
def test_every_pair_survives_and_both_writers_agree(tmp_path, options, vertex_failures):
    saved, streamed = tmp_path / "saved", tmp_path / "streamed"
    for case, _ in random_cases(25, size=20, **options):
        fo.build(case.graph(), vertex_failures=vertex_failures).save(saved, overwrite=True)
        fo.build_to(streamed, case.graph(), vertex_failures=vertex_failures, overwrite=True)
        assert contents(saved) == contents(streamed)
        assert_every_answer(fo.load(saved), case, range(case.n))


def test_loading_some_sources_reads_only_their_parts(store, tmp_path):
    whole = fo.load(store)
    for file in store.glob("*-00001.parquet"):
        file.unlink()
    fo.load(store, sources=[7, 0, 7]).save(tmp_path / "two")
    two = fo.load(tmp_path / "two")
    assert two.sources.tolist() == [7, 0]
    question = two.sources[:, None, None], two.graph.labels[:, None]
    answers = [oracle.distance(*question, avoid_edge=two.graph.edges()) for oracle in (two, whole)]
    assert np.array_equal(*answers)
    with pytest.raises(KeyError, match="8 is not a source"):
        fo.load(store, sources=8)


def test_an_oracle_is_replaced_only_on_request(store, road):
    before, other = contents(store), fo.build(road, 3)
    for write in other.save, lambda path: fo.build_to(path, road, [9, 0, 50, 120, 7]):
        with pytest.raises(FileExistsError, match="overwrite=True"):
            write(store)
    assert contents(store) == before
    other.save(store, overwrite=True)
    assert fo.load(store).sources.tolist() == [3]


@pytest.mark.parametrize("name", ["notes.txt", "manifest.json", "edges.parquet"])
def test_other_folders_and_files_are_never_replaced(tmp_path, road, name):
    (tmp_path / name).write_text('{"mine": true}')
    for path in tmp_path, tmp_path / name:
        with pytest.raises(FileExistsError, match="never replaced"):
            fo.build(road, 0).save(path, overwrite=True)
    assert contents(tmp_path) == {name: b'{"mine": true}'}


def test_a_file_added_to_a_store_is_not_lost(store, road):
    (store / "results.csv").write_text("mine")
    with pytest.raises(FileExistsError, match="never replaced"):
        fo.build_to(store, road, 0, overwrite=True)


def test_a_folder_that_only_looks_unfinished_is_left_alone(tmp_path, road):
    (tmp_path / "o.partial").mkdir()
    (tmp_path / "o.partial" / "mine").write_text("mine")
    with pytest.raises(FileExistsError, match="in the way"):
        fo.build_to(tmp_path / "o", road, 0)
    assert contents(tmp_path / "o.partial") == {"mine": b"mine"}


@pytest.mark.parametrize("can_exchange", [True, False])
def test_empty_folders_links_and_new_parents(tmp_path, road, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to("real")
    fo.build(road, 0).save(tmp_path / "link")
    fo.build(road, 1).save(tmp_path / "link", overwrite=True)
    fo.load(tmp_path / "real").save(tmp_path / "new" / "deep")
    assert fo.load(tmp_path / "new" / "deep").sources.tolist() == [1]
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["link", "new", "real"]


@pytest.mark.parametrize("files_until_full", range(7))
def test_a_failed_save_leaves_the_old_store_and_nothing_else(
    store, road, monkeypatch, files_until_full
):
    before, room = contents(store), iter(range(files_until_full))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(fo.FastOracleError, match="No space left"):
        fo.build(road, 3).save(store, overwrite=True)
    assert contents(store) == before
    assert list(store.parent.iterdir()) == [store]
