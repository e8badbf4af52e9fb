"""Where compiled kernels are kept, and under which names."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import numba

_ROOT = Path(__file__).parents[1]
_PACKAGES = sorted(file.parent.name for file in _ROOT.glob("*/__init__.py"))
_LONGEST_WAIT = 120  # seconds, for a process that may have been suspended


class Folders(NamedTuple):
    readable: list[Path]
    writable: Path | None


@cache
def source_key(package: str | None = None) -> str:
    """Return a hash of the code that a subpackage depends on, or by default of all kernels."""
    used = (name for name in _PACKAGES if not package or name in _imported_by(package))
    return hashlib.sha256(b"".join(map(_source_of, used))).hexdigest()[:10]


@cache
def _imported_by(package: str) -> frozenset[str]:
    """Return a subpackage, and all that it imports, directly or not."""
    imported = {name.decode() for name in re.findall(rb"from \.\.(\w+)", _source_of(package))}
    return frozenset([package]).union(*map(_imported_by, imported))


@cache
def _source_of(package: str) -> bytes:
    text = b"".join(map(Path.read_bytes, sorted((_ROOT / package).glob("*.py"))))
    return text.replace(b"\r\n", b"\n")  # as Git may check the files out on Windows


@cache
def folders() -> Folders:
    """Return the first candidate that can be written, and for reading also those before it.

    So the users of a read-only installation profit from what its administrator has compiled.
    """
    readable = []
    for folder in _candidates():
        readable.append(folder)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            return Folders(readable, folder)
    return Folders(readable, None)


def _candidates() -> Iterator[Path]:
    """None lies inside the package, which is where numba would write.

    pip leaves such files behind when it uninstalls, and Python takes their folders for the package.
    """
    if getattr(numba.config, "CACHE_LOCATOR_CLASSES", None):
        with suppress(RuntimeError):  # the user's locators found no folder
            yield Path(numba.njit(cache=True)(_candidates).stats.cache_path)
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "fastoracle").absolute()
    yield _ROOT.parent / "__pycache__" / "fastoracle"
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    with suppress(RuntimeError):  # a user without a home
        yield Path(users or Path.home() / ".cache", "fastoracle")


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Wait for any other process that compiles the same, if the drive can lock files."""
    from filelock import FileLock

    lock = None
    if folder := folders().writable:
        with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
            lock = FileLock(folder / f"{name}.lock").acquire(_LONGEST_WAIT)
    with lock or nullcontext():
        yield
