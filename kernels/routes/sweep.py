"""Answer a run of queries that share a source and a failure by one sweep over the targets' labels.

That gives the intact distances. A failure can change only those of targets with a shortest route
through it, and a second label, of the failure's far end, shows which they are.
"""

import numpy as np

from ..base.arrays import NONE, Array, Records, Scalar
from ..base.jit import kernel, step
from ..containers.csr import Csr, arc_length
from ..hubs.index import HubTables
from .labels import ALL, MARGIN, STAGES, Merged, intact_distance, merge_label, prefetch_label
from .links import two_shortest

_AHEAD = 6


@kernel
def sweep_runs(
    tables: HubTables, graph: Csr, labels: Array, runs: Records, targets: Array, out: Array
) -> None:
    """Leave NaN where the failure may matter. `labels` has space for two, and a run is a RUN."""
    for run in runs:
        own = other = Merged(run.end, merge_label(tables, run.end, labels[0]), labels[0])
        far, to_far = _far_end(tables, graph, run, own)
        if to_far < np.inf:
            other = Merged(far, merge_label(tables, far, labels[1]), labels[1])
        for query in range(run.start, run.stop):
            for stage in range(STAGES):
                soon = min(query + (STAGES - stage) * _AHEAD, run.stop - 1)
                prefetch_label(tables, targets[np.uint64(soon)], ALL, stage)
            target = targets[np.uint64(query)]
            found = intact_distance(tables, own, target, ALL)
            if to_far <= found * MARGIN < np.inf:
                through = to_far + intact_distance(tables, other, target, ALL)
                found = np.nan if through <= found * MARGIN else found
            out[np.uint64(query)] = found


@step
def _far_end(tables: HubTables, graph: Csr, run: Scalar, own: Merged) -> tuple[Scalar, Scalar]:
    """Return the failed vertex or the head of a tight failed arc, and its distance or infinity."""
    far, to_far = run.u, np.inf
    if run.gap != 0 or run.gap_back != 0:
        to_u = intact_distance(tables, own, run.u, ALL)
        to_v = intact_distance(tables, own, run.v, ALL)
        for x, y, to_x, to_y in (run.u, run.v, to_u, to_v), (run.v, run.u, to_v, to_u):
            arc = two_shortest(graph, x, y, NONE)[0]
            if x == y or (arc != NONE and to_x + arc_length(graph, arc) <= to_y * MARGIN):
                far, to_far = y, to_y
    return far, to_far
