"""The columns of one source: the form in which it is built and stored. See docs/format.md."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, frozen, indices
from ..base.jit import kernel
from ..base.workspace import lasting
from ..tables.extent import Extent, Width, copy_costs, width_for

HEADER = 2  # in memory, so many cells come before the intervals of a profile


class SourceColumns(NamedTuple):
    """The first seven are by position, and the last two by interval. The store has these names."""

    vertex: Array
    size: Array
    distance: Array
    rank: Array
    critical: Array
    level: Array  # 0 unless a terminal
    row_length: Array  # the intervals of its profile; 0 if it shares that of its parent
    first_rank: Array
    excess: Array


def measure(columns: SourceColumns, stage_is_distance: bool) -> Extent:
    size, level, length = columns.size, columns.level, columns.row_length
    if stage_is_distance:
        stage = columns.distance.max(initial=0)
    else:
        stage = _last_stage(frozen(size), frozen(columns.critical), indices(len(size) + 1, 0))
    ranks = max(stage, *(c.max(initial=0) for c in (columns.rank, length, columns.first_rank)))
    # A header takes the place of a profile's last interval, which is infinite.
    profiles = np.count_nonzero(np.logical_or(level, length))
    cells = len(columns.excess) - np.count_nonzero(length) + HEADER * (profiles + 1)
    width = width_for(ranks, columns.excess, columns.distance)
    return Extent(int(cells), int(np.count_nonzero(level)), width)


def converted(columns: SourceColumns, width: Width, *, copy: bool = False) -> SourceColumns:
    """Return the columns in other types, which must hold them. A copy outlives any workspace."""
    rank, cost = width
    types = Index, Index, cost, rank, bool, np.uint8, rank, rank, cost
    wanted = zip(SourceColumns._fields, columns, types, strict=True)
    shapes = {name: (len(c), dtype) for name, c, dtype in wanted if copy or c.dtype != dtype}
    if not shapes:
        return columns
    copies = dict(zip(shapes, lasting([*shapes.values()]), strict=True))
    for name, target in copies.items():
        if name == "excess":
            copy_costs(target, columns.excess)
        else:
            target[:] = getattr(columns, name)
    return columns._replace(**copies)


@kernel
def _last_stage(size: Array, critical: Array, ending: Array) -> int:
    """Return the greatest stage: a depth, in which a critical edge counts 1 and any other 2."""
    stage = last = 0
    for u in range(len(size)):
        rise = 2 - critical[u]
        stage += rise - np.int64(ending[u])
        ending[min(u + int(size[u]), len(size))] += rise
        last = max(last, stage)
    return last
