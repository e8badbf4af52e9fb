"""Pictures of a graph: the impact of every edge, or one failure with its old and new route."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE, NOTHING

from .._base.errors import InputError, file_errors, require, show, warn
from .._graphs.inner import InnerGraph
from .._layouts.solver import Failure, Solver
from .impact import Impact
from .routes import route

_MOST_LAID_OUT = 5_000
_MOST_VECTORS = 50_000  # more lines than this are embedded as an image, even in SVG and PDF
_FORMATS = "png", "svg", "pdf", "jpg", "jpeg", "webp"
_GREY, _BLUE, _ORANGE, _RED = "#c9ccd1", "#1f6fb4", "#f08c00", "#d6001c"


class Canvas:
    def __init__(self, graph: InnerGraph, points: Array | None, path: str) -> None:
        self._path, self._format = Path(path), Path(path).suffix[1:].lower()
        if self._format not in _FORMATS:
            raise InputError(f"{show(path)}: the name of a picture ends in .png, .svg or .pdf")
        self._figure = require("matplotlib.figure", "plot").Figure((8, 7), layout="constrained")
        self._axes = self._figure.add_subplot()
        self._graph, self._points = graph, _lay_out(graph) if points is None else points
        if unknown := int(np.isnan(self._points).any(axis=1).sum()):
            warn(f"{unknown:,} vertices have no coordinates, and are not drawn")
        self._width = float(np.clip(60 / graph.n_vertices**0.5, 0.15, 1.6))
        self._axes.set_axis_off()
        self._axes.set_aspect(_aspect(self._points))
        self._lines(*graph.edges()[:2], color=_GREY, linewidths=self._width)

    def draw_impact(self, impact: Impact, sources: Array) -> None:
        from matplotlib import colormaps, colors

        u, v, totals = (column[::-1] for column in impact.worst_first())  # the worst end on top
        cuts = totals["disconnected"] > 0
        if cuts.any():
            style = {"color": _BLUE, "linewidths": self._width, "label": "cuts some pair off"}
            self._lines(u[cuts], v[cuts], **style)
        if not cuts.all():
            harm = totals["total_increase"][~cuts]
            scale = colors.LogNorm(harm.min(), max(harm.max(), 2 * harm.min()))
            warm = colors.ListedColormap(colormaps["YlOrRd"](np.linspace(0.2, 1, 256)))
            widths = self._width + 2.5 * np.asarray(scale(harm)) ** 3
            style = {"array": harm, "norm": scale, "cmap": warm, "linewidths": widths}
            lines = self._lines(u[~cuts], v[~cuts], **style)
            self._figure.colorbar(lines, shrink=0.6, label="total increase in distance")
        if len(sources) <= 100:
            self._mark(sources, "o", "black", "source")
        self._axes.set_title(f"What the failure of each edge costs {len(sources):,} source(s)")

    def draw_failure(self, solver: Solver, target: int, failure: Failure) -> None:
        source, name = int(solver.sources[0]), self._name
        cases = [(Failure(), "before", _BLUE, 4.5), (failure, "after", _ORANGE, 2.2)]
        for case, when, colour, width in cases[: 1 if failure.kind == NOTHING else 2]:
            vertices, length = route(solver, 0, target, case), solver.answer_one(0, target, *case)
            label = f"{when}: {length:,.10g}" if len(vertices) else f"{when}: no route"
            self._lines(vertices[:-1], vertices[1:], color=colour, linewidths=width, label=label)
        self._mark([source], "o", "black", "source")
        self._mark([target], "s", "black", "target")
        title = f"From {name(source)} to {name(target)}"
        if failure.kind != NOTHING:
            ends = f"({name(failure.u)}, {name(failure.v)})"
            title += f" without {ends if failure.kind == EDGE else name(failure.u)}"
            x, y = self._points[[failure.u, failure.v]].mean(axis=0)
            self._axes.scatter(x, y, 150, _RED, "X", edgecolors="white", zorder=5, label="failure")
        self._axes.set_title(title, parse_math=False, usetex=False)

    def save(self) -> None:
        if self._axes.get_legend_handles_labels()[0]:
            self._figure.legend(loc="outside lower center", ncols=5, frameon=False)
        self._axes.autoscale_view()
        picture = io.BytesIO()  # so that a failure to draw leaves an older file alone
        self._figure.savefig(picture, format=self._format, dpi=130)
        with file_errors("write", self._path):
            self._path.write_bytes(picture.getvalue())

    def _lines(self, u: Array, v: Array, **style: Any) -> Any:
        from matplotlib.collections import LineCollection

        segments = np.stack([self._points[u], self._points[v]], axis=1)
        rasterized = len(u) > _MOST_VECTORS
        lines = LineCollection(list(segments), capstyle="round", rasterized=rasterized, **style)
        return self._axes.add_collection(lines)

    def _mark(self, vertices: Any, marker: str, colour: str, label: str) -> None:
        x, y = self._points[vertices].T
        self._axes.scatter(x, y, 70, colour, marker, edgecolors="white", zorder=4, label=label)

    def _name(self, vertex: int) -> str:
        return show(self._graph.labels.label(vertex))


def _lay_out(graph: InnerGraph) -> Array:
    if graph.n_vertices > _MOST_LAID_OUT:
        raise InputError(
            f"the graph has no coordinates, and a layout is computed only up to "
            f"{_MOST_LAID_OUT:,} vertices; pass --coordinates"
        )
    networkx = require("networkx", "a computed layout")
    require("scipy", "a computed layout")
    plain = networkx.empty_graph(graph.n_vertices)
    plain.add_edges_from(np.column_stack(graph.edges()[:2]).tolist())
    if graph.n_vertices <= 1_000 and networkx.is_connected(plain):
        places = networkx.kamada_kawai_layout(plain)
    else:
        places = networkx.spring_layout(plain, seed=0)
    return np.array([places[vertex] for vertex in range(graph.n_vertices)])


def _aspect(points: Array) -> float:
    """Degrees of longitude shrink towards the poles; a town spans few of them."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    middle = (low + high) / 2
    in_degrees = np.all(abs(middle) < (180, 80)) and np.all(high - low < abs(middle))
    return float(1 / np.cos(np.radians(middle[1]))) if in_degrees else 1.0
