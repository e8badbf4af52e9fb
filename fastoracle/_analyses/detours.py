"""The way round each link."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.bridges import find_cuts
from fastoracle_kernels.analysis.detours import Ways, go_round_links, go_round_rings, new_scratch
from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.csr import arc_tails
from fastoracle_kernels.containers.sorting import build_csr

from .._base.reuse import Pool
from .._base.threads import in_order, progress_bar
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._readers.objects import as_graph
from .by_link import link_table, reversed_multigraph
from .impact.totals import Run

_BATCH = 2048  # searches, between which Ctrl-C is heard


def detours(
    graph: Graph | Any, *, threads: int | None = None, progress: bool | None = None
) -> pa.Table:
    """Return the shortest way round each link.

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
        only from `v` to `u`, both numbers are for that way. A link that is out of service has an
        infinite `length`.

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
    csr = inward = undirected = graph.multigraph.csr
    if graph.directed:
        inward, ends = reversed_multigraph(graph).csr, (arc_tails(csr), csr.head)
        undirected, _ = build_csr(graph.n_vertices, *ends, None, directed=False, merge=True)
    cuts, leaders = find_cuts(undirected)
    known = np.full(len(csr.head), np.nan)
    ways = Ways(graph.network_of(csr), inward, graph.multigraph.link, cuts, known)
    scratches = Pool(partial(new_scratch, csr))
    owner, links = graph.links.owner, np.arange(len(tails))
    links, detour = links if owner is None else links[owner == links], np.empty(len(tails))
    stages = (go_round_rings, leaders, ()), (go_round_links, links, (tails, heads, detour))

    def work(kernel: Callable[..., None], others: tuple[Array, ...], items: Array) -> int:
        scratches.run(lambda scratch: kernel(ways, scratch, items, *others))
        return len(items)

    with progress_bar("detours", len(leaders) + len(links), run.progress, "searches") as tell:
        for kernel, items, others in stages:
            batches = (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))
            for count in in_order(partial(work, kernel, others), batches, run.threads):
                tell(count)
    return detour if owner is None else detour[owner]
