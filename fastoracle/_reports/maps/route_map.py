"""Maps of what is closed, and of a route before and after."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .canvas import Canvas
from .captions import amount, link_words, short, vertex_name
from .sidebar import INK
from .subjects import DrawnScenario

_BEFORE, _AFTER, _CLOSED = "#8fbbe3", "#f08c00", "#d6001c"
_OF_SCENARIOS = "#d6001c", "#e07b00", "#7b3fb3", "#12805c", "#b8337f", "#7a5a1e"
_STEP = 1.7  # points by which a route is wider than the one on top of it
_MOST_CROSSES = 12  # more would hide what they mark


@dataclass(frozen=True, eq=False)
class Route:
    links: Array
    length: float
    closed: DrawnScenario

    def label(self) -> str:
        return amount(self.length, 5) if self.length < np.inf else "no route"


def draw_closed(
    canvas: Canvas, closed: DrawnScenario, sources: Array, top: int, title: str
) -> None:
    canvas.network(closed.points(canvas.positions))
    canvas.sources(sources)
    if len(closed.links) or len(closed.vertices):
        _mark_closed(canvas, closed, top)
    canvas.finish(title)


def draw_trip(
    canvas: Canvas, s: int, t: int, before: Route, afters: Sequence[Route], top: int, title: str
) -> None:
    """Draw a route with nothing closed, and under each scenario or else the worst of them."""
    positions, panel, count = canvas.positions, canvas.panel, len(afters)
    afters = sorted(afters, key=lambda route: -route.length)
    afters = afters[: min(max(top, 1), len(_OF_SCENARIOS))]
    traces = [positions.trace(route.links) for route in (before, *afters)]
    focus = [
        positions.points[[s, t]],
        *traces,
        *(route.closed.points(positions) for route in afters),
    ]
    canvas.network(np.vstack(focus))
    for route in before, *afters:
        canvas.keep_clear(route.links)
    for vertex, marker, noun in (s, "D", "source"), (t, "s", "target"):
        panel.key(noun, **canvas.dots(np.array([vertex]), INK, 8, 5, marker=marker))
    canvas.name(s, t)

    panel.heading("Route, in " + canvas.unit if canvas.unit else "Distance")
    style = canvas.lines(before.links, _BEFORE, 3.5 + _STEP * max(_count_open(afters), 1), 2)
    panel.key(f"{'before' if afters else 'shortest route'}: {before.label()}", **style)
    if count == 1:
        [after] = afters
        style = canvas.lines(after.links, _AFTER, 2.2, 3)
        more = f" ({_increase(before, after)})" if after.length < np.inf else ""
        panel.key(f"after: {after.label()}{more}", **style)
        _mark_closed(canvas, after.closed, top)
    elif count:
        _compare(canvas, before, afters, count)
    canvas.finish(title)


def _compare(canvas: Canvas, before: Route, afters: Sequence[Route], count: int) -> None:
    """Each route is thinner than the worse one below it, so that all show where they agree."""
    rows = []
    for rank, (route, colour) in enumerate(zip(afters, _OF_SCENARIOS, strict=False)):
        name, width = short(route.closed.name), _STEP * _count_open(afters[rank:])
        style = canvas.lines(route.links, colour, width, 2.1 + rank / 10)
        canvas.panel.key(f"{name}: {route.label()}", **style)
        _cross_out(canvas, route.closed, colour)
        canvas.badge(route.closed.spot(canvas.positions), str(rank + 1), colour)
        rows.append([str(rank + 1), name, route.closed.extent(), _increase(before, route)])
    canvas.panel.key("closed", color=INK, marker="X", mec="white", markersize=9, linestyle="none")
    title = "Scenarios" if count == len(rows) else f"The worst {len(rows)} of {count:,} scenarios"
    canvas.panel.ranking(title, _OF_SCENARIOS, ["scenario", "closes", "increase"], rows)


def _count_open(routes: Sequence[Route]) -> int:
    return sum(route.length < np.inf for route in routes)


def _increase(before: Route, after: Route) -> str:
    if after.length == np.inf:
        return "cut off" if before.length < np.inf else ""
    return f"+{amount(max(after.length - before.length, 0), 4)}"


def _mark_closed(canvas: Canvas, closed: DrawnScenario, top: int) -> None:
    canvas.panel.heading("Closed")
    canvas.panel.key(closed.extent(), **_cross_out(canvas, closed, _CLOSED))
    if not 1 < len(closed.links) + len(closed.vertices) <= top:
        return
    graph, positions = canvas.graph, canvas.positions
    rows = [[*link_words(graph, link), ""] for link in closed.links.tolist()]
    rows += [["", "", "", vertex_name(graph, vertex)] for vertex in closed.vertices.tolist()]
    for at, point in enumerate(
        [*positions.middles(closed.links), *positions.points[closed.vertices]]
    ):
        rows[at].insert(0, str(at + 1))
        canvas.badge(point, str(at + 1), _CLOSED)
    canvas.panel.ranking("", [_CLOSED], ["link", "name", "ends", "vertex"], rows)


def _cross_out(canvas: Canvas, closed: DrawnScenario, colour: str) -> dict[str, Any]:
    """Mark what is closed, and return the style that stands for it."""
    positions, count = canvas.positions, len(closed.links) + len(closed.vertices)
    line = canvas.lines(closed.links, colour, 2.2, 3.5)
    size = 11 if count <= _MOST_CROSSES else 6
    crossed = closed.links if count <= _MOST_CROSSES else closed.links[:0]
    points = np.vstack([positions.middles(crossed), positions.points[closed.vertices]])
    cross = canvas.marks(points, colour, size, 5.5, marker="X")
    if len(points) and len(closed.links):
        return cross | line | {"ls": "-"}
    return cross if len(points) else line
