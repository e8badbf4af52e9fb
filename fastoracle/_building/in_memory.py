"""Build an oracle in memory."""

from contextlib import closing
from functools import partial
from typing import Any

from fastoracle_kernels.tables.extent import Extent

from .._base import memory
from .._base.threads import for_each
from .._layouts import Builder, Columns, Layout
from .._layouts.solver import Solver
from .._oracle import Oracle
from .._readers.objects import as_graph
from .job import Job, LayoutName

_ADVICE = "build_to writes them to disk one by one"
_SHARED_BYTES_PER_PAIR = 40  # about the least that its columns take


def build(
    graph: Any,
    sources: Any,
    *,
    layout: LayoutName = "auto",
    vertex_failures: bool = False,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Oracle:
    """Preprocess a graph so that distances from `sources` can be asked under any one failure.

    graph: a `Graph`, or anything that `as_graph` converts.
    sources: one vertex or several. Repeats count once.
    layout: "separate" tables for each source, or the paper's "shared" ones. "auto" is separate,
        unless that would pass the paper's bound on size.
    vertex_failures: whether to answer `avoid_vertex=` too.
    threads: by default, one for each core.
    seed: for the shared layout. It changes the tables, and never an answer.
    progress: whether to show a bar; by default, on a terminal.

    >>> square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    >>> build(square, [0]).distance(0, 1, avoid_edge=(0, 1))
    3.0
    """
    graph = as_graph(graph)
    job = Job.checked(graph, sources, layout, vertex_failures, threads, seed, progress)
    n_sources, free = len(job.sources), memory.available()
    if job.layout == "shared":  # separate tables are estimated from the first that are made
        pairs = n_sources * job.graph.n_vertices
        memory.require_room(_SHARED_BYTES_PER_PAIR * pairs, free, n_sources, _ADVICE)
    with memory.memory_errors(_ADVICE):
        kind, made, extents = job.run(partial(_make_columns, job, free), in_memory=True)
        tables = kind.allocate(extents)  # in the memory that the builder has just given back
        for_each(
            lambda ordinal: kind.fill(tables, ordinal, made.pop(ordinal)),
            range(n_sources),
            job.threads,
        )
    return Oracle(Solver(kind, job.sources, tables), graph)


def _make_columns(
    job: Job, free: int, builder: Builder
) -> tuple[Layout, dict[int, Columns], list[Extent]]:
    layout, n_sources = builder.layout, len(job.sources)
    made: dict[int, Columns] = {}
    extents: list[Extent] = []
    held = 0
    with closing(job.over_sources(partial(_measured, builder), "building")) as results:
        for ordinal, (columns, extent) in enumerate(results):
            made[ordinal] = columns
            extents.append(extent)
            # Tables take the place of columns source by source, so the larger of the two counts.
            held += max(layout.bytes_needed(extent), sum(column.nbytes for column in columns))
            memory.require_room(held / (ordinal + 1) * n_sources, free, n_sources, _ADVICE)
    return layout, made, extents


def _measured(builder: Builder, source: int) -> tuple[Columns, Extent]:
    columns = builder.columns(source)
    return columns, builder.layout.measure(columns)
