"""The tree of one source, indexed by position, with its failures ranked.

The things that can fail above a vertex form its chain: the critical edges and, if asked for, the
vertices, each after its own edge. They are ranked from 1 at the source.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, Index, indices
from ..heavy_light import Paths, decompose
from ..jit import kernel
from .dominators import JUMP, Dominators, choose_lowest_parents, find_dominators
from .search import Network, Search, search


class Tree(NamedTuple):
    paths: Paths
    vertex: Array
    distance: Array
    critical: Array  # whether the edge from the parent is
    rank: Array  # of the last failure on the chain
    last: Array  # the last rank that a detour to here can avoid: all but the vertex itself
    turn: Array  # the place in the search
    position: Array  # by turn
    symmetric: bool


def dominator_tree(network: Network, source: int, vertex_failures: bool) -> tuple[Tree, Array]:
    """Return the dominator tree of the tight arcs, and the links outside it."""
    found, dominators = dominate(network, source)
    return arrange(network, found, dominators, vertex_failures), found.links


def consistent_tree(network: Network, source: int) -> tuple[Tree, Array]:
    """Return a tree of lowest-numbered parents, in which rank is depth, and the other links."""
    found, n_links = search(network, source)
    choose_lowest_parents(found, n_links)
    all_critical = Dominators(found.parent, indices(len(found.parent), NONE))
    return arrange(network, found, all_critical, False), found.links[:n_links]


def dominate(network: Network, source: int) -> tuple[Search, Dominators]:
    found, n_links = search(network, source)
    n = len(found.parent)
    dominators = Dominators(found.parent.copy(), indices(n, NONE))
    n_links = find_dominators(found, n_links, np.empty(n, JUMP), dominators)
    return found._replace(links=found.links[:n_links]), dominators


def arrange(network: Network, found: Search, dominators: Dominators, vertex_failures: bool) -> Tree:
    paths, position = decompose(dominators.parent)
    n = len(position)
    rank = indices(n)
    tree = Tree(
        paths,
        vertex=indices(n),
        distance=np.empty_like(found.distance),
        critical=np.empty(n, bool),
        rank=rank,
        last=indices(n) if vertex_failures else rank,
        turn=indices(n),
        position=position,
        symmetric=network.symmetric,
    )
    _arrange(found, dominators.witness, int(vertex_failures), tree)
    return tree


@kernel
def _arrange(found: Search, witness: Array, per_vertex: int, tree: Tree) -> None:
    for turn in range(len(witness)):
        tree.turn[tree.position[turn]] = turn
    tree.vertex[0], tree.distance[0], tree.critical[0] = found.vertex[0], 0, False
    tree.rank[0] = tree.last[0] = 0
    for u in range(1, len(witness)):
        turn = tree.turn[Index(u)]
        critical = witness[turn] == NONE
        tree.vertex[Index(u)], tree.critical[Index(u)] = found.vertex[turn], critical
        tree.distance[Index(u)] = found.distance[turn]
        last = tree.rank[tree.paths.parent[Index(u)]] + critical
        tree.last[Index(u)] = last
        tree.rank[Index(u)] = last + Index(per_vertex)
