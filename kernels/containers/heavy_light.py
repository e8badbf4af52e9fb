"""Heavy-light decomposition (Sleator and Tarjan 1983), as a preorder with the largest child first.

A node's place in that order is its position. Subtrees and heavy paths are both ranges of
positions, and the path to the root crosses O(log n) heavy paths.
"""

from typing import NamedTuple

from ..base.arrays import Array, Index, indices
from ..base.jit import kernel
from ..base.machine import choose


class Paths(NamedTuple):
    """A tree, indexed by position. The root is at 0 and is its own parent."""

    parent: Array
    size: Array
    head: Array  # the highest node of the heavy path


def decompose(parent: Array) -> tuple[Paths, Array]:
    """Return the tree and each node's position. Node 0 is the root; parents precede children."""
    n = len(parent)
    paths, position = Paths(indices(n), indices(n), indices(n)), indices(n)
    _decompose(parent, indices(n, 1), indices(n, 0), position, paths)
    return paths, position


@kernel
def _decompose(parent: Array, size: Array, heaviest: Array, position: Array, paths: Paths) -> None:
    for node in range(len(parent) - 1, 0, -1):
        above, weight = parent[Index(node)], size[Index(node)]
        size[above] += weight
        heaviest[above] = max(heaviest[above], weight)
    paths.parent[0] = paths.head[0] = position[0] = 0
    paths.size[0] = size[0]
    # Light children fill their parent's range from the back. `end` is where its free part ends.
    end = size
    for node in range(1, len(parent)):
        above, weight = parent[Index(node)], size[Index(node)]
        heavy = heaviest[above] == weight
        heaviest[above] = choose(heavy, Index(0), heaviest[above])
        end[above] -= choose(heavy, Index(0), weight)
        up = position[above]
        here = choose(heavy, Index(up + 1), end[above])
        position[Index(node)], end[Index(node)] = here, here + weight
        paths.parent[here], paths.size[here] = up, weight
        head = paths.head[up]
        paths.head[here] = choose(heavy, head, here)
