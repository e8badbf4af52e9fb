"""The vertices that are contracted away, and their distances to the junctions that have labels.

They form a forest whose roots are junctions. A *branch* is the subtree of a root's child: a hanging
tree, or a degree-2 chain with its trees. A chain hangs from its near junction, and ends in a *tip*,
an extra leaf that stands for its far one. Between the two it is one edge of the core.

    near ── a ── b ── c ── (tip) = far
                 └── d ── e              d and e join the chain at b, their *stem*

The length of a path is summed from a segment tree over each heavy path that it crosses. A
difference of two distances from the root would be quicker, but would lose a short path below a huge
length, such as the 1e99 with which tables mark a closed link.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.workspace import aligned
from ..containers.csr import Csr, arc_length, find_arc
from ..containers.heavy_light import decompose
from ..dissection.contraction import contract

OFFSETS = "to_near", "to_far", "from_near", "from_far"
# How a vertex reaches the core. `near` and `far` are junctions, `parent` is a vertex, and the other
# integers are positions. A junction is its own near one, and a zone is entered by its far one.
ACCESS = record(
    **dict.fromkeys(["position", "size", "parent", "branch", "stem", "tip", "near", "far"], Index),
    **dict.fromkeys(OFFSETS, np.float64),
)
UP, DOWN = range(2)


class Forest(NamedTuple):
    """By position. Position 0 is above all junctions."""

    parent: Array
    head: Array  # of the heavy path
    # [node, UP or DOWN] of a segment tree. Node i is the sum of 2i and 2i + 1, and the second half
    # has the length between each position and its parent, or infinity where there is no such arc.
    lengths: Array


def attach(graph: Csr, skeleton: Csr, pinned: Array) -> tuple[Records, Forest]:
    """Contract all that is not `pinned`. The records name junctions by their vertices.

    `skeleton` is the graph without directions. Where edges are parallel, both ends are pinned.
    """
    n = len(pinned)
    is_junction, above, chains, peeled = contract(skeleton, pinned)
    junctions = np.flatnonzero(is_junction)
    vertex = np.concatenate([[0], junctions, chains, peeled[::-1]]).astype(Index)
    is_vertex, node = vertex < n, indices(n)
    node[vertex[1:][is_vertex[1:]]] = np.flatnonzero(is_vertex)[1:]
    parent = np.arange(len(vertex), dtype=Index) - Index(1)  # a tip follows its chain
    parent[node] = node[np.where(is_junction, 0, above)]
    parent[: len(junctions) + 1] = 0
    paths, position = decompose(parent)
    vertex_at = indices(len(vertex))
    vertex_at[position] = vertex
    forest = Forest(paths.parent, paths.head, np.zeros((2 * len(vertex), 2)))
    accesses = aligned(np.empty, n, ACCESS)
    _measure(graph, vertex_at, paths.size, forest, accesses)
    return accesses, forest


@kernel
def _measure(graph: Csr, vertex_at: Array, size: Array, forest: Forest, accesses: Records) -> None:
    n, lengths = len(accesses), forest.lengths
    for u in range(1, len(vertex_at)):
        x, up = Index(vertex_at[u] % n), forest.parent[u]
        above = vertex_at[up]
        for direction in range(2 * (up > 0)):
            arc = find_arc(graph, x if direction == UP else above, above if direction == UP else x)
            lengths[len(vertex_at) + u, direction] = (
                np.inf if arc == NONE else arc_length(graph, arc)
            )
        if vertex_at[u] >= n:
            top = accesses[vertex_at[accesses[above].branch]]
            top.tip, top.far = u, x
        else:
            access = accesses[x]
            access.position, access.size, access.parent = u, size[u], above if up else NONE
            access.branch = accesses[above].branch if forest.parent[up] else u
            access.near, access.far, access.tip = accesses[above].near if up else x, NONE, 0
    for node in range(len(vertex_at) - 1, 0, -1):
        for direction in range(2):
            lengths[node, direction] = (
                lengths[2 * node, direction] + lengths[2 * node + 1, direction]
            )
    for u in range(1, len(vertex_at)):
        if vertex_at[u] < n:
            access = accesses[vertex_at[u]]
            root, top = accesses[access.near].position, accesses[vertex_at[access.branch]]
            tip, access.far = top.tip, top.far
            access.tip, access.stem = tip, u
            if tip and not u <= tip < u + access.size:
                access.stem = accesses[access.parent].stem
            access.to_near, access.from_near = path_lengths(forest, access.position, root, root)
            access.to_far = access.from_far = np.inf
            if tip:
                access.to_far, access.from_far = path_lengths(
                    forest, access.position, access.stem, tip
                )


@step
def path_lengths(forest: Forest, start: Scalar, lca: Scalar, end: Scalar) -> tuple[Scalar, Scalar]:
    """Return the length of the path between two positions, and that of the path back."""
    forth = back = 0.0
    lengths, first_leaf = forest.lengths, len(forest.head)
    for direction in range(2):
        lower = start if direction == UP else end
        while lower != lca:
            top: Scalar = max(forest.head[lower], Index(lca + 1))
            low, high = first_leaf + top, first_leaf + lower + 1
            while low < high:
                if low & 1:
                    forth += lengths[low, direction]
                    back += lengths[low, 1 - direction]
                if high & 1:
                    forth += lengths[high - 1, direction]
                    back += lengths[high - 1, 1 - direction]
                low, high = (low + 1) >> 1, high >> 1
            lower = forest.parent[top]
    return forth, back


@step
def lowest_common_ancestor(forest: Forest, x: Scalar, y: Scalar) -> Scalar:
    """Climb heavy paths from the later of two positions until it is on a path above the other."""
    earlier, later = min(x, y), max(x, y)
    while forest.head[later] > earlier:
        later = forest.parent[forest.head[later]]
    return min(earlier, later)
