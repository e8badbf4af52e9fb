"""Maps of what each failure costs: detours in warm colours, and cuts in blue."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from string import ascii_uppercase
from typing import Any

import numpy as np
import pyarrow as pa
from matplotlib.patheffects import withStroke

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, show
from ..._graphs.inner import InnerGraph
from ..matching import links_of_rows, numbers_of
from .canvas import Canvas
from .captions import amount
from .subjects import DrawnScenario, OfEdges, OfLinks, OfScenarios, OfVertices, Subjects

_WARM = "#f6d58a", "#f7ab4d", "#ef6f2e", "#cf2424", "#7a0a26"
_BLUES = "#9cc7e8", "#4b97d1", "#1c5fae", "#0b2a6b"
_TOP_CLASS = 15  # about how many rows the worst class holds on a small map
_RIM = withStroke(linewidth=5, foreground=_BLUES[2])
_RIMMED: tuple[dict[str, Any], ...] = (  # a line and a dot
    {"color": _WARM[1], "linewidth": 2, "path_effects": [_RIM]},
    {"color": _WARM[1], "marker": "o", "mec": _BLUES[2], "mew": 1.5, "linestyle": "none"},
)


@dataclass(frozen=True)
class Harm:
    """The rows of a result: what each is about, and two amounts that are 0 for no harm."""

    title: str
    subjects: Subjects
    increase: Array
    cut: Array
    increase_name: str  # the unit of distance follows it
    cut_name: str = ""  # empty if all cuts count alike

    @classmethod
    def of(cls, graph: InnerGraph, table: pa.Table, scenarios: Sequence[DrawnScenario]) -> "Harm":
        names, subjects = set(table.column_names), _subjects(graph, table, scenarios)
        if subjects and names >= {"total_increase", "disconnected"}:
            are_pairs = pa.types.is_integer(table["disconnected"].type)
            what = "" if isinstance(subjects, OfScenarios) else "the failure of "
            return cls(
                f"What {what}each {subjects.noun} costs",
                subjects,
                _amounts(table, "total_increase"),
                _amounts(table, "disconnected"),
                "Total increase in",
                "Pairs cut off" if are_pairs else "Demand cut off",
            )
        if isinstance(subjects, OfLinks) and names >= {"length", "detour"}:
            length, detour = _amounts(table, "length"), _amounts(table, "detour")
            cut = np.isinf(detour) & np.isfinite(length)
            extra = np.subtract(detour, length, np.zeros(len(cut)), where=np.isfinite(detour))
            return cls("The way round each link", subjects, extra, cut * 1.0, "Extra")
        raise InputError(
            "a map shows a table from impact or from detours; "
            f"this one has the columns {show(table.column_names)}"
        )


def draw_harm(canvas: Canvas, harm: Harm, sources: Array, top: int, title: str) -> None:
    canvas.network(label="link" if isinstance(harm.subjects, OfVertices) else "other link")
    canvas.sources(sources)
    warm = np.full(len(harm.cut), np.nan)  # the grade of each row's detour
    for values, name, colours in (
        (harm.increase, f"{harm.increase_name} {canvas.unit or 'distance'}", _WARM),
        (harm.cut, harm.cut_name, _BLUES),
    ):
        classes = _classes(values, len(colours))
        if classes:
            canvas.panel.heading(name or "Cuts")
        for at, (rows, label) in enumerate(classes):
            grade = 1 - at / (len(classes) - 1) if len(classes) > 1 else 0.6 if name else 0.3
            colour, is_plain = colours[round(grade * (len(colours) - 1))], np.isnan(warm[rows])
            style = _draw(canvas, harm.subjects, rows[is_plain], colour, grade)
            canvas.panel.key(label if name else "no way round", **style)
            for inner in np.unique(warm[rows[~is_plain]]).tolist():
                _draw(canvas, harm.subjects, rows[warm[rows] == inner], colour, grade, inner)
            if colours is _WARM:
                warm[rows] = grade
    if np.any((harm.cut > 0) & (harm.increase > 0)):
        canvas.panel.key("detours and cuts", **_RIMMED[isinstance(harm.subjects, OfVertices)])

    rows = harm.subjects.distinct(canvas.graph, np.flatnonzero(harm.increase + harm.cut))
    detours = _worst(rows, harm.increase, top)
    cuts = _worst(rows, harm.cut, (top + 1) // 2 if len(detours) else top)
    for rows, tags, values, heading, measure, colour in (
        (detours, map(str, count(1)), harm.increase, "Worst detours", "increase", _WARM[-1]),
        (
            cuts,
            ascii_uppercase * bool(harm.cut_name),
            harm.cut,
            "Worst cuts",
            "cut off",
            _BLUES[-2],
        ),
    ):
        listed = []
        for row, tag in zip(rows.tolist(), tags, strict=False):
            closed = harm.subjects.closed_by(np.array([row]))
            canvas.badge(closed.spot(canvas.positions), tag, colour)
            canvas.keep_clear(closed.links, closed.vertices)
            listed.append([tag, *harm.subjects.words(canvas.graph, row), amount(values[row], 4)])
        if listed:
            canvas.panel.ranking(heading, [colour], [*harm.subjects.headings, measure], listed)
    canvas.finish(title)


def _subjects(
    graph: InnerGraph, table: pa.Table, scenarios: Sequence[DrawnScenario]
) -> Subjects | None:
    if "scenario" in table.column_names:
        by_name = {str(scenario.name): scenario for scenario in scenarios}
        names = [str(name) for name in table["scenario"].to_pylist()]
        if unknown := [name for name in names if name not in by_name]:
            raise InputError(f"pass closures= that say what the scenario {show(unknown[0])} closes")
        return OfScenarios([by_name[name] for name in names])
    if (links := links_of_rows(graph, table)) is not None:
        if "link" in table.column_names:
            return OfLinks(links)
        return OfEdges(links, *(numbers_of(graph.labels, table[end], end) for end in "uv"))
    if "vertex" in table.column_names:
        return OfVertices(numbers_of(graph.labels, table["vertex"], "vertex"))
    return None


def _draw(
    canvas: Canvas,
    subjects: Subjects,
    rows: Array,
    colour: str,
    grade: float,
    inner: float | None = None,
) -> dict[str, Any]:
    """Draw the worse above the milder, or as a rim round a mark of the grade `inner`."""
    closed, sizes, layer = subjects.closed_by(rows), _sizes(canvas, grade), grade
    if inner is not None:
        sizes, layer = sizes * (1, 0.5) + _sizes(canvas, inner), (grade - 1.1) / 10
    if grade > 0.7:
        canvas.keep_clear(closed.links, closed.vertices)
    line = canvas.lines(closed.links, colour, sizes[0], 2 + layer)
    dot = canvas.dots(closed.vertices, colour, sizes[1], 4.2 + layer / 2)
    return dot if isinstance(subjects, OfVertices) else line


def _sizes(canvas: Canvas, grade: float) -> Array:
    """Return the width of a line and of a dot."""
    dot = 7 + 4 * grade if canvas.is_small else 1 + 2 * canvas.width + 4.5 * grade**2
    return np.array([canvas.width * (1.1 + grade) + 2.4 * grade**2, dot])


def _worst(rows: Array, values: Array, most: int) -> Array:
    rows = rows[values[rows] > 0]
    return rows[np.argsort(-values[rows], kind="stable")[:most]]


def _classes(values: Array, most: int) -> list[tuple[Array, str]]:
    """Return the rows and the label of each class of positive values, the greatest first."""
    positive = values[values > 0]
    if len(distinct := np.unique(positive)) <= most:
        return [(np.flatnonzero(values == value), amount(value, 4)) for value in distinct[::-1]]
    classes: list[tuple[Array, str]] = []
    above = np.inf
    for below in [*_bounds(positive[np.isfinite(positive)], most)[::-1], 0.0]:
        if len(rows := np.flatnonzero((values > below) & (values <= above))):
            span = f"{_bound(below)} to {_bound(above)}" if below else f"up to {_bound(above)}"
            if not classes:
                span = f"over {_bound(below)}" if below else f"about {amount(distinct[0])}"
            classes.append((rows, span))
            above = below
    return classes


def _bounds(values: Array, most: int) -> list[float]:
    """Return round bounds between classes, such that the few worst stand out.

    They fall by equal factors, and are raised where the upper classes would hold too many.
    """
    high, steps = values.max(), np.array([1, most - 1]) / most
    low = max(values.min(), min(high / 300, np.median(values)))  # an outlier must not flatten all
    top_share = np.clip(_TOP_CLASS / len(values), 0.03, 0.25)
    by_share = np.quantile(values, 1 - top_share ** (steps / steps[-1]), method="lower")
    lowest, highest = np.maximum(low ** (1 - steps) * high**steps, by_share)
    bounds = np.geomspace(lowest, highest, most - 1)
    for digits in range(1, 7):
        rounded = {float(f"{bound:.{digits}g}") for bound in bounds}
        inner = sorted(bound for bound in rounded if values.min() <= bound < high)
        if len(inner) == most - 1 or (digits > 1 and len(inner) > 1):
            break
    return inner


def _bound(value: float) -> str:
    """Write a bound briefly, but with all its digits."""
    return amount(value, 3 if float(f"{value:.3g}") == value else 6)


def _amounts(table: pa.Table, name: str) -> Array:
    try:
        values = table[name].cast(pa.float64(), safe=False).to_numpy()
    except pa.ArrowException as error:
        raise InputError(f"the column {name} holds {table[name].type}, not numbers") from error
    return np.where(values > 0, values, 0.0)
