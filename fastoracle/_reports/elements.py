"""Sets of links and vertices: those that some rows are about, and those that a scenario changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._graphs.inner import InnerGraph
from .._graphs.links import Links
from .._scenarios.changes import Changes
from .._spatial.positions import Positions
from .matching import NO_LINKS, appended, links_of_edges, with_new_links

_SAMPLES = 200  # elements that are enough to find the middle of many


@dataclass(frozen=True, eq=False)
class Elements:
    links: Array = field(default_factory=NO_LINKS.copy)
    vertices: Array = field(default_factory=NO_LINKS.copy)

    @classmethod
    def union(cls, parts: Iterable["Elements"]) -> "Elements":
        parts = [cls(), *parts]
        links, vertices = [one.links for one in parts], [one.vertices for one in parts]
        return cls(np.concatenate(links), np.concatenate(vertices))

    def __len__(self) -> int:
        return len(self.links) + len(self.vertices)

    def points(self, positions: Positions) -> Array:
        return np.vstack([positions.trace(self.links), positions.points[self.vertices]])

    def middles(self, positions: Positions) -> Array:
        return np.vstack([positions.middles(self.links), positions.points[self.vertices]])

    def centre(self, positions: Positions) -> Array:
        """Return a point on the element that is nearest to the middle of them all."""
        some = slice(None, None, len(self) // _SAMPLES + 1)
        points = Elements(self.links[some], self.vertices[some]).middles(positions)
        if np.isnan(points).all():
            return np.full(2, np.nan)
        return np.asarray(points[np.nanargmin(np.hypot(*(points - np.nanmean(points, 0)).T))])


@dataclass(frozen=True, eq=False)
class Changed:
    """What one scenario changes."""

    changes: Changes
    new: Array  # the numbers of its new links, among those of all scenarios
    # By "closed", "slower", "faster" and "new". A kind without elements is left out.
    kinds: dict[str, Elements]

    @property
    def elements(self) -> Elements:
        return Elements.union(self.kinds.values())


def changed_by(
    graph: InnerGraph, always: Changes | None, scenarios: Mapping[Any, Changes]
) -> tuple[InnerGraph, dict[Any, Changed]]:
    """Return the graph with all new links appended, and what each scenario changes.

    The new links of `always` come first, so that they keep their ids.
    """
    if not scenarios:
        return graph, {}
    n, every = len(graph.links), scenarios.values()
    whole = graph if always is None else appended(graph, always.new.u, always.new.v)
    u, v = (np.concatenate([one.new[end] for one in every]) for end in (0, 1))
    whole, numbers = with_new_links(whole, n, u, v)
    parts = np.split(numbers, np.cumsum([len(one.new.u) for one in every]))[:-1]
    return whole, {
        name: Changed(changes, new, _kinds(graph, changes, new))
        for (name, changes), new in zip(scenarios.items(), parts, strict=True)
    }


def _kinds(graph: InnerGraph, changes: Changes, new: Array) -> dict[str, Elements]:
    n, old = len(graph.links), graph.links
    closed = np.append(changes.links, links_of_edges(graph, changes.u, changes.v)).astype(np.int64)
    closed, slower, faster = closed[closed < n], NO_LINKS, NO_LINKS
    links = (
        changes.reweighed[changes.reweighed < n] if changes.log.weights is None else np.arange(n)
    )
    if len(links) or len(new):  # this takes time for the whole graph
        applied = changes.applied_links(graph)
        new = new[np.isfinite(_lengths(applied, n + np.arange(len(new)))).any(axis=0)]
        at_closed = np.isin([old.tail[links], old.head[links]], changes.vertices).any(axis=0)
        links = links[~at_closed].astype(np.int64)
        before, after = _lengths(old, links), _lengths(applied, links)
        is_slower = (after > before).any(axis=0)
        is_shut = is_slower & np.isinf(after).all(axis=0)
        closed = np.append(np.setdiff1d(closed, links), links[is_shut])
        slower = links[is_slower & ~is_shut]
        faster = links[~is_slower & (after < before).any(axis=0)]
    kinds = {
        "closed": Elements(np.unique(closed), np.unique(changes.vertices).astype(np.int64)),
        "slower": Elements(np.unique(slower)),
        "faster": Elements(np.unique(faster)),
        "new": Elements(np.unique(new)),
    }
    return {kind: elements for kind, elements in kinds.items() if len(elements)}


def _lengths(rows: Links, links: Array) -> Array:
    """Return a row of lengths from tail to head, and a row of those back."""
    sides = (rows.forward, 1.0), (rows.backward, np.inf)
    return np.array(
        [np.full(len(links), none) if side is None else side[links] for side, none in sides]
    )
