"""The one way to draw values: classes by colour and size, and lists of the greatest beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from matplotlib.patheffects import withStroke

from fastoracle_kernels.base.arrays import Array

from ..elements import Changed, Elements
from .canvas import MOST_PANELS, Canvas, Style
from .captions import amount, short
from .changes import mark_changes, overlap
from .classes import Class
from .lists import Panel, list_greatest
from .measures import CUT_OFF, Measure, groups_of
from .sidebar import INK
from .subjects import OfPlaces, OfScenarios, OfVertices, Subjects

FACILITY = "#0b7a3b"


@dataclass(frozen=True, eq=False)
class ValueMap:
    title: str
    table: pa.Table
    subjects: Subjects
    measures: Sequence[Measure]
    always: Changed | None  # what is changed whatever the row
    scenarios: Mapping[str, Changed]
    sources: Array
    facilities: Array
    top: int

    def draw(self, canvas: Canvas) -> None:
        subjects, panels = self.subjects, self._panels(canvas)
        shown = np.concatenate([panel.rows for panel in panels])
        changes = [panel.changed.elements for panel in panels if panel.changed]
        focus = Elements.union(
            [*changes, subjects.elements(shown), Elements(vertices=self.sources)]
        )
        badges = list_greatest(canvas, self.table, subjects, self.measures, panels, self.top)
        if any(one.is_in_proportion for one in self.measures[0].classes):
            canvas.width /= 3  # or a link without flow would be wider than one with little
        for at in canvas.panels(
            [self._title_of(panel) for panel in panels],
            focus.points(canvas.positions) if changes else None,
            also=subjects.points if isinstance(subjects, OfPlaces) else None,
            label="link" if isinstance(subjects, OfVertices) else "other link",
        ):
            _, rows, changed = panels[at]
            self._mark_sources(canvas)
            if changed and isinstance(subjects, OfScenarios):
                mark_changes(canvas, changed)
            else:
                self._draw_classes(canvas, rows)
                if changed:
                    mark_changes(canvas, changed, INK)
            for run, tag, colour in badges:
                if run[0] in rows:
                    canvas.badge(subjects.centre(canvas.positions, run), tag, colour)
                    canvas.keep_clear(subjects.elements(run))
        is_named = len(panels) == 1 and panels[0].name
        canvas.finish(f"{self.title}: {panels[0].name}" if is_named else self.title)

    def _panels(self, canvas: Canvas) -> list[Panel]:
        """Scenarios get a panel each where they would hide each other."""
        every, subjects = np.arange(len(self.table)), self.subjects
        if "scenario" not in self.table.column_names or not len(every):
            return [Panel("", every, self.always)]
        names, scenario = groups_of(self.table["scenario"])
        totals = [np.bincount(scenario, measure.values) for measure in self.measures]
        # The worst by each measure take turns.
        ranks = [np.where(one > 0, np.argsort(np.argsort(-one)), len(one)) for one in totals]
        chosen = np.sort(np.argsort(np.min(ranks, axis=0), kind="stable")[:MOST_PANELS])
        changed = [self.scenarios.get(str(names[at]), self.always) for at in chosen]
        are_several = isinstance(subjects, OfScenarios) and len(names) > 1
        if are_several and not overlap(filter(None, changed)):
            return [Panel("", every)]
        if len(chosen) < len(names):
            canvas.notes.append(f"The {len(chosen)} of {len(names):,} scenarios that matter most")
        return [
            Panel("" if names[at] is None else short(names[at]), every[scenario == at], one)
            for at, one in zip(chosen, changed, strict=True)
        ]

    def _title_of(self, panel: Panel) -> str:
        cut = sum(one.values[panel.rows].sum() for one in self.measures if one.column == CUT_OFF)
        return f"{panel.name}: {amount(cut)} cut off" if cut else panel.name

    def _mark_sources(self, canvas: Canvas) -> None:
        canvas.sources(self.sources)
        if len(self.facilities):
            size = float(np.clip(60 / len(self.facilities) ** 0.5, 4, 13)) * canvas.scale
            style = canvas.dots(self.facilities, FACILITY, size, 5.6, marker="P")
            canvas.sidebar.key("facility", **style)
            canvas.keep_clear(Elements(vertices=self.facilities))

    def _draw_classes(self, canvas: Canvas, rows: Array) -> None:
        subjects, drawn = self.subjects, list[Class]()
        is_here = np.zeros(len(self.table), bool)
        is_here[rows] = True
        for measure in self.measures:
            classes = [one._replace(rows=one.rows[is_here[one.rows]]) for one in measure.classes]
            for one in classes:
                plain = one.rows
                for inner in drawn:  # such as a link that both lengthens trips and cuts some off
                    if len(both := np.intersect1d(one.rows, inner.rows)):
                        plain = np.setdiff1d(plain, both)
                        subjects.draw(canvas, one._replace(rows=both), inner)
                style = subjects.draw(canvas, one._replace(rows=plain))
                if one.label:
                    canvas.sidebar.key(self._label(canvas, one), measure.heading, **style)
            if drawn and np.minimum(self.measures[0].values, measure.values)[rows].any():
                rimmed = _rimmed(subjects, classes[len(classes) // 3].colour, drawn[-1].colour)
                canvas.sidebar.key("with detours too", measure.heading, **rimmed)
            drawn += classes
        if isinstance(subjects, OfPlaces):
            subjects.explain_sizes(canvas)
            if canvas.n_panels == 1:
                what = "how many are" if subjects.volumes is None else "the volume"
                canvas.notes.append(f"In brackets: {what} in each class")

    def _label(self, canvas: Canvas, one: Class) -> str:
        """Tell how many are in a class of places."""
        if isinstance(self.subjects, OfPlaces) and canvas.n_panels == 1:
            return f"{one.label} ({amount(self.subjects.volume(one.rows))})"
        return one.label


def _rimmed(subjects: Subjects, rim: str, inside: str) -> Style:
    if isinstance(subjects, OfVertices):
        return {"color": inside, "marker": "o", "mec": rim, "mew": 1.5, "linestyle": "none"}
    stroke = withStroke(linewidth=5, foreground=rim)
    return {"color": inside, "linewidth": 2, "path_effects": [stroke]}
