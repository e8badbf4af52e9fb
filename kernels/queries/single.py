"""One query at a time, in any layout."""

import numpy as np

from ..base.arrays import Index, Scalar
from ..base.jit import by_type, kernel
from ..containers.csr import Csr
from ..hubs import single as hubs
from ..hubs.index import HubTables
from ..separate import query as separate
from ..separate.index import SeparateTables
from ..shared import query as shared
from ..shared.index import SharedTables
from ..tables.queries import EDGE, is_edge

Tables = SeparateTables | SharedTables | HubTables

distance = by_type(
    {SeparateTables: separate.distance, SharedTables: shared.distance, HubTables: hubs.distance}
)


@kernel
def answer_one(
    tables: Tables, graph: Csr, source: int, t: int, failure: int, u: int, v: int
) -> Scalar:
    """Return the distance, or NaN if the pair is not an edge."""
    if failure == EDGE and not is_edge(graph, Index(u), Index(v)):
        return np.nan
    return distance(tables, Index(source), Index(t), failure, Index(u), Index(v))
