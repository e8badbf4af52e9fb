"""What the rows of a result are about: links, vertices, places or scenarios."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._graphs.inner import InnerGraph
from ..._spatial.positions import Positions
from ..._writers.runs import runs
from ..elements import Changed, Elements
from .canvas import Canvas, Style
from .captions import amount, ends_name, extent, name_in, run_words, short, vertex_name
from .classes import Class, round_below

_SERIAL = re.compile(r"\d{8}")  # such as OpenStreetMap's node ids, which tell a reader nothing
_DOT_SIZES = 12  # steps between the smallest volume and the greatest
_FEW_LINKS = 30  # a scenario with more is an area, whose streets wide lines would hide


class Subjects(ABC):
    noun: ClassVar[str]
    headings: ClassVar[tuple[str, ...]]  # of its `words`

    @abstractmethod
    def elements(self, rows: Array) -> Elements: ...

    @abstractmethod
    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        """Name the rows that share one line of a list."""

    def list_lines(self, graph: InnerGraph, rows: Array, amounts: Sequence[Array]) -> Array:
        """Return for each of these rows the first row that shares its line in a list."""
        return rows

    def centre(self, positions: Positions, rows: Array) -> Array:
        return self.elements(rows).centre(positions)

    def draw(self, canvas: Canvas, one: Class, within: Class | None = None) -> Style:
        """Draw higher grades on top. Rows that were drawn `within` another class get a rim."""
        elements, sizes, layer = self.elements(one.rows), self._sizes(canvas, one), one.grade
        if within is not None:
            sizes, layer = sizes * (1, 0.5) + self._sizes(canvas, within), (one.grade - 1.1) / 10
        if one.grade > 0.7:
            canvas.keep_clear(elements)
        line = canvas.lines(elements.links, one.colour, sizes[0], 2 + layer)
        dot = canvas.dots(elements.vertices, one.colour, sizes[1], 4.2 + layer / 2)
        return dot if isinstance(self, OfVertices) else line

    def _sizes(self, canvas: Canvas, one: Class) -> Array:
        """Return the width of a line and of a dot."""
        grade = one.grade
        line = canvas.width * (1.1 + grade) + 2.4 * grade**2 * canvas.scale
        if one.is_in_proportion:
            line = grade * (4 * canvas.scale + 10 * canvas.width)
        dot = 7 + 4 * grade if canvas.is_small else 1 + 2 * canvas.width + 4.5 * grade**2
        return np.array([line, dot])


@dataclass(frozen=True, eq=False)
class OfLinks(Subjects):
    noun, headings = "link", ("link", "name", "ends")
    links: Array

    def elements(self, rows: Array) -> Elements:
        return Elements(self.links[rows])

    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        link, name, ends = run_words(graph, self.links[rows])
        return link, name, "" if _SERIAL.match(ends) else ends

    def list_lines(self, graph: InnerGraph, rows: Array, amounts: Sequence[Array]) -> Array:
        u, v = graph.links.tail[self.links[rows]], graph.links.head[self.links[rows]]
        return np.asarray(
            rows[runs(u, v, [values[rows] for values in amounts], directed=graph.directed)]
        )


@dataclass(frozen=True, eq=False)
class OfEdges(OfLinks):
    """In a directed graph, a row may be about one direction of a two-way link."""

    noun = "edge"
    u: Array
    v: Array

    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        link, name, ends = run_words(graph, self.links[rows])
        if len(rows) > 1:
            return f"{len(rows):,} edges" if graph.links.ids is None else link, name, ends
        u, v = int(self.u[rows[0]]), int(self.v[rows[0]])
        ends = ends_name(graph, u, v, one_way=graph.directed)
        return "" if graph.links.ids is None else link, name, ends


@dataclass(frozen=True, eq=False)
class OfVertices(Subjects):
    noun = "vertex"
    headings: ClassVar[tuple[str, ...]] = ("vertex",)
    vertices: Array

    def elements(self, rows: Array) -> Elements:
        return Elements(vertices=self.vertices[rows])

    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        return [vertex_name(graph, int(self.vertices[rows[0]]))]


@dataclass(frozen=True, eq=False)
class OfPlaces(OfVertices):
    """Where trips start or end. A dot's area shows the volume there."""

    noun, headings = "place", ("name", "vertex", "volume")
    volumes: Array | None
    points: Array  # the user's own, or else those of the vertices
    table: pa.Table  # which may have the user's names

    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        name, [vertex] = name_in(self.table, int(rows[0])), super().words(graph, rows)
        volume = "" if self.volumes is None else amount(self.volumes[rows[0]], 4)
        return name, "" if name or (volume and _SERIAL.match(vertex)) else vertex, volume

    def volume(self, rows: Array) -> float:
        return float(len(rows) if self.volumes is None else self.volumes[rows].sum())

    def centre(self, positions: Positions, rows: Array) -> Array:
        return np.asarray(self.points[rows[0]])

    def draw(self, canvas: Canvas, one: Class, within: Class | None = None) -> Style:
        """Small dots lie on large ones, and higher grades on lower ones of their size."""
        shares = np.full(len(one.rows), 0.25)
        if self.volumes is not None:
            shares = self.volumes[one.rows] / (self.volumes.max() or 1)
        steps = np.maximum(np.rint(np.sqrt(shares) * _DOT_SIZES), 1) / _DOT_SIZES
        for step in np.unique(steps).tolist():
            points = self.points[one.rows[steps == step]]
            size, layer = self._diameter(canvas, step), 4.2 + (one.grade + 2 * (1 - step)) / 5
            canvas.marks(points, one.colour, size, layer, mew=min(size / 12, 0.6) * (size > 2))
        return canvas.marks(np.empty((0, 2)), one.colour, 8, 0)

    def explain_sizes(self, canvas: Canvas) -> None:
        if self.volumes is not None and (most := self.volumes.max(initial=0)) > 0:
            for sample in round_below(most), round_below(most / 5):
                size = self._diameter(canvas, (sample / most) ** 0.5)
                style = canvas.marks(np.empty((0, 2)), "white", size, 0, mec="grey", mew=0.8)
                canvas.sidebar.key(amount(sample), "Volume", **style)

    def _diameter(self, canvas: Canvas, share: float) -> float:
        on_a_panel = len(self.vertices) / canvas.n_panels
        largest = np.clip(300 / on_a_panel**0.5, 2, 16) * canvas.scale**1.5
        return float(max(largest * share, 8 if canvas.is_small else min(largest / 2, 2.5)))


@dataclass(frozen=True, eq=False)
class OfScenarios(Subjects):
    noun, headings = "scenario", ("scenario", "changes")
    names: Sequence[Any]
    changed: Sequence[Changed]

    def elements(self, rows: Array) -> Elements:
        return Elements.union(self.changed[row].elements for row in rows)

    def words(self, graph: InnerGraph, rows: Array) -> Sequence[str]:
        return short(self.names[rows[0]]), extent(self.elements(rows))

    def _sizes(self, canvas: Canvas, one: Class) -> Array:
        sizes = super()._sizes(canvas, one)
        if any(len(self.changed[row].elements) > _FEW_LINKS for row in one.rows):
            sizes[0] = min(sizes[0], 2 * canvas.width)
        return sizes
