"""An output appears whole or not at all, and costs no other data."""

import errno
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fastoracle as fo
from fastoracle._cli import main
from fastoracle._store.staging import staged
from fastoracle._writers.atomic import check_output, replacing
from tests.store.test_saving import contents

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def put(path, text="new", **options):
    with replacing(path, **options) as place:
        place.write_text(text)


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture
def oracle(tmp_path):
    return fo.build_to(tmp_path / "oracle", TRIANGLE, [0])


def test_the_old_file_stays_until_the_end_and_hands_on_its_mode(save, tmp_path):
    path = save("old", "map.geo.json")
    path.chmod(0o640)
    with replacing(path) as place:
        assert (place.name, place.exists()) == (path.name, False)
        place.write_text("new")
        assert path.read_text() == "old"
    assert contents(tmp_path) == {path.name: b"new"}
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_files_written_beside_it_come_along(tmp_path):
    with replacing(tmp_path / "roads.shp") as place:
        place.write_text("shapes")
        place.with_suffix(".dbf").write_text("cells")
    assert contents(tmp_path) == {"roads.shp": b"shapes", "roads.dbf": b"cells"}


def test_a_full_disk_keeps_the_old_file(save, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(fo.FastOracleError, match=r"cannot write .*old\.png: No space"):
        put(save("old", "old.png"))
    assert contents(tmp_path) == {"old.png": b"old"}


@pytest.mark.parametrize(
    ("owner", "call", "number"),
    [(os, "fsync", errno.EINVAL), (Path, "replace", errno.EBUSY), (Path, "mkdir", errno.EACCES)],
)
def test_network_drives_mounted_files_and_closed_folders(save, monkeypatch, owner, call, number):
    path = save("old")
    monkeypatch.setattr(owner, call, failing(number))
    put(path)
    assert contents(path.parent) == {path.name: b"new"}


def test_a_link_stays_a_link(save, tmp_path):
    (tmp_path / "latest.csv").symlink_to(save("old", "blob").name)
    put(tmp_path / "latest.csv")
    assert (tmp_path / "latest.csv").is_symlink()
    assert (tmp_path / "blob").read_text() == "new"


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_text)
        put(pipe)
        assert received.result(10) == "new"
    assert pipe.is_fifo()


def test_standard_output_by_name_keeps_what_a_log_holds(save):
    code = """if True:
        import pyarrow as pa
        from fastoracle._writers.tables import TableWriter
        with TableWriter("/dev/stdout") as writer:
            writer.write(pa.table({"a": pa.nulls(0, pa.int64())}))"""
    with (path := save("earlier\n")).open("a") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert path.read_text() == "earlier\na\n"


def test_no_file_of_a_store_is_replaced_by_any_way(oracle, tmp_path):
    before = contents(oracle)
    (tmp_path / "alias").symlink_to(oracle)
    for name in before:
        (tmp_path / name).symlink_to(oracle / name)
        for path in oracle / name, tmp_path / "alias" / name, tmp_path / name:
            with pytest.raises(FileExistsError, match="is part of the oracle"):
                put(path)
    assert contents(oracle) == before


def test_nor_one_that_a_store_only_links_to(oracle, tmp_path):
    (oracle / "edges.parquet").rename(tmp_path / "blob")
    (oracle / "edges.parquet").symlink_to(tmp_path / "blob")
    with pytest.raises(FileExistsError, match="is part of the oracle"):
        put(oracle / "edges.parquet")


def test_the_command_line_spares_the_store(oracle, capsys):
    assert main(["impact", str(oracle), "-o", str(oracle / "edges.parquet")]) == 1
    assert "is part of the oracle" in capsys.readouterr().err
    assert fo.load(oracle).distance(0, 1, avoid_edge=(0, 1)) == 2


def test_another_name_in_a_store_is_allowed_with_a_warning(oracle):
    with pytest.warns(fo.FastOracleWarning, match="cannot be overwritten until"):
        put(oracle / "impact.csv")
    assert (oracle / "impact.csv").read_text() == "new"


def test_a_foreign_manifest_protects_nothing(save):
    save('{"files": ["edges.parquet"]}', "manifest.json")
    put(path := save("old", "edges.parquet"))
    assert path.read_text() == "new"


def test_nothing_goes_into_an_unfinished_store(tmp_path):
    with staged(tmp_path / "oracle", False) as staging:
        (staging.root / "attempt").mkdir()
        for folder in staging.root, staging.root / "attempt":
            with pytest.raises(FileExistsError, match="unfinished oracle"):
                put(folder / "impact.csv")


def test_no_input_is_replaced(save, tmp_path):
    (tmp_path / "alias").symlink_to(graph := save("old"))
    with pytest.raises(FileExistsError, match="also an input"):
        put(tmp_path / "alias", inputs=[None, "-", TRIANGLE, tmp_path / "absent", str(graph)])
    assert graph.read_text() == "old"


def test_a_hopeless_path_is_refused_beforehand(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    for name, cause in ("absent/a", "No such file"), (".", "Is a directory"), ("loop", "Too many"):
        with pytest.raises(fo.FastOracleError, match=f"cannot write .*: {cause}"):
            check_output(tmp_path / name)


def test_a_tilde_is_the_home_folder_unless_a_folder_has_that_name(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    put("~/g.txt", "1 2\n")
    assert (tmp_path / "g.txt").exists()
    assert fo.read_graph("~/g.txt").n_edges == 1
    (tmp_path / "~").mkdir()
    (tmp_path / "~" / "g.txt").write_text("1 2\n2 3\n")
    assert fo.read_graph("~/g.txt").n_edges == 2
