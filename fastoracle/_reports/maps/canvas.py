"""A graph on matplotlib Axes, once or in several panels, and the marks that all maps put on it.

All panels share the one Axes. The first is in the input's coordinates, and the others are shifted.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox, BboxBase, TransformedBbox

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import warn
from ..._writers.pictures import FIT_TO_MAP
from ..elements import Elements
from .basemap import SMALL, Basemap
from .captions import PLAIN, counted, vertex_name
from .classes import round_below
from .labels import Labeller
from .page import fit_page
from .sidebar import FAINT, FONT, INK, Sidebar

Style: TypeAlias = dict[str, Any]  # of a Line2D, so that the legend can repeat a mark

GREY = "#c4c8ce"
MOST_PANELS = 9
_MOST_VECTORS = 50_000  # more lines than this are embedded as an image, even in SVG and PDF
_AT_ONCE = 20_000  # lines in a path; the renderer gives up on very long ones
_MOST_SOURCES = 100  # more would hide the map
_MOST_KEPT_CLEAR = 2_000  # with more, labels hide something wherever they stand
_GUTTER = 0.03, 0.08  # beside and above a panel, of its longer side


class Canvas:
    def __init__(self, basemap: Basemap, ax: Axes, unit: str) -> None:
        self.graph, self.positions, self.sidebar = basemap.graph, basemap.positions, Sidebar()
        self.unit, self.is_small = unit, self.graph.n_vertices <= SMALL
        self.width = float(np.clip(45 / self.graph.n_vertices**0.5, 0.15, 1.6))  # of a plain line
        self.scale = 1.0  # of a panel, against a map that is alone on its page
        self.notes: list[str] = []
        self._basemap, self._ax, self.n_panels = basemap, ax, 1
        self._shift = np.zeros(2)  # of the current panel
        self._clip: BboxBase = ax.bbox
        self._badges: list[tuple[Array, str, str]] = []
        self._names: dict[tuple[float, ...], tuple[Array, str]] = {}
        self._obstacles = [np.empty((0, 2))]
        self._unplaced = int(np.isnan(self.positions.points[:, 0]).sum())
        if self._unplaced:
            warn(f"{self._unplaced:,} vertices have no coordinates, and are not drawn")

    def panels(
        self,
        titles: Sequence[str] = ("",),
        focus: Array | None = None,
        *,
        also: Array | None = None,
        label: str = "link",
    ) -> Iterator[int]:
        """Draw the network for each title. Until the next, all marks go on that panel.

        The map may close in on the points `focus`, and holds the points `also`.
        """
        links, self.n_panels = np.arange(self._basemap.n_links), len(titles)
        self.scale = len(titles) ** -0.25
        points = [self.positions.points, np.empty((0, 2)) if also is None else also]
        if self.is_small or self.positions.shapes is not None:  # lines may swing out past vertices
            points.append(self.positions.trace(links))
        low, size, aspect = self._frame(self._zoomed(_box_of(np.vstack(points)), focus))
        rows, columns = _grid(len(titles), size[0] / (size[1] * aspect))
        gutter = np.multiply(_GUTTER, max(size * (1, aspect)) * (len(titles) > 1)) / (1, aspect)
        step = size + gutter
        self._ax.set_xlim(low[0], low[0] + size[0] + (columns - 1) * step[0])
        self._ax.set_ylim(
            low[1] - (rows - 1) * step[1] - gutter[1] / 4, low[1] + size[1] + gutter[1]
        )
        self.width *= self.scale
        for at, title in enumerate(titles):
            self._shift = step * (at % columns, -(at // columns))
            if len(titles) > 1:
                self._outline(low + self._shift, size, title)
            self.sidebar.key(label, **self.lines(links, GREY, self.width, 1))
            if self.is_small:
                vertices = np.arange(self.graph.n_vertices)
                self.dots(vertices, "white", 6, 4, mec=INK, mew=1)
                self.keep_clear(Elements(links))
                self._arrows(links)
            yield at
            self.name(*range(self.graph.n_vertices * self.is_small))

    def lines(self, links: Array, colour: str, width: float, layer: float, **more: Any) -> Style:
        style = {"color": colour, "linewidth": width, "solid_capstyle": "round", **more}
        for start in range(0, len(links), _AT_ONCE):
            trace = self.positions.trace(links[start : start + _AT_ONCE])
            self._add(trace, layer, len(links), style | {"snap": False})
        return style

    def dots(self, vertices: Array, colour: str, size: float, layer: float, **more: Any) -> Style:
        return self.marks(self.positions.points[vertices], colour, size, layer, **more)

    def marks(self, points: Array, colour: str, size: float, layer: float, **more: Any) -> Style:
        style = {"marker": "o", "mec": "white", "mew": size / 10, "ls": "none", **more}
        style |= {"color": colour, "markersize": size}
        if len(points):
            self._add(points, layer, len(points), style)
        return style

    def sources(self, vertices: Array) -> None:
        if 0 < len(vertices) <= _MOST_SOURCES:
            size = 8 if len(vertices) <= 10 else 5
            self.sidebar.key("source", **self.dots(vertices, INK, size, 5, marker="D", mew=0.8))
            self.keep_clear(Elements(vertices=vertices))

    def keep_clear(self, elements: Elements) -> None:
        """Let no badge or name hide these."""
        if len(elements) <= _MOST_KEPT_CLEAR:
            trace, shares = self.positions.trace(elements.links), np.linspace(0, 1, 12)
            along = trace[:-1] + shares[:, None, None] * np.diff(trace, axis=0)
            points = np.vstack([along.reshape(-1, 2), self.positions.points[elements.vertices]])
            self._obstacles.append(points + self._shift)

    def badge(self, point: Array, tag: str, colour: str) -> None:
        if not np.isnan(point).any():
            self._badges.append((point + self._shift, tag, colour))

    def name(self, *vertices: int) -> None:
        """Those named first get the best places."""
        for vertex in vertices:
            if not np.isnan(point := self.positions.points[vertex] + self._shift).any():
                self._names[vertex, *self._shift] = point, vertex_name(self.graph, vertex)

    def finish(self, title: str) -> None:
        ax = self._ax
        ax.set(xticks=[], yticks=[], frame_on=False)
        ax.set_title(title, color=INK, size=12, weight="bold", pad=10, **PLAIN)
        self.sidebar.draw(ax)
        if (figure := ax.get_figure()) is not None and figure.get_gid() == FIT_TO_MAP:
            fit_page(figure.figure, ax, self.n_panels)
        ax.apply_aspect()
        across = float(np.ptp(ax.get_xlim()))
        to_page = np.array([1, 1j * float(ax.get_aspect())]) * ax.bbox.width / across
        labeller = Labeller(ax, to_page * 72 / ax.figure.dpi, np.vstack(self._obstacles))
        left_out = labeller.names(list(self._names.values()))
        labeller.badges(self._badges, self.sidebar.marker)
        if self._metres:
            self._scale_bar(self._metres * across)
        note = counted(self.graph.n_vertices, "vertex", "vertices")
        note += f" ({self._unplaced:,} not drawn)" * bool(self._unplaced)
        notes = [f"{note}, {counted(self._basemap.n_links, 'link')}", *self.notes]
        notes += [f"No room for {counted(left_out, 'name')}"] * bool(left_out)
        if self._basemap.origin == "layout":
            notes.append("Computed layout: positions are not geographic.")
        ax.set_xlabel(". ".join(notes), color=FAINT, size=FONT, loc="left")

    def _add(self, points: Array, layer: float, count: int, style: Style) -> None:
        x, y = (points + self._shift).T
        line = Line2D(x, y, zorder=layer, rasterized=count > _MOST_VECTORS, **style)
        self._ax.add_line(line).set_clip_box(self._clip)

    def _zoomed(self, whole: Array, focus: Array | None) -> Array:
        """Return the surroundings of the focus, if it is a small part of the map."""
        if focus is None or self.is_small or np.isnan(focus).all():
            return whole
        box, side = _box_of(focus), np.ptp(whole, axis=0).max()
        if (size := np.ptp(box, axis=0).max()) >= 0.4 * side:
            return whole
        reach = max(0.7 * size, 4 * side / self.graph.n_vertices**0.5)
        self.width = max(self.width, min(self.width * side / (2 * reach), 1.2))
        return np.asarray(np.clip(box.mean(axis=0) + reach * np.array([[-1], [1]]), *whole))

    def _frame(self, box: Array) -> tuple[Array, Array, float]:
        """Return the lower left corner and the size of a panel around a box, and its aspect."""
        aspect, self._metres = self._basemap.scale(box.mean(axis=0))
        self._ax.set_aspect(aspect, anchor="N")
        size = np.ptp(box, axis=0) * (1, aspect)
        longer = size.max() or 1.0
        size = np.maximum(size, longer / 3) + longer * (
            0.24 / self.scale if self.is_small else 0.08
        )
        size /= (1, aspect)
        return box.mean(axis=0) - size / 2, size, aspect

    def _outline(self, low: Array, size: Array, title: str) -> None:
        ax = self._ax
        self._clip = TransformedBbox(Bbox([low, low + size]), ax.transData)
        ax.add_artist(Rectangle(tuple(low), *size, fill=False, ec=GREY, lw=0.6, clip_on=False))
        style = {"size": FONT + 1, "weight": "bold", "color": INK, **PLAIN}
        corner = low[0], low[1] + size[1]
        ax.annotate(
            title, corner, (0, 4), textcoords="offset points", annotation_clip=False, **style
        )

    def _arrows(self, links: Array) -> None:
        if not self.graph.directed or len(links) > SMALL**2 // 4:
            return
        rows, positions = self.graph.links, self.positions
        on = np.ones(len(rows), bool) if rows.forward is None else rows.forward < np.inf
        back = np.zeros(len(rows), bool) if rows.backward is None else rows.backward < np.inf
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 0, "shrinkA": 0, "shrinkB": 0}
        for link in links[((on != back) & (rows.tail != rows.head))[links]].tolist():
            goal = positions.points[(rows.head if on[link] else rows.tail)[link]]
            gaps = [np.hypot(*(positions.along(link, end) - goal)) for end in (0, 1)]
            shares = (0.71, 0.72) if gaps[1] <= gaps[0] else (0.29, 0.28)
            start, tip = (tuple(positions.along(link, share) + self._shift) for share in shares)
            if not np.isnan(gaps).any():
                self._ax.annotate("", tip, start, arrowprops=arrow, size=15, zorder=4)
            self.sidebar.key("one way", marker=">", color=INK, markersize=5, linestyle="none")

    def _scale_bar(self, across: float) -> None:
        metres = round_below(across / 5 / self.n_panels**0.5)
        label = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
        ax, start = self._ax, 1 - metres / across
        bar = Line2D([start, 1], [0, 0], color=INK, lw=1, marker="|", transform=ax.transAxes)
        ax.add_artist(bar).set_clip_on(False)
        place: Style = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(label, ((start + 1) / 2, 0), (0, -4), ha="center", va="top", size=FONT, **place)


def _grid(count: int, shape: float) -> tuple[int, int]:
    """Return rows and columns that suit a page, for panels `shape` times as wide as high."""

    def misfit(grid: tuple[int, int]) -> float:
        rows, columns = grid
        return abs(math.log(shape * columns / rows / 1.4)) + 0.2 * (rows * columns - count)

    return min(((-(-count // columns), columns) for columns in range(1, count + 1)), key=misfit)


def _box_of(points: Array) -> Array:
    points = points[np.isfinite(points).all(axis=1)]
    return np.array([points.min(axis=0), points.max(axis=0)])
