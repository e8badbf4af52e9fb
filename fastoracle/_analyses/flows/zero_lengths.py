"""Arcs of zero length, whose ends a search cannot put in order by distance.

A cycle of them would offer endless shortest walks, and a two-way link is such a cycle. So each
strong component of these arcs is unrolled: from every vertex where a route may enter it grows a
tree of copies, with a branch for each way to go on without coming back to a vertex.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, indices
from fastoracle_kernels.components.strong import strong_components
from fastoracle_kernels.flows.depths import deepen

from .arcs import Arcs, by_tail, matching

_MOST_COPIES = 20_000  # for one component; the number of its paths can be exponential

_Onward = dict[int, list[tuple[int, int]]]  # by vertex: the arcs within its component, with heads


def depths(arcs: Arcs, n: int) -> Array:
    """Number the vertices so that arcs of zero length lead deeper, unless they lie on a cycle."""
    zeros, depth = arcs.take(arcs.length == 0), indices(n, 0)
    if not len(zeros.tail):
        return depth
    component = strong_components(by_tail(n, zeros.tail, zeros.head)[0])
    tails, heads = component[zeros.tail], component[zeros.head]
    order = np.argsort(tails)[::-1]
    order = order[(tails != heads)[order]]
    deepen(tails[order], heads[order], depth)
    return depth[component]


def unrolled(arcs: Arcs, n: int) -> tuple[Arcs, Array, bool]:
    """Unroll the cycles of zero length, with new vertices from n on.

    Return the arcs, the vertex that each new one copies, and whether no component was too large.
    """
    is_inner = arcs.length == 0
    if not is_inner.any():
        return arcs, np.empty(0, Index), True
    component = strong_components(by_tail(n, arcs.tail[is_inner], arcs.head[is_inner])[0])
    is_inner &= component[arcs.tail] == component[arcs.head]
    onward: dict[int, _Onward] = defaultdict(lambda: defaultdict(list))
    for arc in np.flatnonzero(is_inner).tolist():
        tail, head = int(arcs.tail[arc]), int(arcs.head[arc])
        onward[component[tail]][tail].append((arc, head))

    branches: list[tuple[int, int]] = []
    allowed, complete = 5 * _MOST_COPIES + 2 * len(is_inner), True
    for part in sorted(onward.values(), key=len):
        most = min(allowed, _MOST_COPIES)
        found = list(islice(_branches(part, n + len(branches)), most + 1))
        allowed = max(allowed - len(found), 0)
        if len(found) <= most:
            branches += found
        else:
            is_inner[[arc for leaving in part.values() for arc, _ in leaving]] = False
            complete = False

    parents, taken = np.array(branches, np.int64).reshape(-1, 2).T
    trees = arcs.take(taken)._replace(tail=parents, head=n + np.arange(len(taken)))
    outer, originals = arcs.take(~is_inner), arcs.head[taken]
    copies, leaving = matching(outer.tail, originals)
    exits = outer.take(leaving)._replace(tail=n + copies)
    return Arcs(*map(np.concatenate, zip(outer, trees, exits, strict=True))), originals, complete


def _branches(onward: _Onward, copy: int) -> Iterator[tuple[int, int]]:
    """Yield the parent and the arc of each copy in one component's trees, numbered from `copy`."""
    for start in onward:
        path = {start: (start, iter(onward[start]))}  # by vertex: its copy, and the arcs left
        while path:
            parent, left = path[next(reversed(path))]
            arc, head = next(left, (-1, -1))
            if arc < 0:
                path.popitem()
            elif head not in path:
                yield parent, arc
                path[head], copy = (copy, iter(onward[head])), copy + 1
