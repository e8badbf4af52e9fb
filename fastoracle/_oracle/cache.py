"""A folder of finished tables, so that a store opens at once and processes share its memory.

A store has one file there for each choice of sources. The file is named after where the store lies,
and knows by a key what it was made from: so a stale one is replaced, and does not pile up.
"""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.base.jit import SOURCE_KEY

from .._base.errors import InputError, StoreError, file_errors
from .._layouts.solver import Solver
from .._querying.paged import Pager
from .._store.manifest import digest
from .._writers.atomic import manifest_in
from . import mapped


def cached(pager: Pager, cache: Path) -> Solver:
    """Map the tables of a pager's sources, after writing them if they are not there."""
    store, cache = pager.store, Path(os.path.realpath(cache))
    if inside := next(filter(manifest_in, [cache, *cache.parents]), None):
        raise InputError(f"the cache {cache} lies in the oracle {inside}; name another folder")
    layout, folder = store.layout, Path(os.path.realpath(store.folder))
    sources = store.sources if layout.any_pair else pager.sources
    choice = digest(np.ascontiguousarray(sources))
    path = cache / f"{digest(bytes(folder) + choice.encode())[:24]}.tables"
    key = " ".join([digest(store.manifest.to_bytes()), choice, SOURCE_KEY, sys.byteorder])
    with file_errors("use the cache", cache):
        tables = mapped.read(path, key)
        if tables is None:
            tables = _filled(pager, path, key)
    solver: Solver = getattr(layout, "solver_class", Solver)(layout, sources, tables)
    solver.origin = _reopened, (folder, pager.sources, cache, store.manifest.to_bytes())
    return solver


def _filled(pager: Pager, path: Path, key: str) -> Any:
    """Processes take turns, so that all of them map the file that the first has written."""
    from filelock import FileLock

    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        if (tables := mapped.read(path, key)) is not None:
            return tables
        partial = path.with_suffix(".partial")
        try:
            mapped.write(partial, key, pager.load().tables)
            partial.replace(path)  # whoever has mapped the old file keeps it
        finally:
            partial.unlink(missing_ok=True)
        if (tables := mapped.read(path, key)) is None:
            raise OSError(f"{path.name} does not read back as it was written")
        return tables


def _reopened(folder: Path, sources: Array, cache: Path, manifest: bytes) -> Solver:
    """A pickle names the store and the cache, so that a worker maps the same pages."""
    pager = Pager(folder, 0)
    if pager.store.manifest.to_bytes() != manifest:
        raise StoreError(f"{folder} was replaced since this oracle was loaded from it")
    pager.choose(sources)
    return cached(pager, cache)
