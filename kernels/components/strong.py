"""Strongly connected components, by Tarjan's depth-first search (SIAM J. Comput. 1972).

The recursion is unrolled, since a road can be a million vertices deep.
"""

from typing import NamedTuple

from ..base.arrays import NONE, Array, Index, indices
from ..base.jit import kernel
from ..containers.csr import Csr


class _Search(NamedTuple):
    preorder: Array  # by vertex; NONE until it is reached
    low: Array  # by vertex: the least preorder that it reaches among vertices on the stack
    next_arc: Array  # by vertex
    path: Array  # from the root to the vertex at hand
    stack: Array  # the vertices that are reached, and in no component yet


def strong_components(graph: Csr) -> Array:
    """Return each vertex's component. No arc leads to a component with a higher number.

    In an undirected graph these are the connected components.
    """
    n = len(graph.first) - 1
    component = indices(n, NONE)
    search = _Search(indices(n, NONE), indices(n), indices(n), indices(n), indices(n))
    _tarjan(graph, search, component)
    return component


@kernel
def _tarjan(graph: Csr, search: _Search, component: Array) -> None:
    preorder, low, next_arc, path, stack = search
    n_reached = n_stacked = n_components = 0
    for root in range(len(component)):
        path[0], depth = root, int(preorder[root] == NONE)
        while depth:
            x = path[depth - 1]
            if preorder[x] == NONE:
                preorder[x] = low[x] = n_reached
                next_arc[x], stack[n_stacked] = graph.first[x], x
                n_reached, n_stacked = n_reached + 1, n_stacked + 1
            if next_arc[x] < graph.first[Index(x + 1)]:
                y = graph.head[next_arc[x]]
                if preorder[y] == NONE:  # this arc is looked at again once y is finished
                    path[depth], depth = y, depth + 1
                    continue
                if component[y] == NONE:
                    low[x] = min(low[x], low[y])
                next_arc[x] += 1
                continue
            depth -= 1
            if low[x] == preorder[x]:
                while component[x] == NONE:
                    n_stacked -= 1
                    component[stack[n_stacked]] = n_components
                n_components += 1
