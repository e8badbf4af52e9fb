"""Maps of one trip: its route before and after a failure, or under several scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..elements import Changed, Elements
from .canvas import Canvas
from .captions import amount, extent, short
from .changes import list_changes, mark_changes, overlap
from .sidebar import INK

BEFORE, AFTER = "#8fbbe3", "#f08c00"
OF_SCENARIOS = "#d6001c", "#e07b00", "#7b3fb3", "#12805c", "#b8337f", "#7a5a1e"
_STEP = 1.7  # points by which a route is wider than the one on top of it


@dataclass(frozen=True, eq=False)
class Route:
    name: object
    changed: Changed
    links: Array
    length: float

    def label(self) -> str:
        return amount(self.length, 5) if self.length < np.inf else "no route"


def draw_trip(
    canvas: Canvas,
    ends: Array,
    before: Route,
    afters: Sequence[Route],
    count: int,
    top: int,
    title: str,
) -> None:
    """`afters` are the worst of `count` scenarios. Those that overlap get a panel each."""
    positions, sidebar = canvas.positions, canvas.sidebar
    parts = [
        part for one in (before, *afters) for part in (Elements(one.links), one.changed.elements)
    ]
    focus = Elements.union([Elements(vertices=ends), *parts]).points(positions)
    ranks = list(range(len(afters)))
    groups = [[rank] for rank in ranks] if overlap(one.changed for one in afters) else [ranks]
    titles = [f"{short(one.name)}: {_change(before, one)}" for one in afters[: len(groups)]]
    heading = "Route, in " + canvas.unit if canvas.unit else "Distance"
    for at in canvas.panels(titles or [""], focus):
        for vertex, marker, noun in (ends[:1], "D", "source"), (ends[1:], "s", "target"):
            sidebar.key(noun, **canvas.dots(vertex, INK, 8, 5, marker=marker))
        canvas.name(*ends.tolist())
        canvas.keep_clear(Elements(before.links))
        # Each route is thinner than the one below it, so that all show where they agree.
        above = sum(afters[rank].length < np.inf for rank in groups[at])
        style = canvas.lines(before.links, BEFORE, 4 + _STEP * max(above, 1), 2)
        sidebar.key(
            f"{'before' if afters else 'shortest route'}: {before.label()}", heading, **style
        )
        for rank in groups[at]:
            route, colour = afters[rank], OF_SCENARIOS[rank]
            canvas.keep_clear(Elements(route.links))
            if count == 1:
                more = f" ({_change(before, route)})" * bool(route.length + before.length < np.inf)
                style = canvas.lines(route.links, AFTER, 3, 3)
                sidebar.key(f"after: {route.label()}{more}", heading, **style)
                mark_changes(canvas, route.changed)
                list_changes(canvas, route.changed, top)
                continue
            style = canvas.lines(route.links, colour, max(_STEP * above, 3), 2.1 + rank / 10)
            sidebar.key(f"{short(route.name)}: {route.label()}", heading, **style)
            above -= route.length < np.inf
            mark_changes(canvas, route.changed, INK)
            canvas.badge(route.changed.elements.centre(positions), str(rank + 1), colour)
    if count > 1:
        rows = [
            [str(rank), short(one.name), extent(one.changed.elements), _change(before, one)]
            for rank, one in enumerate(afters, 1)
        ]
        name = (
            "Scenarios" if count == len(rows) else f"The worst {len(rows)} of {count:,} scenarios"
        )
        sidebar.ranking(name, OF_SCENARIOS, ["scenario", "changes", "increase"], rows)
    canvas.finish(title)


def _change(before: Route, after: Route) -> str:
    if np.inf in (before.length, after.length):
        return "cut off" if before.length < np.inf else "joined" if after.length < np.inf else ""
    change = after.length - before.length
    if abs(change) <= 1e-12 * before.length:  # the same lengths, added in another order
        change = 0
    return ("\N{MINUS SIGN}" if change < 0 else "+") + amount(abs(change), 4)
