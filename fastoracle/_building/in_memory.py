"""Build an oracle in memory."""

from contextlib import closing
from functools import partial
from typing import Any

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.overlay.cells import n_entries

from .._base import memory
from .._base.threads import for_each
from .._layouts import Builder, Layout, Made, Overlay
from .._layouts.base import held_bytes
from .._layouts.forecast import Forecast, free_memory, require_room
from .._layouts.overlay import OverlaySolver
from .._layouts.solver import Solver
from .._oracle import Oracle
from .._readers.objects import as_graph
from .any_pair import Space, build_any_pair
from .job import Job, LayoutName

_ADVICE = "build_to writes them to disk one by one"
# For each tree and vertex: about the least that any tables take, and that shared columns do.
_LEAST_BYTES, _LEAST_SHARED_BYTES = 16, 40
_MOST_BYTES = 100  # for each pair of vertices; only a small graph comes near that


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
    layout : {"auto", "hubs", "overlay", "separate", "shared"}
        The form of the tables. Without sources, "hubs" answer soonest, and the "overlay" is ready
        at once and small; "auto" takes hubs if they fit. With sources, "auto" takes "separate"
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
    free = free_memory(_MOST_BYTES * graph.n_vertices**2)

    def check_shared() -> None:
        needed = _LEAST_SHARED_BYTES * len(job.sources) * job.graph.n_vertices
        require_room(len(job.sources), needed, free, "memory", _ADVICE)

    make_trees = partial(_make_trees, job, free)
    with memory.memory_errors(_ADVICE):
        if len(job.sources):
            made = job.run(make_trees, keep=check_shared)
        else:
            space = Space("memory", free, _LEAST_BYTES, _ADVICE)
            made = build_any_pair(job, space, make_trees, partial(_customize, job))
        return Oracle(made if isinstance(made, Solver) else _lay_out(job, *made), graph)


def _customize(job: Job, layout: Overlay) -> Any:
    with job.counting("customizing", n_entries(layout.cells), "entries") as advance:
        return OverlaySolver(layout, layout.sources_of(job.sources), layout.customized(advance))


def _lay_out(job: Job, layout: Layout, roots: Array, made: dict[int, Made]) -> Solver:
    """Make the tables, in the memory that the builder has just given back."""
    trees = range(len(roots))
    tables = layout.allocate(trees, [made[tree].extent for tree in trees])
    for_each(lambda tree: layout.fill(tables, tree, made.pop(tree).columns), trees, job.threads)
    return Solver(layout, layout.sources_of(roots), layout.finished(tables))


def _make_trees(job: Job, free: int, builder: Builder) -> tuple[Layout, Array, dict[int, Made]]:
    layout, trees, made = builder.layout, range(len(builder.roots)), {}
    forecast = Forecast(layout, len(trees), free, "memory", _ADVICE)
    forecast.expect(_LEAST_BYTES)
    # The distances in hub labels take their memory at once, while all columns are still there.
    label_bytes = (4 if job.graph.integral else 8) * layout.any_pair
    with closing(job.over(builder.make, trees, "building")) as results:
        for tree, result in enumerate(results):
            made[tree] = result
            # Tables take the place of columns tree by tree, so the larger of the two counts.
            larger = max(layout.bytes_needed(tree, result.extent), held_bytes(result))
            forecast.add(1, larger + label_bytes * layout.size_of(tree))
    return layout, builder.roots, made
