"""Turn the search tree into one in which only the edges above a vertex can matter to it.

An arc is tight if it has no slack and points to a later turn. Tight arcs form a DAG, even where
weights are zero, and an edge is critical if it is the only tight way into its lower end.
"""

from typing import NamedTuple

from ..base.arrays import NONE, Array, Index, Records, Scalar, record
from ..base.jit import kernel, step
from ..base.machine import choose
from .search import Search

# Skew-binary jump pointers (Myers 1983) find ancestors in O(log n) steps in a growing tree.
JUMP = record(parent=Index, far=Index, depth=Index)


class Dominators(NamedTuple):
    parent: Array  # starts as a copy of the search tree
    # A second tight way in, chosen so that it and the search tree's parent have no deeper common
    # dominator than all the ways together. NONE below a critical edge.
    witness: Array


@kernel
def find_dominators(found: Search, n_chords: int, jumps: Records, result: Dominators) -> int:
    """Fill `result`, add the search tree's arcs that it lost to the chords, and count those."""
    parent, witness = result
    jumps[0].parent = jumps[0].far = jumps[0].depth = 0
    attached = 1
    for i in range(n_chords):
        x, y = found.chords[i].tail, found.chords[i].head
        if found.chords[i].slack == 0 and x < y:
            while attached <= max(x, parent[y]):
                _attach(jumps, Index(attached), parent[Index(attached)])
                attached += 1
            ancestor = _common_ancestor(jumps, parent[y], x)
            if witness[y] == NONE:
                chord = found.chords[n_chords]
                chord.tail, chord.head, chord.slack = parent[y], y, 0
                n_chords += 1
            if witness[y] == NONE or ancestor != parent[y]:
                parent[y], witness[y] = ancestor, x
    return n_chords


@kernel
def choose_lowest_parents(found: Search, n_chords: int) -> None:
    """Keep a plain tree instead, but one in which two paths that meet agree from there on."""
    for chord in found.chords[:n_chords]:
        if chord.slack == 0 and found.vertex[chord.tail] < found.vertex[found.parent[chord.head]]:
            chord.tail, found.parent[chord.head] = found.parent[chord.head], chord.tail


@step
def _attach(jumps: Records, node: Scalar, parent: Scalar) -> None:
    above, far = jumps[parent], jumps[jumps[parent].far]
    farther = far.far
    doubles = above.depth - far.depth == far.depth - jumps[farther].depth
    jumps[node].parent, jumps[node].depth = parent, above.depth + 1
    jumps[node].far = choose(doubles, farther, parent)


@step
def _common_ancestor(jumps: Records, x: Scalar, y: Scalar) -> Scalar:
    if jumps[x].depth < jumps[y].depth:
        x, y = y, x
    depth = jumps[y].depth
    while jumps[x].depth > depth:
        far, parent = jumps[x].far, jumps[x].parent
        x = choose(jumps[far].depth >= depth, far, parent)
    while x != y:
        left, right = jumps[x], jumps[y]
        met = left.far == right.far
        x, y = choose(met, left.parent, left.far), choose(met, right.parent, right.far)
    return x
