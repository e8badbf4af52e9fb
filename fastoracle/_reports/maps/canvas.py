"""A graph on matplotlib Axes, and the marks that every kind of map puts on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import warn
from ..._graphs.inner import InnerGraph
from ..._writers.pictures import FIT_TO_MAP
from ..matching import NO_LINKS
from .basemap import SMALL, Basemap
from .captions import PLAIN, counted, vertex_name
from .page import fit_page
from .sidebar import BADGE, FAINT, FONT, INK, Panel, badge_styles

GREY = "#c4c8ce"
_MOST_VECTORS = 50_000  # more lines than this are embedded as an image, even in SVG and PDF
_AT_ONCE = 20_000  # lines in a path; the renderer gives up on very long ones
_MOST_SOURCES = 100  # more would hide the map
_LETTER = 5.5  # about its width, in points
_MOST_KEPT_CLEAR = 2_000  # more leave no room anyway
_HALO = [withStroke(linewidth=2.5, foreground="white")]
_AROUND = np.exp(2j * np.pi * (np.arange(16) + 2) / 16)


class Canvas:
    def __init__(self, graph: InnerGraph, basemap: Basemap, ax: Axes, unit: str) -> None:
        self.graph, self.positions, self.panel = graph, basemap.positions, Panel()
        self.unit = unit
        self.is_small = graph.n_vertices <= SMALL
        self.width = float(np.clip(45 / graph.n_vertices**0.5, 0.15, 1.6))  # of a plain line
        self._basemap, self._ax = basemap, ax
        self._badges: list[tuple[Array, str, str]] = []
        self._marked = [np.empty((0, 2))]  # points that no badge or name should hide
        self._named = list(range(graph.n_vertices * self.is_small))
        self._box = _box_of(self.positions.points)
        self._unplaced = int(np.isnan(self.positions.points[:, 0]).sum())
        if self._unplaced:
            warn(f"{self._unplaced:,} vertices have no coordinates, and are not drawn")

    def network(self, focus: Array | None = None, label: str = "link") -> None:
        """Draw every link. The map may close in on the points `focus`."""
        links = np.arange(len(self.graph.links))
        if (
            self.is_small or self.positions.shapes is not None
        ):  # lines may swing out past the vertices
            self._box = _box_of(np.vstack([self._box, self.positions.trace(links)]))
        if focus is not None:
            self._zoom(focus)
        self.panel.key(label, **self.lines(links, GREY, self.width, 1))
        if self.is_small:
            self.dots(np.arange(self.graph.n_vertices), "white", 6, 4, mec=INK, mew=1)
            self.keep_clear(links)
            self._arrows()

    def lines(self, links: Array, colour: str, width: float, layer: float) -> dict[str, Any]:
        style: dict[str, Any] = {"color": colour, "linewidth": width, "solid_capstyle": "round"}
        for start in range(0, len(links), _AT_ONCE):
            x, y = self.positions.trace(links[start : start + _AT_ONCE]).T
            rasterized = len(links) > _MOST_VECTORS
            self._ax.add_line(
                Line2D(x, y, zorder=layer, rasterized=rasterized, snap=False, **style)
            )
        return style

    def dots(
        self, vertices: Array, colour: str, size: float, layer: float, **style: Any
    ) -> dict[str, Any]:
        return self.marks(self.positions.points[vertices], colour, size, layer, **style)

    def marks(
        self, points: Array, colour: str, size: float, layer: float, **style: Any
    ) -> dict[str, Any]:
        style = {"marker": "o", "mec": "white", "mew": size / 10, "ls": "none", **style}
        style |= {"color": colour, "markersize": size}
        rasterized = len(points) > _MOST_VECTORS
        self._ax.add_line(Line2D(*points.T, zorder=layer, rasterized=rasterized, **style))
        return style

    def sources(self, vertices: Array) -> None:
        if 0 < len(vertices) <= _MOST_SOURCES:
            size = 8 if len(vertices) <= 10 else 5
            self.panel.key("source", **self.dots(vertices, INK, size, 5, marker="D", mew=0.8))
            self.keep_clear(vertices=vertices)

    def keep_clear(self, links: Array = NO_LINKS, vertices: Array = NO_LINKS) -> None:
        if len(links) + len(vertices) > _MOST_KEPT_CLEAR:
            return
        trace, shares = self.positions.trace(links), np.linspace(0, 1, 12)[:, None, None]
        along = trace[:-1] + shares * np.diff(trace, axis=0)
        self._marked += [along.reshape(-1, 2), self.positions.points[vertices]]

    def badge(self, point: Array, tag: str, colour: str) -> None:
        if not np.isnan(point).any():
            self._badges.append((point, tag, colour))

    def name(self, *vertices: int) -> None:
        """Name these, before any others."""
        self._named[:0] = vertices

    def finish(self, title: str) -> None:
        ax, middle = self._ax, self._box.mean(axis=0)
        aspect, metres = self._basemap.scale(middle)
        stretch = np.array([1, aspect])
        size = np.ptp(self._box, axis=0) * stretch
        longer = size.max() or 1.0
        size = np.maximum(size, longer / 3) + longer * (0.24 if self.is_small else 0.08)
        low, high = middle - size / stretch / 2, middle + size / stretch / 2
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], frame_on=False)
        ax.set_aspect(aspect, anchor="N")
        ax.set_title(title, color=INK, size=12, weight="bold", pad=10, **PLAIN)
        self.panel.draw(ax)
        if ax.figure.get_gid() == FIT_TO_MAP:
            fit_page(ax.figure, ax)
        ax.apply_aspect()
        to_page = np.array([1, 1j * aspect]) * ax.bbox.width * 72 / ax.figure.dpi / size[0]
        marked = np.vstack(self._marked) @ to_page
        marked = np.unique(np.round(marked[~np.isnan(marked)] / 2)) * 2
        names, left_out = self._place_names(to_page, marked)
        self._place_badges(to_page, marked, names)
        if metres:
            self._scale_bar(metres * size[0])
        note = counted(self.graph.n_vertices, "vertex", "vertices")
        note += f" ({self._unplaced:,} not drawn)" * bool(self._unplaced)
        note += f", {counted(len(self.graph.links), 'link')}"
        note += f". No room for {counted(left_out, 'name')}" * bool(left_out)
        note += ". Computed layout: positions are not geographic." * self._basemap.is_computed
        ax.set_xlabel(note, color=FAINT, size=FONT, loc="left")

    def _zoom(self, points: Array) -> None:
        """Show the surroundings of these points, if they are a small part of the map."""
        if self.is_small or np.isnan(points).all():
            return
        box, whole = _box_of(points), np.ptp(self._box, axis=0).max()
        spacing = whole / self.graph.n_vertices**0.5
        size = np.ptp(box, axis=0).max()
        if size < 0.4 * whole:
            reach = max(0.7 * size, 4 * spacing)
            self._box = np.clip(box.mean(axis=0) + reach * np.array([[-1], [1]]), *self._box)
            self.width = float(np.clip(self.width * whole / (2 * reach), self.width, 1.2))

    def _arrows(self) -> None:
        links = self.graph.links
        if not self.graph.directed or len(links) > SMALL**2 // 4:
            return
        on = np.ones(len(links), bool) if links.forward is None else links.forward < np.inf
        back = np.zeros(len(links), bool) if links.backward is None else links.backward < np.inf
        one_way = np.flatnonzero((on != back) & (links.tail != links.head))
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 0, "shrinkA": 0, "shrinkB": 0}
        for link in one_way.tolist():
            goal = self.positions.points[(links.head if on[link] else links.tail)[link]]
            gaps = [np.hypot(*(self.positions.along(link, end) - goal)) for end in (0, 1)]
            shares = (0.71, 0.72) if gaps[1] <= gaps[0] else (0.29, 0.28)
            start, tip = (tuple(self.positions.along(link, share)) for share in shares)
            if not np.isnan(gaps).any():
                self._ax.annotate("", tip, start, arrowprops=arrow, size=15, zorder=4)
        if len(one_way):
            self.panel.key("one way", marker=">", color=INK, markersize=5, linestyle="none")

    def _place_names(self, to_page: Array, marked: Array) -> tuple[Array, int]:
        """Put each name on the emptiest side of its vertex, but never on another name.

        Return the points that the names cover, and how many names found no room.
        """
        across, up = (np.rint(part * 1.4).astype(int) for part in (_AROUND.real, _AROUND.imag))
        names, left_out = np.empty(0, complex), 0
        dots = self.positions.points[self._named] @ to_page
        for vertex in dict.fromkeys(self._named):
            point, name = self.positions.points[vertex], vertex_name(self.graph, vertex)
            if np.isnan(point).any():
                continue
            letters = _LETTER * (np.arange(len(name)) + (len(name) * (across[:, None] - 1) + 1) / 2)
            spots = point @ to_page + (8 * _AROUND + 4j * up)[:, None] + letters
            is_free = ~(abs(spots[..., None] - names) < FONT + 1).any(axis=(1, 2))
            if not is_free.any():
                left_out += 1
                continue
            room = _clearance(spots, marked) + _clearance(spots, dots[~np.isnan(dots)])
            side = np.where(is_free, room.min(axis=1), -1).argmax()
            names = np.append(names, spots[side])
            self._ax.annotate(
                name,
                tuple(point),
                (8 * _AROUND[side].real, 8 * _AROUND[side].imag),
                textcoords="offset points",
                ha=("right", "center", "left")[1 + across[side]],
                va=("top", "center", "bottom")[1 + up[side]],
                size=FONT + 1,
                color=INK,
                path_effects=_HALO,
                zorder=6,
                **PLAIN,
            )
        return names, left_out

    def _place_badges(self, to_page: Array, marked: Array, names: Array) -> None:
        """Put each badge near its point, where it hides least, with a line that leads there."""
        if not self._badges:
            return
        offsets = np.outer([1.3, 2, 2.8, 3.6, 4.5, 6], BADGE * _AROUND).ravel()
        anchors = np.array([point for point, _, _ in self._badges]) @ to_page
        marked, placed = np.append(marked, anchors), np.empty(0, complex)
        for (point, tag, colour), anchor in zip(self._badges, anchors, strict=True):
            spots = anchor + offsets[:, None]
            leaders = anchor + offsets[:, None, None] * np.linspace(0.2, 0.9, 8)[:, None]
            cost = (
                abs(offsets) / BADGE
                + 50 * (abs(spots - placed) < 1.15 * BADGE).sum(axis=1)
                + 20 * (abs(spots - names) < 0.9 * BADGE).any(axis=1)
                + 4 * (abs(leaders - np.append(placed, names)) < 0.5 * BADGE).any(axis=(1, 2))
                + 7.5 * np.clip(1.1 - _clearance(spots[:, 0], marked) / BADGE, 0, 1)
            )
            offset = offsets[cost.argmin()]
            placed = np.append(placed, anchor + offset)
            self._draw_badge(point, offset.real, offset.imag, tag, colour)

    def _draw_badge(self, point: Array, dx: float, dy: float, tag: str, colour: str) -> None:
        ax, (disc, text) = self._ax, badge_styles(colour)
        moved = ax.transData + ScaledTranslation(dx / 72, dy / 72, ax.figure.dpi_scale_trans)
        leader = {"arrowstyle": "-", "color": INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate(
            "", tuple(point), (dx, dy), textcoords="offset points", arrowprops=leader, zorder=7
        )
        ax.add_artist(Line2D(*point[:, None], transform=moved, zorder=8, **disc)).set_clip_on(False)
        ax.text(point[0], point[1], tag, transform=moved, zorder=9, **text)

    def _scale_bar(self, across: float) -> None:
        power = 10 ** np.floor(np.log10(across / 5))
        metres = max(step * power for step in (1, 2, 5) if step * power <= across / 5)
        label = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
        ax, start = self._ax, 1 - metres / across
        bar = Line2D([start, 1], [0, 0], color=INK, lw=1, marker="|", transform=ax.transAxes)
        ax.add_artist(bar).set_clip_on(False)
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(label, ((start + 1) / 2, 0), (0, -4), ha="center", va="top", size=FONT, **place)


def _box_of(points: Array) -> Array:
    points = points[np.isfinite(points).all(axis=1)]
    return np.array([points.min(axis=0), points.max(axis=0)])


def _clearance(spots: Array, marked: Array) -> Array:
    """Return how far each of some spots on the page is from all marks, as far as it matters."""
    near = marked[abs(marked - spots.mean()) < abs(spots - spots.mean()).max() + 2 * BADGE]
    return np.asarray(abs(spots[..., None] - near).min(axis=-1, initial=2 * BADGE))
