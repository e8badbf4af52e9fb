"""The folder of an oracle: is it one, may it be written, and what does it hold."""

from pathlib import Path
from typing import Any, NamedTuple

from .._base.errors import NotFoundError, show
from .._base.options import folder_path
from .._oracle import Oracle, inner_solver, open_unread
from .._querying.paged import Pager
from .._store import manifest
from .._store.staging import Staging, partial_folder

__all__ = ["Description", "check_target", "describe", "is_store", "open_unread", "require_source"]


class Description(NamedTuple):
    folder: Path
    version: int  # of the format
    n_files: int
    n_bytes: int


def is_store(path: str) -> bool:
    """An unfinished one counts."""
    folder = folder_path(path)
    return (folder / manifest.NAME).exists() or partial_folder(folder).is_dir()


def check_target(path: str, overwrite: bool) -> None:
    """Refuse now what `build_to` would refuse."""
    staging = Staging(folder_path(path), overwrite)
    if not staging.root.exists():
        staging.check_target()


def describe(oracle: Oracle) -> Description:
    """The oracle must come from `open_unread`."""
    pager = inner_solver(oracle)
    assert isinstance(pager, Pager)
    listed = pager.store.manifest
    return Description(pager.store.folder, listed.version, len(listed.files), pager.bytes_on_disk())


def require_source(oracle: Oracle, path: str, flag: str, label: Any) -> None:
    solver = inner_solver(oracle)
    if solver.ordinals.find_one(solver.graph.labels.find_one(label)) is None:
        raise NotFoundError(f"{flag}: {show(label)} is not a source of {folder_path(path)}")
