"""From a store to an oracle."""

import os
from typing import Any

from .._base.errors import InputError, show, warn
from .._base.memory import size_text
from .._base.options import folder_path, whole_number
from .._base.sizes import parse_size
from .._inputs.lists import distinct_vertices
from .._querying.paged import Pager
from .._querying.types import OneOrMany
from .oracle import Oracle


def load(
    path: str | os.PathLike[str],
    *,
    sources: OneOrMany | None = None,
    memory: int | float | str | None = None,
    cache: str | os.PathLike[str] | None = None,
) -> Oracle:
    """Open a saved oracle.

    Parameters
    ----------
    path : path-like
        A folder that `Oracle.save`, `build_to` or `fastoracle build` has made.
    sources : label or collection of labels, optional
        The oracle's `sources`; by default, all of the store's. Only their tables are read, except
        in the hub layout, where every source needs them all.
    memory : int or str, optional
        The most that the tables may take, in bytes or as in "500M" and "2G". Larger tables stay
        on disk, and each call reads them a page at a time, so ask in large batches.
    cache : path-like, optional
        A folder where the finished tables are written once, and mapped from then on. Later loads
        are quick, and processes share the memory. Whatever is stale or damaged there is made again.

    Returns
    -------
    Oracle

    Examples
    --------
    >>> from fastoracle import build
    >>> build([(0, 1), (1, 2), (2, 0)], sources=[0, 1]).save("small.oracle")
    >>> load("small.oracle", memory="2G").distance([0, 1], 2, avoid_edge=(1, 2))
    array([1., 2.])
    """
    folder, cache = folder_path(path), None if cache is None else folder_path(cache)
    # An oracle that goes on reading must outlive a change of the working directory.
    pager = Pager(folder, 0) if memory is None else Pager(folder.absolute(), _bytes(memory))
    if sources is not None:
        pager.choose(distinct_vertices(pager.graph, sources))
    fits = memory is None or pager.nbytes <= pager.budget
    if cache is None:
        return Oracle(pager.load() if fits else pager, sources=pager.sources)
    from .cache import cached

    if not fits:
        size = size_text(pager.nbytes)
        warn(f"the cache is not used, as the tables take {size}, which memory= does not allow")
    return Oracle(cached(pager, cache) if fits else pager, sources=pager.sources)


def open_unread(path: str | os.PathLike[str], memory: int) -> Oracle:
    """Do as `load` does, but read no table before it is needed, even if all would fit."""
    return Oracle(Pager(folder_path(path), memory))


def _bytes(memory: Any) -> int:
    if not isinstance(memory, str):
        whole = isinstance(memory, float) and memory.is_integer()  # such as 2e9
        return whole_number("memory", int(memory) if whole else memory, least=1)
    if not (size := parse_size(memory)):
        raise InputError(f"memory is a size such as '500M' or '4G', not {show(memory)}")
    return size
