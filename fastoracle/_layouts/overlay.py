"""The overlay layout: any pair, ready at once and small, but searched and not looked up.

It has no trees. A store holds only the order of its junctions, from which the rest follows quickly.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import isqrt
from typing import Any, NoReturn

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, Records
from fastoracle_kernels.overlay.cells import WIDEST, Cells, n_entries, widest_front
from fastoracle_kernels.overlay.customize import Overlay as OverlayTables
from fastoracle_kernels.routes.walk import Routes
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import NOTHING

from .._base.errors import TooLargeError
from .._graphs.inner import InnerGraph
from .._labels.kinds import RangeLabels
from .._searching.cells import Junctions, cells_of, customized, headroom
from .._searching.edit_log import NO_PAIRS, Log
from .._searching.overlay import OverlaySearches
from .._searching.plain import is_small_world, plain_searches
from .._searching.searches import Searches
from .answerer import Answerer, Failure
from .base import AnyPairLayout, Layout, Schema, held_bytes
from .forecast import NAME_SOURCES, free_memory, require_room
from .searched import Searched
from .solver import Solver

_FRONTS_AT_THE_TOP = 32  # bytes for each entry of the widest front: its matrix, and its cliques


class OverlaySolver(Searched, Solver):
    """Without tables, as when they do not fit a budget of memory, its searches are plain."""

    def __init__(self, layout: Layout, sources: Array, tables: OverlayTables | None) -> None:
        super().__init__(layout, sources, tables)
        self.ordinals, self.log = RangeLabels(range(len(sources))), Log.of(self.graph)
        self.overlay = None if tables is None else OverlaySearches(tables, self.graph.csr)

    @cached_property
    def searches_under_changes(self) -> Searches:
        if self.overlay is None or is_small_world(self.graph):
            return plain_searches(self.graph)
        return self.overlay

    def method(self, n_trips: int, has_failures: bool) -> tuple[Searches, Records]:
        return (
            self.searches_under_changes if has_failures or not self.overlay else self.overlay,
            NO_PAIRS,
        )

    def answer_one(self, ordinal: int, target: int, kind: int, u: int, v: int) -> float:
        if kind == NOTHING and self.overlay:
            return self.overlay.one(NO_PAIRS, ordinal, target)
        return Answerer.answer_one(self, ordinal, target, kind, u, v)

    def routes(self, ordinals: Array, targets: Array, failure: Failure) -> Routes:
        searches, trips = self.trips(ordinals, targets, failure)
        return Routes(*searches.routes(trips)[1:])

    def row(self, vertex: int, backward: bool, failure: Failure) -> Array:
        searches = self.method(1, failure.kind != NOTHING)[0]
        return searches.row(self.changes_with(NO_PAIRS, failure), vertex, backward)


class Overlay(AnyPairLayout):
    name = "overlay"
    version = 3
    solver_class = OverlaySolver

    def __init__(self, graph: InnerGraph, vertex_failures: bool, junctions: Junctions) -> None:
        super().__init__(graph, vertex_failures)
        self.junctions = junctions

    def __reduce__(self) -> tuple[Any, ...]:
        return Overlay, (self.graph, self.vertex_failures, self.junctions)

    @classmethod
    def restored(cls, graph: InnerGraph, vertex_failures: bool, junctions: Junctions) -> "Overlay":
        """Undo `common_files`, or raise ValueError."""
        vertex, entrance = junctions
        if not len(vertex) or vertex.max() >= graph.n_vertices:
            raise ValueError("a junction must be a vertex of the graph")
        if entrance.any() and not (len(graph.zones) and graph.zones[vertex[entrance]].all()):
            raise ValueError("only a zone has an entrance")
        if np.bincount(2 * vertex.astype(np.int64) + entrance).max() > 1:
            raise ValueError("a junction must be listed only once")
        return cls(graph, vertex_failures, junctions)

    @cached_property
    def cells(self) -> Cells:
        widest = widest_separator(self.graph)
        if (cells := cells_of(self.graph, self.junctions, widest)) is None:
            raise too_wide(widest)
        return cells

    @cached_property
    def common_bytes(self) -> int:  # type: ignore[override]
        entry = 4 if headroom(self.graph.csr, self.graph.directed) > 0 else 8
        return held_bytes(self.cells) + entry * n_entries(self.cells)

    def common_files(self) -> dict[str, dict[str, Array]]:
        return {"junctions": self.junctions._asdict()}

    def roots_of(self, sources: Array) -> Array:
        return np.empty(0, Index)

    def schemas(self, version: int) -> dict[str, Schema]:
        return {}

    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> OverlayTables:
        return self.customized(lambda _: None)

    def customized(self, advance: Callable[[int], object]) -> OverlayTables:
        self.require_memory()
        return customized(self.cells, self.graph.csr, advance)

    def require_memory(self) -> None:
        needed = self.common_bytes + 8 * widest_front(self.cells) ** 2
        require_room(None, needed, free_memory(needed), "memory", NAME_SOURCES)

    def _has_no_trees(self, *_: Any) -> NoReturn:
        raise TypeError("the overlay has no trees")

    measure = bytes_needed = fill = export = answer = _has_no_trees  # type: ignore[assignment]


def widest_separator(graph: InnerGraph) -> int:
    """Return how many vertices may lie above a cell, with the memory that is free."""
    free = free_memory(graph.n_vertices**2 * _FRONTS_AT_THE_TOP)
    return min(isqrt(free // _FRONTS_AT_THE_TOP), WIDEST)


def too_wide(widest: int) -> TooLargeError:
    problem = f"the overlay has room for separators of {widest:,} vertices, and these are larger"
    return TooLargeError(f"{problem}; {NAME_SOURCES}")
