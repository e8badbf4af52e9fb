"""What every single failure does to all the targets of one source together.

One detour sweep gives every replacement distance. Their sums for each failure are then taken in
one walk of the tree, without listing the pairs of a target and a failure.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..base.workspace import empty
from ..containers.csr import Csr, find_arc
from ..replacement.search import Network
from ..tables.queries import find_edge
from .sum_by_lists import sum_by_lists
from .sum_by_segment_trees import sum_by_trees
from .swept_tree import SweptTree
from .totals import FIELDS, TOTALS, Targets, add, clear, fields

ENTRY = record(failure=Index, **FIELDS)


class Failures(NamedTuple):
    """What may fail, and the numbers that it goes by."""

    of_vertices: bool
    number: Array  # by vertex, or else by arc; NONE for what never fails


def source_impact(tree: SweptTree, csr: Csr, failures: Failures, volume: Array) -> Records:
    """Return an entry for each failure that affects a target, outside any workspace.

    `volume` is by vertex. What is left in it afterwards has no route to begin with.
    """
    n, ranks = len(tree.rank), int(tree.rank.max()) + 2
    targets = Targets(empty(n, np.float64), empty(n, bool), empty(n, TOTALS))
    _place(tree, volume, targets)
    if not sum_by_lists(tree, targets, ranks):
        sum_by_trees(tree, targets, ranks)
    entries = np.empty(np.count_nonzero(targets.wanted), ENTRY)
    return entries[: _list_entries(csr, failures, tree, targets.impact, entries)]


@kernel
def _place(tree: SweptTree, volume: Array, targets: Targets) -> None:
    """Move the volumes into the tree."""
    targets.wanted[:] = False
    for position in range(len(tree.rank) - 1, -1, -1):
        u = Index(position)
        targets.volume[u], volume[tree.vertex[u]] = volume[tree.vertex[u]], 0.0
        clear(targets.impact[u])
        targets.wanted[u] |= targets.volume[u] > 0
        targets.wanted[tree.parent[u]] |= targets.wanted[u]


@kernel
def _list_entries(
    csr: Csr, failures: Failures, tree: SweptTree, impact: Records, entries: Records
) -> int:
    count, n = 0, len(impact)
    for u in range(1, n):
        prefetch(csr.first, tree.vertex[min(u + 16, n - 1)])
        prefetch(csr.head, csr.first[tree.vertex[min(u + 8, n - 1)]])
        if impact[u].detoured or impact[u].disconnected:
            failed = tree.vertex[u]
            if not failures.of_vertices:
                failed = shortest_arc(csr, tree.vertex[tree.parent[u]], failed)
            entry = entries[count]
            entry.failure = failures.number[failed]
            clear(entry)
            add(entry, fields(impact[u]))
            count += entry.failure != NONE
    return count


@step
def shortest_arc(csr: Csr, x: Scalar, y: Scalar) -> Scalar:
    best = find_arc(csr, x, y)
    if len(csr.weight):
        for arc in range(best + 1, np.int64(csr.first[x + 1])):
            if csr.head[arc] != y:
                break
            if csr.weight[arc] < csr.weight[best]:
                best = Index(arc)
    return best


@kernel
def add_entries(entries: Records, totals: Records) -> None:
    """`totals` is by failure."""
    for i in range(len(entries)):
        prefetch(totals, entries[min(i + 16, len(entries) - 1)].failure)
        add(totals[entries[i].failure], fields(entries[i]))


def edge_numbers(network: Network) -> Array:
    """Return, by arc, the arc that stands for its edge."""
    number = indices(len(network.csr.head))
    _number_edges(network.csr, network.symmetric, number)
    return number


@kernel
def _number_edges(csr: Csr, symmetric: bool, number: Array) -> None:
    for x in range(len(csr.first) - 1):
        for arc in range(csr.first[x], csr.first[x + 1]):
            number[arc] = find_edge(csr, symmetric, Index(x), csr.head[arc])
