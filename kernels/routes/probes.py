"""The queries of a walk, and the loads that can start before each of them."""

from ..base.arrays import NONE, Scalar
from ..base.jit import by_type, step
from ..base.machine import LANES, choose, prefetch
from ..hubs.index import HubTables
from ..queries.single import distance
from ..separate.index import SeparateTables
from ..shared.index import SharedTables

STAGES = 3
probe = distance


@step
def _prefetch_labels(tables: HubTables, _source: Scalar, x: Scalar, stage: int) -> None:
    """Each stage reads what the one before it has loaded."""
    if stage == 0:
        prefetch(tables.frame.footholds, x)
        return
    hold = tables.frame.footholds[x]
    for junction in hold.near, choose(hold.far == NONE, hold.near, hold.far):
        if stage == 1:
            prefetch(tables.first_run, junction)
            prefetch(tables.frame.hierarchy.junctions, junction)
        else:
            for layer in 0, 2 * LANES, 4 * LANES:
                prefetch(tables.runs[0], tables.first_run[junction] + layer)


@step
def _prefetch_separate(tables: SeparateTables, source: Scalar, x: Scalar, stage: int) -> None:
    if stage == 0:
        prefetch(tables.vertices, tables.first_vertex[source] + x)


@step
def _prefetch_shared(tables: SharedTables, source: Scalar, x: Scalar, stage: int) -> None:
    if stage == 0:
        prefetch(tables.vertices[source], x)


prefetch_probe = by_type(
    {
        HubTables: _prefetch_labels,
        SeparateTables: _prefetch_separate,
        SharedTables: _prefetch_shared,
    }
)
