"""The shortest route round each link."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.bridges import find_cuts
from fastoracle_kernels.analysis.detours import Arcs, by_parallel_arcs, new_scratch, search_detours
from fastoracle_kernels.analysis.high_degrees import high_degrees, through_vertex
from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.replacement.search import Network

from .._base.reuse import Pool
from .._base.threads import in_order, progress_bar
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._readers.objects import as_graph
from .by_link import link_table
from .run import Run

_BATCH = 2048  # searches, between which Ctrl-C is heard


def detours(
    graph: Graph | Any, *, threads: int | None = None, progress: bool | None = None
) -> pa.Table:
    """Return the shortest route round each link.

    Parameters
    ----------
    graph : Graph
        Or anything that `as_graph` takes.
    threads, progress : optional
        As for `impact`.

    Returns
    -------
    pyarrow.Table
        A row for each of `graph.links`, in their order: `link`, `u`, `v`, `length` and `detour`.
        `detour` is the distance from `u` to `v` without the link, or `inf`. For a link that leads
        only from `v` to `u`, both numbers are for that direction. A link that is out of service
        has an infinite `length`.

    Examples
    --------
    >>> roads = as_graph([("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("c", "d", 1)], weight=True)
    >>> detours(roads)["detour"].to_pylist()
    [6.0, 5.0, 3.0, inf]
    """
    run, inner = Run.checked(threads, progress), inner_graph(as_graph(graph))
    links = inner.links
    tails, heads = links.tail, links.head
    length = np.ones(len(links)) if links.forward is None else links.forward
    if links.backward is not None:
        turned = (length == np.inf) & (links.backward < np.inf)
        tails, heads = np.where(turned, heads, tails), np.where(turned, tails, heads)
        length = np.where(turned, links.backward, length)
    detour = _go_round(inner, frozen(tails, Index), frozen(heads, Index), run)
    return link_table(inner, {"length": length.astype(np.float64), "detour": detour})


def _go_round(graph: InnerGraph, tails: Array, heads: Array, run: Run) -> Array:
    every_arc = graph.multigraph.csr
    best = by_parallel_arcs(every_arc, graph.multigraph.link, tails, heads)
    outward, inward, undirected = _simple(graph, every_arc)
    is_high = high_degrees(undirected)
    if is_high.any():
        through = partial(through_vertex, outward, inward, tails, heads)
        for lengths in in_order(through, np.flatnonzero(is_high).tolist(), run.threads):
            np.minimum(best, lengths, out=best)
        outward, inward, undirected = _simple(graph, outward.csr, without=is_high)

    owner, is_open = graph.links.owner, ~(is_high[tails] | is_high[heads]) & (best > 0)
    links = np.flatnonzero(is_open if owner is None else is_open & (owner == np.arange(len(owner))))
    found = best[links]
    _search(outward, inward.csr, undirected, (tails[links], heads[links]), found, run)
    best[links] = found
    return best if owner is None else best[owner]


def _simple(
    graph: InnerGraph, csr: Csr, without: Array | None = None
) -> tuple[Network, Network, Csr]:
    """Keep the shortest of parallel arcs. Return the graph, its reverse, and it undirected."""
    tails, heads = arc_tails(csr), csr.head
    kept = slice(None) if without is None else ~(without[tails] | without[heads])
    is_simple = without is None and not np.any(
        (tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1])
    )
    tails, heads, weights = tails[kept], heads[kept], csr.weight[kept] if len(csr.weight) else None
    rows = partial(build_csr, graph.n_vertices, merge=True)
    outward = graph.network_of(csr if is_simple else rows(tails, heads, weights, directed=True)[0])
    if not graph.directed:
        return outward, outward, outward.csr
    inward = outward._replace(csr=rows(heads, tails, weights, directed=True)[0])
    return outward, inward, rows(tails, heads, None, directed=False)[0]


def _search(
    network: Network, inward: Csr, undirected: Csr, ends: tuple[Array, Array], best: Array, run: Run
) -> None:
    """Lower `best` for each pair of ends. One edge of each ring goes first, and serves the rest."""
    cuts, below = find_cuts(undirected)
    arcs = Arcs(network, inward, cuts, np.full(len(network.csr.head), np.nan))
    rings = np.array([below, cuts.parent[below]], Index)
    if len(network.zones):
        rings = rings[:, ~network.zones[rings].any(axis=0)]
    if not network.symmetric:
        rings = np.hstack([rings, rings[::-1]])
    stages: list[tuple[Array, Array, bool, Array]] = [
        (rings[0], rings[1], True, np.full(rings.shape[1], np.inf)),
        (*ends, False, best),
    ]
    scratches = Pool(partial(new_scratch, network.csr))

    def work(tails: Array, heads: Array, are_rings: bool, out: Array, start: int) -> int:
        batch = slice(start, start + _BATCH)
        pairs = frozen(tails[batch]), frozen(heads[batch])
        scratches.run(lambda scratch: search_detours(arcs, scratch, *pairs, are_rings, out[batch]))
        return len(pairs[0])

    with progress_bar("detours", rings.shape[1] + len(best), run.progress, "searches") as tell:
        for stage in stages:
            starts = range(0, len(stage[-1]), _BATCH)
            for count in in_order(partial(work, *stage), starts, run.threads):
                tell(count)
