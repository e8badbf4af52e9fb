"""For every vertex, the link whose failure takes it farthest from its nearest facility.

The detour sweep runs once on the shortest-path tree of all facilities. There a vertex's rank is
its depth, and a detour (v, start, excess) bypasses the links between depth `start` and v. The
worst excess of v is the least bound under which detours bypass every link above it. That is a
bottleneck path over intervals, and so

    worst(v) = min over v's detours of max(excess, least worst(a) of v's ancestors from `start` on).

The link to blame lies just below the deepest ancestor whose worst excess is smaller. Both searches
follow pointers to that ancestor, with skew-binary jump pointers (Myers 1983), in O(log n) steps.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, prefetch_unless_none, record
from ..base.jit import kernel, step
from ..base.workspace import empty
from ..containers.csr import Csr
from ..replacement.dominators import Dominators
from ..replacement.search import Network, Search
from ..replacement.sweep import sweep
from ..replacement.tree import arrange
from .impact import shortest_arc
from .swept_tree import SweptTree

# By position. `smaller` is the deepest ancestor with a smaller key, `far` is a jump along those
# pointers, and `height` counts them up to the root.
_NODE = record(key=np.float64, smaller=Index, far=Index, height=Index, detour=Index)
# By detour from the root: its facility, and the range of positions that it passes in its region.
_ORIGIN = record(facility=Index, first=Index, last=Index)


class Worst(NamedTuple):
    """By vertex."""

    excess: Array  # 0 if no link matters
    arc: Array  # the one that fails, or NONE
    facility: Array  # the nearest without that arc, or NONE


def worst_links(network: Network, found: Search, facility: Array) -> Worst:
    """`found` and `facility` are what `search_nearest` gave. Of equals, the highest link counts."""
    n = len(found.parent)
    tree = arrange(network, found, Dominators(found.parent, indices(n, NONE)), False)
    swept = SweptTree.of(tree, sweep(tree, found.non_tree))
    nodes, origin = empty(n, _NODE), empty(len(swept.detours), _ORIGIN)
    worst = Worst(np.zeros(len(facility)), np.full(len(facility), NONE), facility.copy())
    if np.count_nonzero(tree.rank == 1) > 1:
        _trace_origins(swept, facility, nodes, origin)
    path = indices(int(tree.rank.max()) + 1)
    _find_worst(swept, network.csr, origin, nodes, path, indices(len(path)), worst)
    return worst


@kernel
def _find_worst(
    tree: SweptTree,
    csr: Csr,
    origin: Records,
    nodes: Records,
    path: Array,
    arcs: Array,
    worst: Worst,
) -> None:
    """`path` and `arcs` lead from the root to the vertex at hand, by depth."""
    _plant(nodes)
    path[0] = 0
    for position in range(1, len(nodes)):
        prefetch_unless_none(tree.detours, tree.at[min(position + 16, len(nodes) - 1)].newest)
        v = Index(position)
        parent, depth, vertex = tree.parent[v], tree.rank[v], tree.vertex[v]
        path[depth] = v
        if parent == 0:  # a facility, which no failure moves
            _insert(nodes, v, parent, 0.0)
            continue
        arcs[depth] = shortest_arc(csr, tree.vertex[parent], vertex)
        excess, chosen, index = np.inf, NONE, tree.at[v].newest
        while index != NONE:
            detour = tree.detours[index]
            if detour.excess < excess:
                outside = path[detour.start - 1] if detour.start else path[0]
                above = nodes[_least(nodes, tree.size, parent, outside)]
                if detour.excess > above.key:
                    excess, chosen = np.float64(detour.excess), index
                elif above.key < excess:
                    excess, chosen = above.key, above.detour
            index = detour.older
        _insert(nodes, v, parent, excess)
        nodes[v].detour = chosen
        if excess > 0:
            worst.excess[vertex], worst.arc[vertex] = excess, arcs[tree.rank[nodes[v].smaller] + 1]
            if excess == np.inf:
                worst.facility[vertex] = NONE
            elif tree.detours[chosen].start == 0:
                # Where facilities tie, a detour may leave the subtree below the link, and come back
                # over that link. The tree's own route from there is as short, and does without it.
                below, route = path[tree.rank[nodes[v].smaller] + 1], origin[chosen]
                if below <= route.first and route.last < below + tree.size[below]:
                    worst.facility[vertex] = route.facility


@kernel
def _trace_origins(tree: SweptTree, facility: Array, nodes: Records, origin: Records) -> None:
    """Find the facility of each detour that starts at the root, and so comes from another one.

    It either crosses the border between two facilities' regions by its last arc, or goes on from
    the earliest such detour into a subtree which that arc leaves.
    """
    _plant(nodes)
    for position in range(1, len(nodes)):
        index = tree.at[position].newest  # of a vertex's detours, this one starts highest
        is_from_root = index != NONE and tree.detours[index].start == 0
        key = np.float64(index) if is_from_root else np.inf
        _insert(nodes, Index(position), tree.parent[position], key)
    for index in range(len(origin)):
        detour = tree.detours[index]
        if detour.start == 0 and detour.via != 0:
            route = origin[index]
            route.facility, route.first, route.last = facility[tree.vertex[detour.via]], NONE, 0
            if route.facility == facility[tree.vertex[detour.end]]:
                before = origin[Index(nodes[_least(nodes, tree.size, detour.via, detour.end)].key)]
                route.facility = before.facility
                route.first, route.last = (
                    min(before.first, detour.via),
                    max(before.last, detour.via),
                )


@step
def _plant(nodes: Records) -> None:
    root = nodes[0]
    root.key, root.smaller, root.far, root.height = -1.0, 0, 0, 0


@step
def _insert(nodes: Records, v: Scalar, parent: Scalar, key: Scalar) -> None:
    a = parent
    while nodes[a].key >= key:
        a = nodes[a].far if nodes[nodes[a].far].key >= key else nodes[a].smaller
    node, smaller, far = nodes[v], nodes[a], nodes[nodes[a].far]
    is_even = smaller.height - far.height == far.height - nodes[far.far].height
    node.key, node.smaller, node.height = key, a, smaller.height + 1
    node.far = far.far if is_even else a


@step
def _least(nodes: Records, size: Array, v: Scalar, other: Scalar) -> Scalar:
    """Return the least of v and its ancestors, short of those that it shares with another."""
    while not _is_above(size, nodes[v].smaller, other):
        v = nodes[v].smaller if _is_above(size, nodes[v].far, other) else nodes[v].far
    return v


@step
def _is_above(size: Array, a: Scalar, v: Scalar) -> Scalar:
    return (a <= v) & (v < a + size[a])
