"""The lists of the greatest values, which stand beside a map."""

from collections.abc import Sequence
from itertools import count
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..elements import Changed
from .canvas import Canvas
from .captions import amount, short
from .measures import CUT_OFF, Measure, groups_of
from .sidebar import INK
from .subjects import OfPlaces, OfScenarios, OfVertices, Subjects

_WHO = {"increase": "farther", "decrease": "nearer"}


class Panel(NamedTuple):
    name: str
    rows: Array
    changed: Changed | None = None


def list_greatest(
    canvas: Canvas,
    table: pa.Table,
    subjects: Subjects,
    measures: Sequence[Measure],
    panels: Sequence[Panel],
    top: int,
) -> list[tuple[Array, str, str]]:
    """Fill the sidebar, and return the rows, the text and the colour of each badge for the map.

    The first list has `top` lines, and any others half as many.
    """
    canvas.sidebar.marker = "s" if isinstance(subjects, OfVertices) else "o"
    if isinstance(subjects, OfPlaces) and len(panels) > 1:
        _compare(canvas, subjects, measures, panels)
        return []
    amounts, more = [measure.values for measure in measures], {"cause"} & set(table.column_names)
    parts = [panel.rows[np.any([x[panel.rows] > 0 for x in amounts], axis=0)] for panel in panels]
    rows = np.concatenate(parts)
    amounts += [groups_of(table[name])[1] for name in more]
    lines = np.concatenate([subjects.list_lines(canvas.graph, part, amounts) for part in parts])
    are_tagged = not (isinstance(subjects, OfScenarios) and panels[0].changed)  # or else titled
    if len(panels) > 1 and are_tagged:
        more = {"scenario"}
    if {"group", "disconnected"} <= set(table.column_names):
        more, lines = {"group"}, _by_group(table["group"], rows, lines)
    firsts, badges, most = np.unique(lines), [], top
    alphabets = map(str, count(1)), ascii_uppercase, ascii_lowercase
    for measure, tags in zip(measures, alphabets, strict=False):
        worst = firsts[np.argsort(-measure.values[firsts], kind="stable")[:most]]
        if not measure.ranking or not len(worst := worst[measure.values[worst] > 0]):
            continue
        highest, listed = max(measure.classes, key=lambda one: one.grade), []
        colour = INK if highest.is_in_proportion else highest.colour
        for first, tag in zip(worst.tolist(), tags, strict=False):
            run = rows[lines == first]
            badges += [(run, tag, colour)] * are_tagged
            cells = [table[name][first].as_py() for name in more]
            words = *subjects.words(canvas.graph, run), *(short(x) * (x is not None) for x in cells)
            listed.append([tag * are_tagged, *words, measure.text(measure.values[first])])
        names = [*subjects.headings, *more, measure.column]
        if isinstance(subjects, OfPlaces) and measure.column == CUT_OFF:  # which is the volume
            names, listed = names[:-1], [cells[:-1] for cells in listed]
        canvas.sidebar.ranking(measure.ranking, [colour], names, listed)
        most = (top + 1) // 2
    return badges


def _compare(
    canvas: Canvas, places: OfPlaces, measures: Sequence[Measure], panels: Sequence[Panel]
) -> None:
    """List how many each scenario affects."""
    measures = [one for one in measures if one.values.any() and one.column in (CUT_OFF, *_WHO)]
    rows = [
        ["", name, *(amount(places.volume(rows[one.values[rows] > 0])) for one in measures)]
        for name, rows, _ in panels
    ]
    if measures:
        names = ["scenario", *(_WHO.get(one.column, one.column) for one in measures)]
        canvas.sidebar.ranking("How many are affected", [], names, rows)


def _by_group(column: pa.ChunkedArray, rows: Array, lines: Array) -> Array:
    """Links that fail together share a line."""
    names, group = groups_of(column)
    first = np.full(len(names), len(column))
    np.minimum.at(first, group[rows], rows)
    is_alone = np.array([name is None for name in names], bool)
    return np.where(is_alone[group[rows]], lines, first[group[rows]])
