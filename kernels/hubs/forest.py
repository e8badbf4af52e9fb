"""Fold hanging trees and strands away, so that only junctions need cells.

What is folded forms a forest whose roots are junctions. A *branch* is the subtree of a root's
child: a hanging tree, or a strand with its trees. A strand hangs from its near junction, and ends
in a *tip*, an extra leaf that stands for its far one. Between the two it is one edge of the *core*.

    near ── a ── b ── c ── (tip) = far
                 └── d ── e              the stem of d and e is b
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
FOOTHOLD = record(
    **dict.fromkeys(["position", "size", "parent", "branch", "stem", "tip", "near", "far"], Index),
    **dict.fromkeys(OFFSETS, np.float64),
)
# A length from the root, with the error of its rounding, and the edges that do not lead that way.
_TOTAL = record(length=np.float64, error=np.float64, barred=np.int64)
UP, DOWN = range(2)


class Forest(NamedTuple):
    """By position. Position 0 is above all junctions."""

    parent: Array
    head: Array  # of the heavy path
    totals: Records  # by position, and UP or DOWN


def fold(graph: Csr, skeleton: Csr, pinned: Array) -> tuple[Records, Forest]:
    """Fold all but what is `pinned`. Footholds name junctions by their vertices.

    `skeleton` is the graph without directions. Where edges are parallel, both ends are pinned.
    """
    n = len(pinned)
    is_junction, above, chains, peeled = contract(skeleton, pinned)
    junctions = np.flatnonzero(is_junction)
    vertex = np.concatenate([[0], junctions, chains, peeled[::-1]]).astype(Index)
    is_vertex, node = vertex < n, indices(n)
    node[vertex[1:][is_vertex[1:]]] = np.flatnonzero(is_vertex)[1:]
    parent = np.arange(len(vertex), dtype=Index) - Index(1)  # a tip follows its strand
    parent[node] = node[np.where(is_junction, 0, above)]
    parent[: len(junctions) + 1] = 0
    paths, position = decompose(parent)
    vertex_at = indices(len(vertex))
    vertex_at[position] = vertex
    forest = Forest(paths.parent, paths.head, np.zeros((len(vertex), 2), _TOTAL))
    footholds = aligned(np.empty, n, FOOTHOLD)
    _measure(graph, vertex_at, paths.size, forest, footholds)
    return footholds, forest


@kernel
def _measure(graph: Csr, vertex_at: Array, size: Array, forest: Forest, footholds: Records) -> None:
    n = len(footholds)
    for u in range(1, len(vertex_at)):
        x, up = Index(vertex_at[u] % n), forest.parent[u]
        above = vertex_at[up]
        for way in range(2 * (up > 0)):
            arc = find_arc(graph, x if way == UP else above, above if way == UP else x)
            length = arc_length(graph, arc) if arc != NONE else 0.0
            before, total = forest.totals[up, way], forest.totals[u, way]
            total.length, total.barred = before.length + length, before.barred + (arc == NONE)
            greater, less = max(before.length, length), min(before.length, length)
            total.error = before.error + (less - (total.length - greater))
        if vertex_at[u] >= n:
            top = footholds[vertex_at[footholds[above].branch]]
            top.tip, top.far = u, x
        else:
            hold = footholds[x]
            hold.position, hold.size, hold.parent = u, size[u], above if up else NONE
            hold.branch = footholds[above].branch if forest.parent[up] else u
            hold.near, hold.far, hold.tip = footholds[above].near if up else x, NONE, 0
    for u in range(1, len(vertex_at)):
        if vertex_at[u] < n:
            hold = footholds[vertex_at[u]]
            root, top = footholds[hold.near].position, footholds[vertex_at[hold.branch]]
            tip, hold.far = top.tip, top.far
            hold.tip, hold.stem = tip, u
            if tip and not u <= tip < u + hold.size:
                hold.stem = footholds[hold.parent].stem
            hold.to_near, hold.from_near = span(forest, root, u, UP), span(forest, root, u, DOWN)
            hold.to_far = walk(forest, u, hold.stem, tip) if tip else np.inf
            hold.from_far = walk(forest, tip, hold.stem, u) if tip else np.inf


@step
def span(forest: Forest, upper: Scalar, lower: Scalar, way: int) -> Scalar:
    """Return the length of the way between a position and one below it."""
    top, bottom = forest.totals[upper, way], forest.totals[lower, way]
    length = (bottom.length - top.length) + (bottom.error - top.error)
    return max(length, 0.0) if top.barred == bottom.barred else np.inf


@step
def walk(forest: Forest, start: Scalar, fork: Scalar, end: Scalar) -> Scalar:
    return span(forest, fork, start, UP) + span(forest, fork, end, DOWN)


@step
def lowest_common_ancestor(forest: Forest, x: Scalar, y: Scalar) -> Scalar:
    """Return the lowest common ancestor of two positions."""
    earlier, later = min(x, y), max(x, y)
    while forest.head[later] > earlier:
        later = forest.parent[forest.head[later]]
    return min(earlier, later)
