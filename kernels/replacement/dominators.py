"""The dominator tree of the shortest-path DAG: only edges above a vertex can matter to it.

An arc is tight if its reduced cost is 0 and its head was settled after its tail. Tight arcs form a
DAG, even where weights are zero, and an edge is critical if it is the only tight arc into its head.
In a DAG, a vertex's immediate dominator is the lowest common ancestor of its predecessors, so one
pass in settling order finds them all (Aho, Hopcroft and Ullman 1976).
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
    # The tail of a second tight arc, or NONE below a critical edge. It is chosen so that its
    # lowest common ancestor with the search tree's parent is the immediate dominator.
    second_parent: Array


@kernel
def find_dominators(found: Search, n_listed: int, jumps: Records, result: Dominators) -> int:
    """Fill `result`. Also list the search tree's arcs that it lacks, and return the new count."""
    parent, second = result
    jumps[0].parent = jumps[0].far = jumps[0].depth = 0
    attached = 1
    for i in range(n_listed):
        x, y = found.non_tree[i].tail, found.non_tree[i].head
        if found.non_tree[i].reduced_cost == 0 and x < y:
            while attached <= max(x, parent[y]):
                _attach(jumps, Index(attached), parent[Index(attached)])
                attached += 1
            ancestor = _common_ancestor(jumps, parent[y], x)
            if second[y] == NONE:
                arc = found.non_tree[n_listed]
                arc.tail, arc.head, arc.reduced_cost = parent[y], y, 0
                n_listed += 1
            if second[y] == NONE or ancestor != parent[y]:
                parent[y], second[y] = ancestor, x
    return n_listed


@kernel
def choose_lowest_parents(found: Search, n_listed: int) -> None:
    """Break ties by vertex number, so that paths to one target stay together once they meet."""
    for arc in found.non_tree[:n_listed]:
        if arc.reduced_cost == 0 and found.vertex[arc.tail] < found.vertex[found.parent[arc.head]]:
            arc.tail, found.parent[arc.head] = found.parent[arc.head], arc.tail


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
