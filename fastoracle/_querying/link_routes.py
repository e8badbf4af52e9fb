"""`routes`, extended to a failed link by way of the hops that it makes longer."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE

from .._base.arrow import to_arrow, to_numpy
from .._layouts.solver import Failure, Solver
from . import routes
from .link_failures import LINK, hops


def route(solver: Solver, ordinal: int, target: int, failure: Failure) -> Array:
    """Return the vertices from the source to the target, or none if it is cut off."""
    if failure.kind != LINK:
        return routes.route(solver, ordinal, target, failure)
    longer = hops(solver.graph, failure.u)
    if not longer:
        return routes.route(solver, ordinal, target, Failure())
    # A route that minds one hop is the answer, unless it takes the link's other hop.
    tried = []
    for u, v, gap in longer:
        tried.append(_route_past(solver, ordinal, target, Failure(EDGE, u, v), gap))
        if len(longer) == 1 or (v, u) not in pairwise(tried[-1].tolist()):
            return tried[-1]
    # The two cross the link in opposite ways: follow one up to it, and the other from there on.
    first, second = tried
    v = longer[0][1]
    rest = second[int(np.argmax(second == v)) :]
    meeting = int(np.argmax(np.isin(first, rest)))
    return np.append(first[:meeting], rest[int(np.argmax(rest == first[meeting])) :])


def affected(solver: Solver, ordinal: int, failure: Failure) -> pa.Table:
    if failure.kind != LINK:
        return routes.affected(solver, ordinal, failure)
    # At most one of the hops is needed by anything. A self-loop gives the table without rows.
    for u, v, gap in hops(solver.graph, failure.u) or [(0, 0, 0.0)]:
        table = routes.affected(solver, ordinal, Failure(EDGE, u, v))
        before, after = (to_numpy(table[name], np.float64) for name in ("before", "after"))
        after = np.minimum(after, before + gap)
        table = table.set_column(2, "after", to_arrow(after)).filter(to_arrow(after > before))
        if len(table):
            break
    return table


def _route_past(solver: Solver, ordinal: int, target: int, edge: Failure, gap: float) -> Array:
    """Avoid an edge, unless its twin is the shorter way."""
    before, after = (solver.answer_one(ordinal, target, *case) for case in (Failure(), edge))
    return routes.route(solver, ordinal, target, edge if after <= before + gap else Failure())
