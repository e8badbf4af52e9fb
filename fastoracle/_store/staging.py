"""Where a store grows until it is whole, and the single step that puts it in place.

Beside the store NAME lies NAME.partial. It holds a mark, a lock, a folder for each attempt, and
loose files: temporary ones, and the receipts from which a build resumes.
"""

import ctypes
import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from .._base.errors import ExistingFileError, FileError, file_errors
from .._writers.atomic import UNFINISHED_MARK, is_litter, sync_folder
from .manifest import holds_only_an_oracle

_LOCK, _PREVIOUS = "lock", "previous"


def partial_folder(target: Path) -> Path:
    target = Path(os.path.realpath(target))
    return target.parent / f"{target.name}.partial"


def write_file(path: Path, data: Any, staging: Path) -> None:
    """Make a file appear whole and durable, or not at all."""
    temporary = staging / f"{secrets.token_hex(8)}.tmp"
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


class Staging:
    def __init__(self, target: Path, overwrite: bool) -> None:
        self.name = str(target)
        self.target = Path(os.path.realpath(target))  # a link to a store stays a link
        self.root = partial_folder(target)
        self._overwrite = overwrite

    def check_target(self) -> None:
        target = self.target
        if os.path.ismount(target) or target == Path.cwd():
            raise FileError(f"{self.name} cannot be replaced as a whole; name a folder inside it")
        if not target.exists() or (target.is_dir() and not _names_in(target)):
            return
        if not holds_only_an_oracle(target):
            raise ExistingFileError(
                f"{self.name} exists and holds something other than an oracle, "
                "so it is never replaced"
            )
        if not self._overwrite:
            raise ExistingFileError(f"{self.name} exists; overwrite=True replaces it")

    def discard(self, prefix: str) -> None:
        """Remove what starts with `prefix`, apart from the lock and the mark."""
        for entry in self.root.glob(f"{prefix}*"):
            if entry.is_dir():
                shutil.rmtree(entry)
            elif entry.name not in (_LOCK, UNFINISHED_MARK):
                entry.unlink(missing_ok=True)

    def commit(self, folder: Path) -> None:
        self.check_target()
        sync_folder(folder)
        if not self.target.exists():
            folder.rename(self.target)
        elif not _exchange(folder, self.target):
            self.target.rename(self.root / _PREVIOUS)
            try:
                folder.rename(self.target)
            finally:
                self.recover()
        sync_folder(self.target.parent)
        self.discard("")

    def recover(self) -> None:
        """Undo a replacement that stopped between its two renames, and drop stray files."""
        if (self.root / _PREVIOUS).exists() and not self.target.exists():
            (self.root / _PREVIOUS).rename(self.target)
        self.discard(_PREVIOUS)
        self.discard("*.tmp")


@contextmanager
def staged(target: Path, overwrite: bool) -> Iterator[Staging]:
    """Hold the lock. The partial folder outlives the block only if work is left in it."""
    with file_errors("write", target):
        staging = Staging(target, overwrite)
        root = staging.root
        if not root.exists():
            staging.check_target()
        elif not root.is_dir() or not _is_ours(root):
            raise ExistingFileError(f"{root} is in the way, and is not an unfinished oracle")
        root.mkdir(parents=True, exist_ok=True)
        (root / UNFINISHED_MARK).touch()
        lock = _lock(staging)
        try:
            with lock:
                staging.recover()
                yield staging
        finally:
            with suppress(OSError):
                _remove_if_idle(root)


def _lock(staging: Staging) -> AbstractContextManager[object]:
    from filelock import FileLock, Timeout

    path = staging.root / _LOCK
    try:
        _require_flock(staging.root / UNFINISHED_MARK)
        return FileLock(path, timeout=0).acquire()
    except Timeout:
        # Without flock, the file itself is the lock, and may outlive a crash.
        advice = f"if none is, delete {path}"
        raise FileError(f"another build or save is writing {staging.name}; {advice}") from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS):
            raise
        with suppress(OSError):
            _remove_if_idle(staging.root)
        advice = "build on another drive and copy the folder"
        advice += ", or install filelock>=4.1" * (error.errno == errno.ENOSYS)
        raise FileError(f"the drive of {staging.name} cannot lock files; {advice}") from error


def _require_flock(file: Path) -> None:
    """Before filelock 4.1, its stand-in for flock lets a second build go ahead."""
    import filelock

    if sys.platform != "win32" and tuple(map(int, filelock.__version__.split(".")[:2])) < (4, 1):
        import fcntl

        with file.open() as opened:
            fcntl.flock(opened, fcntl.LOCK_UN)


def _names_in(folder: Path) -> set[str]:
    return {entry.name for entry in folder.iterdir() if not is_litter(entry)}


def _is_ours(root: Path) -> bool:
    names = _names_in(root)
    return not names or UNFINISHED_MARK in names


def _remove_if_idle(root: Path) -> None:
    if _names_in(root) <= {_LOCK, UNFINISHED_MARK}:
        for file in *filter(is_litter, root.iterdir()), root / _LOCK:
            file.unlink(missing_ok=True)
        (root / UNFINISHED_MARK).unlink(missing_ok=True)
        root.rmdir()


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    here, swap = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    return bool(rename and rename(here, bytes(one), here, bytes(other), swap) == 0)
