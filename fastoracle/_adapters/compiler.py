"""Where compiled kernels go."""

from pathlib import Path

from fastoracle_kernels.base import caching

from .._base.errors import FileError


def cache_folder() -> Path:
    tried, writable = caching.folders()
    if writable is None:
        advice = "set NUMBA_CACHE_DIR to a folder that can be"
        raise FileError(f"none of {', '.join(map(str, tried))} can be written; {advice}")
    return writable
