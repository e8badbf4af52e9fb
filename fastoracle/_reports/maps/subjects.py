"""What the rows of a result are about: links, vertices, or scenarios that close several."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._graphs.inner import InnerGraph
from ..._spatial.positions import Positions
from ..matching import NO_LINKS
from .captions import counted, ends_name, link_words, short, vertex_name


@dataclass(frozen=True, eq=False)
class DrawnScenario:
    """Links and vertices that are closed together."""

    name: object = ""
    links: Array = field(default_factory=NO_LINKS.copy)
    vertices: Array = field(default_factory=NO_LINKS.copy)

    def points(self, positions: Positions) -> Array:
        return np.vstack([positions.trace(self.links), positions.points[self.vertices]])

    def spot(self, positions: Positions) -> Array:
        """Return a point on the element that is nearest to the middle of them all."""
        points = np.vstack([positions.middles(self.links), positions.points[self.vertices]])
        if np.isnan(points).all():
            return np.full(2, np.nan)
        return np.asarray(points[np.nanargmin(np.hypot(*(points - np.nanmean(points, 0)).T))])

    def extent(self) -> str:
        counts = (len(self.links), "link", "links"), (len(self.vertices), "vertex", "vertices")
        return ", ".join(counted(*count) for count in counts if count[0]) or "nothing"


class Subjects(ABC):
    noun: ClassVar[str]
    headings: ClassVar[tuple[str, ...]]  # of its `words`

    @abstractmethod
    def closed_by(self, rows: Array) -> DrawnScenario: ...

    @abstractmethod
    def words(self, graph: InnerGraph, row: int) -> Sequence[str]: ...

    def distinct(self, graph: InnerGraph, rows: Array) -> Array:
        """Leave out the rows that only repeat another."""
        return rows


@dataclass(frozen=True, eq=False)
class OfLinks(Subjects):
    noun, headings = "link", ("link", "name", "ends")
    links: Array

    def closed_by(self, rows: Array) -> DrawnScenario:
        return DrawnScenario(links=self.links[rows])

    def words(self, graph: InnerGraph, row: int) -> Sequence[str]:
        return link_words(graph, int(self.links[row]))

    def distinct(self, graph: InnerGraph, rows: Array) -> Array:
        if (owner := graph.links.owner) is None:
            return rows
        return rows[np.sort(np.unique(owner[self.links[rows]], return_index=True)[1])]


@dataclass(frozen=True, eq=False)
class OfEdges(OfLinks):
    """In a directed graph, a row may be about one way of a two-way link."""

    noun = "edge"
    u: Array
    v: Array

    def words(self, graph: InnerGraph, row: int) -> Sequence[str]:
        ends = ends_name(graph, int(self.u[row]), int(self.v[row]), one_way=graph.directed)
        link, name, _ = super().words(graph, row)
        return "" if graph.links.ids is None else link, name, ends


@dataclass(frozen=True, eq=False)
class OfVertices(Subjects):
    noun, headings = "vertex", ("vertex",)
    vertices: Array

    def closed_by(self, rows: Array) -> DrawnScenario:
        return DrawnScenario(vertices=self.vertices[rows])

    def words(self, graph: InnerGraph, row: int) -> Sequence[str]:
        return [vertex_name(graph, int(self.vertices[row]))]


@dataclass(frozen=True, eq=False)
class OfScenarios(Subjects):
    noun, headings = "scenario", ("scenario", "closes")
    scenarios: Sequence[DrawnScenario]

    def closed_by(self, rows: Array) -> DrawnScenario:
        chosen = [DrawnScenario(), *(self.scenarios[row] for row in rows)]
        links, vertices = [one.links for one in chosen], [one.vertices for one in chosen]
        return DrawnScenario("", np.concatenate(links), np.concatenate(vertices))

    def words(self, graph: InnerGraph, row: int) -> Sequence[str]:
        return short(self.scenarios[row].name), self.scenarios[row].extent()
