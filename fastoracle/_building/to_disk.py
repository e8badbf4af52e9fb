"""Build an oracle straight to disk, on threads or on Dask, and resume where a build stopped."""

import hashlib
import os
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from fastoracle_kernels.base.jit import SOURCE_KEY

from .._base import cluster, memory
from .._base.errors import file_errors
from .._base.options import folder_path, switch
from .._base.threads import in_order
from .._layouts import Builder, Hubs, Outgrown, Overlay
from .._layouts.forecast import Forecast
from .._readers.objects import as_graph
from .._store import manifest, parquet
from .._store.graph import graph_files
from .._store.staging import Staging, staged, write_file
from .._store.write import Draft, Receipt
from .any_pair import Space, build_any_pair
from .job import Job, LayoutName

_LEAST_BYTES = 3  # about the least that a layer takes on disk for each junction


def build_to(
    path: str | os.PathLike[str],
    graph: Any,
    sources: Any = None,
    *,
    layout: LayoutName = "auto",
    vertex_failures: bool = False,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
    overwrite: bool = False,
    client: Any = None,
) -> Path:
    """Do as `build` and then `save`, but let each tree leave memory as soon as it is done.

    If a build stops for any reason, the same call resumes it.

    Parameters
    ----------
    path : path-like
        The folder to make.
    graph, sources, layout, vertex_failures, threads, seed, progress
        As for `build`.
    overwrite : bool
        Whether to replace an oracle that is there. Nothing else is ever replaced.
    client : distributed.Client, optional
        Its workers do the work. They must all see `path`.

    Returns
    -------
    pathlib.Path
        The path, for `load`.

    Examples
    --------
    >>> from fastoracle import load
    >>> store = build_to("triangle.oracle", [(0, 1), (1, 2), (2, 0)])
    >>> load(store).distance(2, 1, avoid_edge=(1, 2))
    2.0
    """
    target, overwrite = folder_path(path), switch("overwrite", overwrite)
    graph = as_graph(graph)
    job = Job.checked(graph, sources, layout, vertex_failures, threads, seed, progress)
    if client is not None:
        cluster.check(client)
    key = _fingerprint(job)
    with staged(target, overwrite) as staging:
        if _stopped_after_commit(staging, key):
            staging.discard("")
            return target
        staging.check_target()
        write_trees = partial(_write_trees, job, staging, key, client)
        if len(job.sources):
            job.run(write_trees)
        else:
            space = Space("disk", memory.free_disk(staging.root), _LEAST_BYTES, "")
            build_any_pair(job, space, write_trees, partial(_write_overlay, staging, key))
    return target


def _fingerprint(job: Job) -> str:
    """Name all that the store depends on, so that a build only ever resumes itself."""
    graph = job.graph
    options = job.layout, job.vertex_failures, job.seed, graph.directed, graph.keeps_parallel
    digest = hashlib.sha256(repr((manifest.VERSION, SOURCE_KEY, options)).encode())
    for stem, columns in graph_files(graph).items():
        if stem != "edges":  # which the arrays below stand for, and sooner
            digest.update(parquet.encode(columns))
    for array in (*graph.csr, job.sources):
        digest.update(repr(array.shape).encode())
        digest.update(array.data)
    return digest.hexdigest()[:24]


def _write_trees(job: Job, staging: Staging, key: str, client: Any, builder: Builder) -> None:
    name = f"{key}-{builder.layout.name}"
    draft = Draft(staging, name, builder.layout, builder.roots)
    try:
        draft.finish(_write_parts(job, builder, draft, client))
    except Outgrown:
        staging.discard(name)
        raise
    _commit(staging, key, draft)


def _write_overlay(staging: Staging, key: str, layout: Overlay) -> None:
    """Only its order is stored, but its cells show whether it could ever be loaded."""
    layout.require_memory()
    staging.discard(f"{key}-{Hubs.name}")
    draft = Draft(staging, f"{key}-{layout.name}", layout, layout.roots_of(layout.junctions.vertex))
    draft.finish([])
    _commit(staging, key, draft)


def _commit(staging: Staging, key: str, draft: Draft) -> None:
    write_file(_proof(staging, key), (draft.folder / manifest.NAME).read_bytes(), staging.root)
    staging.commit(draft.folder)


def _proof(staging: Staging, key: str) -> Path:
    """Return the place for a copy of the manifest, which outlasts the commit."""
    return staging.root / f"{key}.manifest"


def _stopped_after_commit(staging: Staging, key: str) -> bool:
    """Whether this very build put the store in place, and was stopped before it tidied up."""
    try:
        return _proof(staging, key).read_bytes() == (staging.target / manifest.NAME).read_bytes()
    except OSError:
        return False


def _write_parts(job: Job, builder: Builder, draft: Draft, client: Any) -> list[Receipt]:
    earlier = [draft.finished_part(part) for part in draft.parts]
    missing = [part for part in draft.parts if earlier[part] is None]
    layout, n_trees, receipts = draft.layout, len(draft.roots), []
    forecast = Forecast(layout, n_trees, memory.free_disk(draft.folder), "disk", "")
    if isinstance(layout, Hubs) and not any(earlier):
        forecast.expect(_LEAST_BYTES)
    with (
        job.counting("building", n_trees) as advance,
        closing(_run(job, builder, draft, missing, client)) as fresh,
    ):
        for found in earlier:
            receipts.append(found or next(fresh))
            count = len(receipts[-1].extents)
            forecast.add(count, draft.bytes_in(receipts[-1]), is_new=not found)
            advance(count)
    return receipts


def _run(
    job: Job, builder: Builder, draft: Draft, parts: Sequence[int], client: Any
) -> Generator[Receipt, None, None]:
    work = partial(_write_part, builder, draft)
    if client is None:
        return in_order(work, parts, job.threads)
    return cluster.in_order(client, work, parts, draft.folder)


def _write_part(builder: Builder, draft: Draft, part: int) -> Receipt:
    with file_errors("write", draft.folder.parent):
        return draft.write_part(lambda ordinal: builder.make(ordinal).columns, part)
