"""The edges that one source needs to keep all its distances under any one edge failure.

This is a fault-tolerant shortest-path structure in the sense of Parter and Peleg (2013), read off
the detour sweep. One shortest-path arc into each vertex keeps the distances. A second one, where
there is one, keeps that arc from becoming critical. The last arc of each detour keeps the
replacement distances.
"""

from ..base.arrays import NONE, Array
from ..base.jit import kernel
from ..containers.csr import Csr
from ..replacement.search import Network
from ..replacement.sweep import sweep
from ..replacement.tree import arrange, dominate
from ..tables.queries import find_edge


def mark_subgraph(network: Network, source: int, needed: Array) -> None:
    """Set `needed` at the first copy of each such arc. Sources may run at once."""
    found, dominators = dominate(network, source)
    tree = arrange(network, found, dominators, False)
    detours = sweep(tree, found.non_tree)
    second = dominators.second_parent != NONE
    for tails, heads in (
        (found.vertex[found.parent[1:]], found.vertex[1:]),
        (found.vertex[dominators.second_parent[second]], found.vertex[second]),
        (tree.vertex[detours["via"]], tree.vertex[detours["end"]]),
    ):
        _mark(network.csr, network.symmetric, tails, heads, needed)


@kernel
def _mark(graph: Csr, symmetric: bool, tails: Array, heads: Array, needed: Array) -> None:
    for i in range(len(tails)):
        needed[find_edge(graph, symmetric, tails[i], heads[i])] = True
