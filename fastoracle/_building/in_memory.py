"""Build an oracle in memory."""

import sys
from contextlib import closing
from functools import partial
from typing import Any

from fastoracle_kernels.base.arrays import Array

from .._base import memory
from .._base.threads import for_each
from .._layouts import Builder, Layout, Made
from .._layouts.base import held_bytes
from .._layouts.forecast import Forecast, require_room
from .._layouts.solver import Solver
from .._oracle import Oracle
from .._readers.objects import as_graph
from .job import Job, LayoutName

_ADVICE = "build_to writes them to disk one by one"
# For each tree and vertex: about the least that any tables take, and that shared columns do.
_LEAST_BYTES, _LEAST_SHARED_BYTES = 16, 40
_TINY = 100  # vertices, whose tables take less time to build than free memory takes to find


def build(
    graph: Any,
    sources: Any = None,
    *,
    layout: LayoutName = "auto",
    vertex_failures: bool = False,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Oracle:
    """Preprocess a graph, so that distances can be asked under any one failure.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` converts
    sources : label or collection of labels, optional
        The vertices that questions start from; repeats count once. By default, every vertex.
    layout : {"auto", "hubs", "separate", "shared"}
        The form of the tables. Without sources it is "hubs". With them, "auto" takes "separate"
        tables for each, unless those would pass the paper's bound on size, which "shared" keeps.
    vertex_failures : bool
        Whether to answer `avoid_vertex=` too.
    threads : int, optional
        By default, one for each core.
    seed : int
        For the shared layout. It changes the tables, and never an answer.
    progress : bool, optional
        Whether to show a bar. By default a terminal does, and a log gets a line now and then.

    Returns
    -------
    Oracle

    Examples
    --------
    >>> square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    >>> build(square).distance([0, 2], 1, avoid_edge=(0, 1))
    array([3., 1.])
    >>> build(square, sources=[0]).distance(0, 1, avoid_edge=(0, 1))
    3.0
    """
    graph = as_graph(graph)
    job = Job.checked(graph, sources, layout, vertex_failures, threads, seed, progress)
    free = memory.available() if graph.n_vertices > _TINY else sys.maxsize

    def check_shared() -> None:
        needed = _LEAST_SHARED_BYTES * len(job.sources) * job.graph.n_vertices
        require_room(None, len(job.sources), needed, free, "memory", _ADVICE)

    with memory.memory_errors(_ADVICE):
        kind, roots, made = job.run(partial(_make_trees, job, free), keep=check_shared)
        trees = range(len(roots))
        # In the memory that the builder has just given back.
        tables = kind.allocate(trees, [made[tree].extent for tree in trees])
        for_each(lambda tree: kind.fill(tables, tree, made.pop(tree).columns), trees, job.threads)
    return Oracle(Solver(kind, kind.sources_of(roots), tables), graph)


def _make_trees(job: Job, free: int, builder: Builder) -> tuple[Layout, Array, dict[int, Made]]:
    layout, trees, made = builder.layout, range(len(builder.roots)), {}
    forecast = Forecast(layout, len(trees), free, "memory", _ADVICE)
    forecast.expect(_LEAST_BYTES)
    with closing(job.over(builder.make, trees, "building")) as results:
        for tree, result in enumerate(results):
            made[tree] = result
            # Tables take the place of columns tree by tree, so the larger of the two counts.
            forecast.add(1, max(layout.bytes_needed(tree, result.extent), held_bytes(result)))
    return layout, builder.roots, made
