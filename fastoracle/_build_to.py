"""Build an oracle straight to disk, on threads or on Dask, and resume where a build stopped."""

import hashlib
import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fastoracle_kernels.jit import SOURCE_KEY

from . import _cluster
from ._errors import FastOracleError, file_errors
from ._job import Job, LayoutName
from ._layouts import Builder
from ._options import folder_path, switch
from ._store.manifest import VERSION
from ._store.read import Store
from ._store.staging import Staging, staged
from ._store.write import Draft, Receipt
from ._workers import in_order, progress_bar


def build_to(
    path: str | os.PathLike[str],
    graph: Any,
    sources: Any,
    *,
    layout: LayoutName = "auto",
    vertex_failures: bool = False,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
    overwrite: bool = False,
    client: Any = None,
) -> Path:
    """Like `build` and then `save`, but each source leaves memory as soon as it is done.

    If a build stops for any reason, the same call resumes it. With a Dask `client`, its workers
    do the work; they must all see `path`. Returns the path, for `load`.
    """
    target, overwrite = folder_path(path), switch("overwrite", overwrite)
    job = Job.checked(graph, sources, layout, vertex_failures, threads, seed, progress)
    if client is not None:
        _cluster.check(client)
    key = _fingerprint(job)
    with staged(target, overwrite) as staging:
        if _stopped_after_commit(staging, key, job):
            staging.discard("")
            return target
        staging.check_target()
        for builder in job.builders(in_memory=False):
            name = f"{key}-{builder.layout.name}"
            draft = Draft(staging, name, job.graph.n_vertices, job.sources)
            if receipts := _write_parts(job, builder, draft, client):
                draft.finish(builder.layout, receipts)
                staging.commit(draft.folder)
                break
            staging.discard(name)
    return target


def _fingerprint(job: Job) -> str:
    """Name all that the parts depend on, so that a build only ever resumes itself."""
    graph = job.graph
    options = VERSION, SOURCE_KEY, job.layout, job.vertex_failures, job.seed, graph.directed
    digest = hashlib.sha256(repr(options).encode())
    for array in (*graph._csr, job.sources):
        digest.update(repr(array.shape).encode())
        digest.update(array)
    return digest.hexdigest()[:24]


def _stopped_after_commit(staging: Staging, key: str, job: Job) -> bool:
    """Whether this very build put the store in place, and was stopped while it tidied up."""
    with suppress(FastOracleError):
        for receipt in staging.root.glob(f"{key}-*.json"):
            store = Store(staging.target)
            if (staging.root / receipt.name.rpartition("-")[0]).exists():
                return False
            return bool(np.array_equal(store.graph.labels, job.graph.labels))
    return False


def _write_parts(job: Job, builder: Builder, draft: Draft, client: Any) -> list[Receipt] | None:
    """Return None if the tables outgrow the bound."""
    earlier = [draft.finished_part(part) for part in draft.parts]
    missing = [part for part in draft.parts if earlier[part] is None]
    receipts: list[Receipt] = []
    cells = n_done = 0
    with (
        progress_bar("building", len(job.sources), job.progress) as advance,
        closing(_run(job, builder, draft, missing, client)) as fresh,
    ):
        for found in earlier:
            receipt = found or next(fresh)
            receipts.append(receipt)
            advance(len(receipt.extents))
            for extent in receipt.extents:
                cells, n_done = cells + extent.cells, n_done + 1
                if job.outgrows(builder, cells, n_done):
                    return None
    return receipts


def _run(
    job: Job, builder: Builder, draft: Draft, parts: Sequence[int], client: Any
) -> Generator[Receipt, None, None]:
    work = partial(_write_part, builder, draft)
    if client is None:
        return in_order(work, parts, job.threads)
    return _cluster.in_order(client, work, parts, draft.folder)


def _write_part(builder: Builder, draft: Draft, part: int) -> Receipt:
    with file_errors("write", draft.folder.parent):
        return draft.write_part(
            builder.layout, lambda row: builder.columns(int(draft.sources[row])), part
        )
