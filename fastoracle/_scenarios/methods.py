"""Which searches answer the scenarios of an oracle: those on its overlay, or plain ones."""

from contextlib import suppress
from typing import NamedTuple

from .._base.errors import TooLargeError
from .._base.reuse import per_object
from .._base.threads import thread_count
from .._graphs.inner import InnerGraph
from .._layouts import Hubs
from .._layouts.forecast import free_memory
from .._layouts.overlay import Overlay, OverlaySolver
from .._querying.paged import AnySolver, Pager
from .._searching.cells import Dissection, Junctions, plane_depth
from .._searching.overlay import OverlaySearches
from .._searching.plain import is_small_world, plain_searches
from .._searching.searches import Searches

FEWEST_ARCS = 2000  # a smaller graph is searched whole as quickly, and that compiles far less
_BYTES_AN_ARC = 150  # while an overlay is made


class Method(NamedTuple):
    searches: Searches
    junctions: Junctions | None = None  # those of its overlay; None if the searches are plain


@per_object
def method_of(solver: AnySolver) -> Method:
    """Make the overlay on first use, where it pays and fits."""
    graph = solver.graph
    if isinstance(solver, OverlaySolver) and solver.searches_under_changes is solver.overlay:
        return Method(solver.searches_under_changes, solver.layout.junctions)  # type: ignore[attr-defined]
    is_limited = isinstance(solver, Pager | OverlaySolver)
    if is_limited or len(graph.csr.head) < FEWEST_ARCS or is_small_world(graph):
        return Method(plain_searches(graph))
    return method_for(graph, solver.layout.junctions if isinstance(solver.layout, Hubs) else None)


def method_for(graph: InnerGraph, junctions: Junctions | None) -> Method:
    """Make a graph's overlay, unless its separators are large or memory is short."""
    needed, widest = _BYTES_AN_ARC * len(graph.csr.head), plane_depth(graph)

    def watch(_left: int, depth: int) -> None:
        if depth > widest:
            raise TooLargeError

    with suppress(MemoryError):
        if needed < free_memory(needed):
            if junctions is None:
                junctions = Dissection.of(
                    graph, thread_count(None), watch, lambda _: widest
                ).junctions(graph)
            overlay = Overlay(graph, False, junctions).allocate([], [])
            return Method(OverlaySearches(overlay, graph.csr), junctions)
    return Method(plain_searches(graph))
