"""From a graph to its overlay: the order of its junctions, its cells, and their entries."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen, indices
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.dissection.contraction import balanced_order, contract
from fastoracle_kernels.dissection.nested import dissect
from fastoracle_kernels.hubs.core import Core, find_core
from fastoracle_kernels.overlay.cells import Arcs, Cells, make_cells, n_entries
from fastoracle_kernels.overlay.customize import (
    NARROW_INFINITY,
    Overlay,
    eliminate,
    new_matrix,
    set_costs,
)
from fastoracle_kernels.tables.pages import zeros

from .._base.threads import in_order
from .._graphs.inner import InnerGraph

_ENTRIES_AT_ONCE = 1 << 21  # between two chances to take Ctrl-C


class Junctions(NamedTuple):
    """The vertices that are not contracted, each separator before what it separates."""

    vertex: Array
    entrance: Array  # whether it is the half by which a zone is entered


class Dissection(NamedTuple):
    core: Core
    order: Array  # of the core's own numbers

    @classmethod
    def of(
        cls,
        graph: InnerGraph,
        threads: int,
        watch: Callable[[int, int], object],
        widest: Callable[[int], int],
    ) -> "Dissection":
        """See `dissect` for the last two. `watch` may raise, to give up."""
        core = find_core(graph.network)
        return cls(
            core, dissect(core.skeleton(), partial(in_order, threads=threads), watch, widest)
        )

    def junctions(self, graph: InnerGraph) -> Junctions:
        n_exits = len(self.order) - np.count_nonzero(graph.zones)
        return Junctions(self.core.vertex[self.order], self.order >= n_exits)


def plane_depth(graph: InnerGraph) -> int:
    """Return a depth that the dissection of a road network or a grid of this size stays below."""
    return 8 * isqrt(graph.n_vertices)


def cells_of(graph: InnerGraph, junctions: Junctions, widest: int) -> Cells | None:
    """Return None if some cell's boundary would have more than `widest` vertices.

    Any distinct junctions give right answers, also those of a graph with fewer links.
    """
    zones, entrances = np.flatnonzero(graph.zones), indices(0)
    n, symmetric = graph.n_vertices + len(zones), graph.network.mirrored
    tails, heads, top = arc_tails(graph.csr), graph.csr.head, junctions.vertex
    if len(zones):
        entrances = np.arange(graph.n_vertices, dtype=Index)
        entrances[zones] = np.arange(graph.n_vertices, n)
        heads, top = entrances[heads], np.where(junctions.entrance, entrances[top], top)
    skeleton = graph.csr
    if not symmetric or graph.has_parallel_arcs:
        skeleton = build_csr(n, tails, heads, None, directed=False, merge=True)[0]
    pinned = np.zeros(n, bool)
    pinned[top] = True
    contraction = contract(skeleton, pinned)
    others = np.flatnonzero(contraction.is_junction & ~pinned).astype(Index)
    order = np.concatenate([others, top, balanced_order(contraction)])
    numbers = np.flatnonzero(tails < heads) if symmetric else np.arange(len(tails))
    arcs = Arcs(numbers.astype(Index), tails[numbers], heads[numbers])
    if (made := make_cells(skeleton, order, arcs, 1 if symmetric else 2, widest)) is None:
        return None
    cells, places, vertices, maps, listed = made
    vertices[vertices >= graph.n_vertices] = zones[
        vertices[vertices >= graph.n_vertices] - graph.n_vertices
    ]
    arrays = map(frozen, (cells, places, vertices, maps, listed, entrances))
    return Cells(*arrays, graph.directed, symmetric)  # type: ignore[call-arg,arg-type]


def customized(
    cells: Cells, csr: Csr, advance: Callable[[int], object] = lambda _: None
) -> Overlay:
    """Enter the lengths of the graph's arcs. `advance` counts the entries that are done."""
    overlay = empty_overlay(cells, headroom(csr, cells.directed) > 0)
    set_costs(overlay, csr.weight)
    eliminate_cells(
        overlay, np.arange(len(cells.cells) - 1, dtype=Index), np.empty(0, bool), advance
    )
    return read_only(overlay)


def empty_overlay(cells: Cells, is_narrow: bool) -> Overlay:
    infinity = NARROW_INFINITY if is_narrow else np.float64(np.inf)
    return Overlay(cells, zeros(n_entries(cells), infinity.dtype), infinity)


def eliminate_cells(
    overlay: Overlay,
    numbers: Array,
    closed: Array,
    advance: Callable[[int], object] = lambda _: None,
) -> None:
    """Customize the cells with some rising numbers."""
    numbers, matrix, blocks = (
        numbers[::-1].copy(),
        new_matrix(overlay),
        overlay.cells.cells["block"],
    )
    done = np.append(0, (blocks[numbers + 1] - blocks[numbers]).cumsum())
    cuts = done.searchsorted(range(0, done[-1], _ENTRIES_AT_ONCE))
    for start, stop in pairwise([*cuts, len(numbers)]):
        eliminate(overlay, numbers[start:stop], closed, matrix)
        advance(int(done[stop] - done[start]))


def read_only(overlay: Overlay) -> Overlay:
    """Searches would be compiled again for arrays that are writable, as unpickled ones are."""
    cells = Cells(*(frozen(x) if isinstance(x, np.ndarray) else bool(x) for x in overlay.cells))  # type: ignore[arg-type]
    return Overlay(cells, frozen(overlay.entries), overlay.entries.dtype.type(overlay.infinity))


def headroom(csr: Csr, directed: bool) -> float:
    """Return how much longer a route may get and still fit narrow entries; 0 or less if none do."""
    lengths = csr.weight
    if not len(lengths):
        return float(NARROW_INFINITY) - len(csr.first)
    if not np.array_equal(lengths, np.rint(lengths)):
        return 0.0
    if (longest := lengths.sum() / (1 if directed else 2)) >= NARROW_INFINITY:
        finite = np.where(lengths < np.inf, lengths, 0)
        # A route leaves each vertex once.
        leaving = np.maximum.reduceat(finite, csr.first[:-1][np.diff(csr.first) > 0])
        longest = min(leaving.sum(), finite.sum() / (1 if directed else 2))
    return float(NARROW_INFINITY) - float(longest)
