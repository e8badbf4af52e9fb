"""Answer a run of queries that share an end and a failure by one search from that end."""

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..closures.changed_pairs import mark_changes, unmark
from ..closures.front import Front
from ..closures.plain import search_marked
from ..containers.csr import Csr, arc_length
from .links import two_shortest

# The queries `start` to `stop` - 1 share the vertex `end`. The steps from `u` to `v` and back get
# longer by their gaps; NaN is the gap to the second shortest arc. If `u` is `v`, that vertex fails.
RUN = record(
    start=np.int64, stop=np.int64, end=Index, u=Index, v=Index, gap=np.float64, gap_back=np.float64
)


@kernel
def search_runs(
    graph: Csr,
    front: Front,
    marks: Array,
    changes: Records,  # space for two
    start: Array,  # space for one vertex
    runs: Records,
    other_ends: Array,
    out: Array,
) -> None:
    for run in runs:
        u, v = min(run.u, run.v), max(run.u, run.v)  # changes are sorted
        up, down = (run.gap, run.gap_back) if u == run.u else (run.gap_back, run.gap)
        if front.network.symmetric:
            up, down = run.gap, 0.0
        count = _add_change(graph, changes, 0, u, v, up)
        count = _add_change(graph, changes, count, v, u, down)
        closed, start[0] = mark_changes(changes[:count], marks), run.end
        search_marked(front, closed, start)
        unmark(closed)
        for query in range(run.start, run.stop):
            out[np.uint64(query)] = front.cost[other_ends[np.uint64(query)]]


@step
def _add_change(graph: Csr, changes: Records, count: int, u: Scalar, v: Scalar, gap: float) -> int:
    if gap == 0:
        return count
    change, (shortest, second) = changes[count], two_shortest(graph, u, v, NONE)
    change.u, change.v, change.after = u, v, np.inf
    if shortest != NONE:
        change.before = arc_length(graph, shortest)
        change.after = change.before + gap if gap > 0 else second
    return count + 1
