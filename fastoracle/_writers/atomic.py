"""The one way in which a result reaches a file: whole or not at all, and never over a store."""

import errno
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._base.errors import ExistingFileError, file_errors, printable, warn
from .._base.options import file_path
from .._tabular.unpack import FilePath

UNFINISHED_MARK = "unfinished-oracle"  # the file that marks the folder of an unfinished store
_MANIFEST = "manifest.json"
_OUR_MANIFEST = re.compile(rb'"format":\s*"fastoracle"')
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/\d+(/task/\d+)?/fd")
_MOST_LINKS = 40


@contextmanager
def replacing(path: FilePath, *, inputs: Iterable[object] = ()) -> Iterator[Path]:
    """Yield a path to write to. What is there when the block succeeds takes the place of `path`.

    The yielded path has the same name, in an empty folder. Files written beside it, such as the
    parts of a Shapefile, come along. A device or a pipe is yielded itself. `inputs` are as for
    `check_output`, and the system's errors in the block are reported as errors in writing.
    """
    path = file_path(path)
    check_output(path, inputs=inputs)
    with file_errors("write", printable(str(path))):
        if _is_stream(path):
            yield path
            return
        target = _symlink_chain(path)[-1]
        folder = _scratch_folder(target)
        try:
            yield folder / path.name
            beside = {
                file: target.with_name(file.name)
                for file in folder.iterdir()
                if file.name != path.name
            }
            moves = beside | {folder / path.name: target}
            for file in moves:
                _make_durable(file)
            for file, place in moves.items():
                _move(file, place)
            sync_folder(target.parent)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    if manifest_in(target.parent):
        warn(f"{path} lies inside an oracle, which cannot be overwritten until it is moved out")


def check_output(path: FilePath, *, inputs: Iterable[object] = ()) -> None:
    """Refuse an output that would cost data, or that has no folder. Call it before long work.

    `inputs` are what the result is made from. Those that are not paths are passed over.
    """
    path = file_path(path)
    name = printable(str(path))
    with file_errors("write", name):
        chain = _symlink_chain(path)
        if path.is_dir():
            raise OSError(errno.EISDIR, "")
        chain[-1].parent.stat()
        if _is_stream(path):
            return
        for step in chain:
            if owner := _owner(step):
                raise ExistingFileError(f"{name} is part of {owner}; write the result elsewhere")
    if any(_is_same_file(path, other) for other in inputs):
        raise ExistingFileError(f"{name} is also an input; write the result elsewhere")


def manifest_in(folder: Path) -> bytes:
    """Return the manifest of a store, even a damaged one, or nothing for any other folder."""
    with suppress(OSError):
        if (folder / _MANIFEST).is_file():
            manifest = (folder / _MANIFEST).read_bytes()
            return manifest if _OUR_MANIFEST.search(manifest) else b""
    return b""


def is_litter(file: Path) -> bool:
    """Whether a file manager, or macOS on a foreign drive, left it."""
    named = file.name in (".DS_Store", "Thumbs.db", "desktop.ini") or file.name.startswith("._")
    return named and file.is_file()


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can do this for a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _symlink_chain(path: Path) -> list[Path]:
    """Return the path, and each one that a link leads on to."""
    chain: list[Path] = []
    while len(chain) < _MOST_LINKS:
        chain.append(Path(os.path.realpath(path.parent), path.name))
        if not chain[-1].is_symlink():
            return chain
        path = chain[-1].parent / chain[-1].readlink()
    raise OSError(errno.ELOOP, "")


def _is_stream(path: Path) -> bool:
    """Whether renaming would miss the reader. /dev/stdout counts even if it leads to a file."""
    if path.exists() and not path.is_file():
        return True
    return any(_DESCRIPTORS.fullmatch(step.parent.as_posix()) for step in _symlink_chain(path))


def _owner(file: Path) -> str | None:
    """Describe the store that a file is part of, if any."""
    for folder in file.parents[:2]:  # all that lies there goes when the build succeeds
        if folder.suffix == ".partial" and (folder / UNFINISHED_MARK).exists():
            return f"the unfinished oracle {printable(str(folder))}"
    manifest = manifest_in(file.parent)
    # Windows and macOS ignore case, and the names in a store have no capitals.
    name = file.name.lower()
    listed = name == _MANIFEST or ("." in name and os.fsencode(f'"{name}"') in manifest)
    if manifest and listed and (name == file.name or _is_same_file(file, file.with_name(name))):
        return f"the oracle {printable(str(file.parent))}"
    return None


def _is_same_file(path: Path, other: object) -> bool:
    if not isinstance(other, str | os.PathLike) or other == "-":
        return False
    with suppress(OSError, ValueError):
        return path.samefile(file_path(other))
    return False


def _scratch_folder(target: Path) -> Path:
    folder = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        folder.mkdir()
    except PermissionError:
        if not target.exists():
            raise
        return Path(tempfile.mkdtemp())  # the file may be open to us though its folder is not
    return folder


def _make_durable(file: Path) -> None:
    with file.open("r+b") as opened:
        try:
            os.fsync(opened.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # as some network drives answer
                raise


def _move(file: Path, place: Path) -> None:
    with suppress(OSError):  # there may be no earlier file, and FAT has no modes
        file.chmod(place.stat().st_mode & 0o777)
    try:
        file.replace(place)
    except OSError as error:
        # A file that is mounted, or in a folder closed to us, can only be written in place.
        if error.errno not in (errno.EBUSY, errno.EXDEV, errno.EACCES, errno.EPERM):
            raise
        shutil.copyfile(file, place)
