"""The tables that set fastoracle beside a contraction hierarchy, from the benchmarks' own code."""

import sys
from time import perf_counter

import fastoracle as fo

from . import closing
from .common import sources_of
from .markdown import duration, gain, size, table
from .overlay import Comparison, Figures
from .roads import road_named, title_of

_MEASURES = {
    "failure": "A trip of a batch, without one edge of its route",
    "unchanged": "A trip of a batch, with nothing changed",
    "ready": "Ready to answer",
    "nbytes": "Memory",
    "new_weights": "All weights new",
}
_CLOSURES = "Two in turn", "Two, one off the route", "Five on the route", "An area", "100 anywhere"
_LAYOUTS = "Hubs", "Overlay", "One source"


def against_cch(graphs: list[str]) -> str:
    single: dict[str, list[list[str]]] = {measure: [] for measure in _MEASURES}
    several: list[list[str]] = []
    for name in graphs:
        figures, closures = _measure(road_named(name))
        print(name, figures, closures, file=sys.stderr)  # a whole run is long
        for measure, rows in single.items():
            rows.append([title_of(name), *_cells(measure, figures)])
        several += [
            [title_of(name), layout, *row] for layout, row in zip(_LAYOUTS, closures, strict=True)
        ]
    header = ["Graph", "Hubs", "Overlay", "CCH", "Overlay over CCH"]
    texts = [table(_MEASURES[measure], header, rows) for measure, rows in single.items()]
    header = ["Graph", "Layout", *_CLOSURES]
    return "\n".join(
        [*texts, table("A trip under its own closure, and the gain on CCH", header, several)]
    )


def _measure(graph: fo.Graph) -> tuple[list[Figures], list[list[str]]]:
    both = Comparison(graph)
    started = perf_counter()
    hubs = fo.build(graph, layout="hubs", threads=1, progress=False)
    figures = [
        both.measure(hubs, perf_counter() - started, both.ours.new_weights),
        both.ours,
        both.theirs,
    ]
    oracles = hubs, both.overlay, fo.build(graph, sources_of(graph, 1))
    return figures, [
        [
            f"{duration(found['microseconds'] / 1e6)}, {gain(found['cch'])}"
            for found in kinds.values()
        ]
        for kinds in closing.measure(oracles, both.overlay, both.cch)
    ]


def _cells(measure: str, figures: list[Figures]) -> list[str]:
    hubs, ours, theirs = (getattr(found, measure) for found in figures)
    spell = size if measure == "nbytes" else duration
    first = "as the overlay" if measure == "new_weights" else spell(hubs)
    return [first, spell(ours), spell(theirs), f"{ours / theirs:.2f}"]
