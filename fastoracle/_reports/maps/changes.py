"""The marks for what a scenario changes: closed, slower, faster and new links."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..elements import Changed, Elements
from .canvas import MOST_PANELS, Canvas
from .captions import extent, link_words, short, vertex_name

COLOURS = {"closed": "#d6001c", "slower": "#7b3fb3", "faster": "#0a58ca", "new": "#12805c"}
_DASHES = {
    "linestyle": (0, (1.6, 1)),
    "dash_capstyle": "butt",
    "gapcolor": "white",
    "linewidth": 1.7,
}
_MOST_CROSSES = 12  # more would hide what they mark


def draw_changes(
    canvas: Canvas, scenarios: Mapping[Any, Changed], sources: Array, top: int, title: str
) -> None:
    """Draw the network with nothing more than what each scenario changes."""
    names = list(scenarios)[:MOST_PANELS]
    if len(names) < len(scenarios):
        canvas.notes.append(f"The first {len(names)} of {len(scenarios):,} scenarios")
    focus = Elements.union(scenarios[name].elements for name in names).points(canvas.positions)
    for at in canvas.panels([short(name) for name in names], focus):
        canvas.sources(sources)
        mark_changes(canvas, scenarios[names[at]])
        if len(names) == 1:
            list_changes(canvas, scenarios[names[at]], top)
    canvas.finish(title)


def mark_changes(canvas: Canvas, changed: Changed, closed: str = COLOURS["closed"]) -> None:
    """Closed links have the colour `closed`, and a cross each if they are few."""
    for kind, elements in changed.kinds.items():
        are_few = len(elements) <= _MOST_CROSSES
        colour = closed if kind == "closed" else COLOURS[kind]
        width = 2.2 if are_few else min(2.2, 0.2 + 1.3 * canvas.width)
        dashes = _DASHES if kind != "closed" and are_few else {}
        style = canvas.lines(elements.links, colour, width, 3.5, **dashes)
        crossed = elements if are_few else Elements(vertices=elements.vertices)
        if kind == "closed" and len(crossed):
            size, points = 11 * canvas.scale if are_few else 6, crossed.middles(canvas.positions)
            cross = canvas.marks(points, colour, size, 5.5, marker="X")
            style = cross | style | {"ls": "-"} if len(elements.links) else cross
        label = f"{kind}: {extent(elements)}" if canvas.n_panels == 1 else kind
        canvas.sidebar.key(label, "Changes", **style)


def list_changes(canvas: Canvas, changed: Changed, top: int) -> None:
    if not 1 < len(changed.elements) <= top:
        return
    graph, rows, colours = canvas.graph, list[list[str]](), []
    for kind, elements in changed.kinds.items():
        names = [[*link_words(graph, link), ""] for link in elements.links.tolist()]
        names += [["", "", "", vertex_name(graph, vertex)] for vertex in elements.vertices.tolist()]
        for words, point in zip(names, elements.middles(canvas.positions), strict=True):
            rows.append([str(len(rows) + 1), *words])
            colours.append(COLOURS[kind])
            canvas.badge(point, rows[-1][0], colours[-1])
    canvas.sidebar.ranking("", colours, ["link", "name", "ends", "vertex"], rows)


def overlap(scenarios: Iterable[Changed]) -> bool:
    """Tell whether two of them change the same link or vertex, so that one would hide the other."""
    every = Elements.union(changed.elements for changed in scenarios)
    return len(np.unique(every.links)) + len(np.unique(every.vertices)) < len(every)
