"""One query at a time, in any layout.

The same kernel loops over a batch. That is slower than the staged kernels where tables miss the
cache, but for a tiny graph or a short study it saves compiling those.
"""

from functools import partial

import numpy as np

from ..base.arrays import Array, Index, Records, Scalar, record
from ..base.jit import bound, by_type, kernel
from ..containers.csr import Csr
from ..hubs import single as hubs
from ..hubs.index import HubTables
from ..separate import query as separate
from ..separate.index import SeparateTables
from ..shared import query as shared
from ..shared.index import SharedTables
from ..tables.queries import EDGE, NOTHING, Queries, is_edge

Tables = SeparateTables | SharedTables | HubTables

distance = by_type(
    {SeparateTables: separate.distance, SharedTables: shared.distance, HubTables: hubs.distance}
)


_QUERY = record(source=Index, target=Index, u=Index, v=Index, distance=np.float64)
_NO_BATCH = np.empty(0, _QUERY)


class ScalarKernel:
    """The kernel, bound to some tables."""

    def __init__(self, tables: Tables, graph: Csr) -> None:
        self._answer = bound(_answer, tables, graph, example=(_NO_BATCH, 0, 0, NOTHING, 0, 0))
        # Takes source, target, failure, u and v. Returns NaN if the pair is not an edge.
        self.answer_one = partial(self._answer, _NO_BATCH)

    def answer(self, queries: Queries, out: Array) -> int:
        """Fill `out`. Return -1, or the first query whose pair is not an edge."""
        batch = np.empty(len(out), _QUERY)
        for name in "source", "target", "u", "v":
            batch[name] = getattr(queries, name)
        is_refused = len(out) and np.isnan(self._answer(batch, 0, 0, queries.failure, 0, 0))
        out[:] = batch["distance"]
        return int(np.isnan(out).argmax()) if is_refused else -1


@kernel
def _answer(
    tables: Tables, graph: Csr, batch: Records, s: int, t: int, failure: int, u: int, v: int
) -> Scalar:
    """Answer the batch or, if that is empty, the arguments. Stop at the first NaN."""
    query, found = (Index(s), Index(t), Index(u), Index(v)), 0.0
    for i in range(max(len(batch), 1)):
        if len(batch):
            query = batch[i].source, batch[i].target, batch[i].u, batch[i].v
        source, target, x, y = query
        is_valid = failure != EDGE or is_edge(graph, x, y)
        found = distance(tables, source, target, failure, x, y) if is_valid else np.nan
        if len(batch):
            batch[i].distance = found
        if not is_valid:
            break
    return found
