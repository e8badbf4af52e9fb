"""Stores on drives without locks, and among the files that other systems leave."""

import errno
import fcntl
import os

import filelock
import pytest

import fastoracle as fo
from fastoracle._store.staging import staged

LITTER = "._manifest.json", "._lock", ".DS_Store", "Thumbs.db"


@pytest.fixture
def without_flock(monkeypatch):
    def fail_with(number):
        def flock(*_):
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr(fcntl, "flock", flock)

    return fail_with


def write(target, overwrite=False):
    with staged(target, overwrite) as staging:
        folder = staging.root / "draft"
        folder.mkdir()
        (folder / "manifest.json").write_text('{"format": "fastoracle"}')
        staging.commit(folder)


def test_an_old_filelock_may_not_stand_in_for_flock(tmp_path, without_flock, monkeypatch):
    monkeypatch.setattr(filelock, "__version__", "3.20.0")
    without_flock(errno.ENOSYS)
    with pytest.raises(fo.FastOracleError, match=r"cannot lock files.*filelock>=4\.1"):
        write(tmp_path / "o")


@pytest.mark.skipif(filelock.__version__ < "4.1", reason="an older filelock has no safe stand-in")
@pytest.mark.filterwarnings("ignore:flock")
def test_a_file_stands_in_for_flock(tmp_path, without_flock):
    without_flock(errno.ENOSYS)
    advice = r"another build or save is writing .*; if none is, delete .*lock"
    with staged(tmp_path / "o", False), pytest.raises(fo.FastOracleError, match=advice):
        write(tmp_path / "o")
    write(tmp_path / "o")
    assert [path.name for path in tmp_path.rglob("*")] == ["o", "manifest.json"]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOTSUP])
def test_a_drive_that_refuses_locks_is_not_taken_for_another_build(tmp_path, without_flock, number):
    without_flock(number)
    with pytest.raises(fo.FastOracleError, match=r"the drive of .*o cannot lock files"):
        write(tmp_path / "o")
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("folder", ["o", "o.partial"])
def test_a_folder_with_only_litter_is_empty(tmp_path, folder):
    (tmp_path / folder).mkdir()
    for name in LITTER:
        (tmp_path / folder / name).touch()
    write(tmp_path / "o")
    assert [path.name for path in tmp_path.rglob("*")] == ["o", "manifest.json"]


def test_a_folder_is_never_litter(tmp_path):
    (tmp_path / "o" / "._mine").mkdir(parents=True)
    with pytest.raises(FileExistsError, match="something other than an oracle"):
        write(tmp_path / "o", overwrite=True)
