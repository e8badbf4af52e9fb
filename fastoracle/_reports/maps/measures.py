"""What a map shows of each kind of table. A table is known by its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import plain, to_numpy
from ..._base.errors import InputError, show
from ..._graphs.inner import InnerGraph
from ..._tabular.opening import load_table
from .captions import amount, short
from .classes import BLUES, GREENS, WARM, Class, graded, in_proportion, of_capacity
from .subjects import OfLinks, OfPlaces, OfScenarios, Subjects

CUT_OFF = "cut off"
_KEYS = "link", "u", "v", "vertex", "target", "scenario"
_FLOWS = "forward", "backward", "worst", "forward_after", "backward_after"
FLOW, NO_ROUTE, AS_BEFORE = "#2a6fb5", "#7d828a", "#bcd3c3"


@dataclass(frozen=True, eq=False)
class Measure:
    """An amount for each row, of which only the positive are drawn."""

    heading: str  # in the legend
    values: Array
    classes: list[Class]
    ranking: str = ""  # the title of the list of its greatest; empty for no list
    column: str = ""  # what that list calls the amount
    text: Callable[[float], str] = lambda value: amount(value, 4)

    @classmethod
    def of(cls, heading: str, values: Array, colours: Sequence[str], *listed: str) -> "Measure":
        return cls(heading, values, graded(values, colours), *listed)  # type: ignore[arg-type]


def measures_of(
    graph: InnerGraph, table: pa.Table, subjects: Subjects, column: str | None, unit: str
) -> tuple[str, list[Measure]]:
    """Return a title, and what to draw."""
    names, unit = set(table.column_names), unit or "distance"
    if column is not None:
        return short(column), _own(table, column)
    if names >= {"total_increase", "disconnected"}:
        return _impact(table, subjects, unit)
    if isinstance(subjects, OfPlaces):
        return _places(table, subjects, unit)
    if isinstance(subjects, OfLinks):
        if names >= {"length", "detour"}:
            return "The way round each link", _detours(table, unit)
        if names >= {"forward", "backward"}:
            return _flows(graph, table, subjects.links)
        if "trip" in names:
            _, first, counts = np.unique(subjects.links, return_index=True, return_counts=True)
            return "The routes of the trips", [
                _by_width("Trips", np.bincount(first, counts, len(table)))
            ]
    numeric = [
        field.name
        for field in table.schema
        if field.name not in (*_KEYS, graph.links.names.link)
        and (pa.types.is_integer(field.type) or pa.types.is_floating(field.type))
    ]
    if len(numeric) == 1:
        return short(numeric[0]), _own(table, numeric[0])
    raise InputError(
        "a map shows a table from impact, detours, flows, access, affected or routes, or the "
        f"column= that you name, and closures go in closures=; "
        f"this one has the columns {show(table.column_names)}"
    )


def numbers(table: pa.Table, name: str) -> Array:
    """Return a column as floats, with NaN for an empty cell."""
    if name not in table.column_names:
        raise InputError(f"no column is called {show(name)}; there are {show(table.column_names)}")
    values = load_table(table, "the result").numbers(
        table.column_names.index(name), f"value of {show(name)}"
    )
    if (marker := f"{name}_is_infinite") in table.column_names:  # as GeoJSON is written
        return np.where(table[marker].fill_null(False).to_numpy(), np.inf, values)
    return values


def _impact(table: pa.Table, subjects: Subjects, unit: str) -> tuple[str, list[Measure]]:
    increase, cut = (_positive(numbers(table, name)) for name in ("total_increase", "disconnected"))
    whom = "Pairs" if pa.types.is_integer(table["disconnected"].type) else "Demand"
    heading = f"{whom} cut off"
    if "stranded" in table.column_names:  # those who start or end at a closed vertex
        cut, heading = cut + _positive(numbers(table, "stranded")), f"{heading} or stranded"
    measures = [
        Measure.of(f"Total increase in {unit}", increase, WARM, "Worst detours", "increase"),
        Measure.of(heading, cut, BLUES, "Worst cuts", CUT_OFF),
    ]
    if "total_decrease" in table.column_names:
        decrease = _positive(numbers(table, "total_decrease"))
        measures += [
            Measure.of(f"Total decrease in {unit}", decrease, GREENS, "Best gains", "decrease")
        ]
    if isinstance(subjects, OfScenarios):
        return "What each scenario costs", measures
    return f"What the failure of each {subjects.noun} costs", measures


def _detours(table: pa.Table, unit: str) -> list[Measure]:
    length, detour = numbers(table, "length"), numbers(table, "detour")
    cut, extra = np.isinf(detour) & np.isfinite(length), _increase(length, detour)
    return [
        Measure.of(f"Extra {unit}", extra, WARM, "Worst detours", "increase"),
        Measure("Cuts", cut * 1.0, [Class(np.flatnonzero(cut), "no way round", BLUES[1], 0.3)]),
    ]


def _places(table: pa.Table, places: OfPlaces, unit: str) -> tuple[str, list[Measure]]:
    before, after, names = numbers(table, "before"), numbers(table, "after"), table.column_names
    volumes = np.ones(len(table)) if places.volumes is None else places.volumes
    longer, shorter = _increase(before, after), _increase(after, before)
    was, stays = np.isfinite(before), np.isfinite(after)
    states = [
        Class(np.flatnonzero(rows), label, colour, grade)
        for rows, label, colour, grade in (
            (was & ~stays, "cut off", BLUES[2], 1.5),
            (~was & stays, "newly reached", GREENS[3], 1.5),
            (~was & ~stays, "no route to begin with", NO_ROUTE, -0.5),
            (was & stays & (longer + shorter == 0), "as before", AS_BEFORE, -0.5),
        )
        if rows.any()
    ]
    title = "Access to the nearest facility" if "facility_after" in names else "Who is affected"
    if "facility_after" in names and "link" in names:
        title += ", if each place's worst link fails"
    listed = "Largest places cut off" * (places.volumes is not None)
    return title, [
        Measure("Access", (was & ~stays) * volumes, states, listed, CUT_OFF),
        Measure.of(f"Increase in {unit}", longer, WARM, "Worst detours", "increase"),
        Measure.of(f"Decrease in {unit}", shorter, GREENS, "Best gains", "decrease"),
    ]


def _flows(graph: InnerGraph, table: pa.Table, links: Array) -> tuple[str, list[Measure]]:
    names = table.column_names
    flow = numbers(table, "forward") + numbers(table, "backward")
    if "forward_after" in names:
        after = numbers(table, "forward_after") + numbers(table, "backward_after")
        flow, after = (_with_mirrors(graph, table, links, values) for values in (flow, after))
        return "Where the traffic moves", [
            Measure.of("Gain in flow", _increase(flow, after), WARM, "Greatest gains", "gain"),
            Measure.of("Loss in flow", _increase(after, flow), BLUES, "Greatest losses", "loss"),
        ]
    titles = {
        "worst_utilisation": "The utilisation of each link in its worst case",
        "worst": "The flow on each link in its worst case",
        "utilisation": "The utilisation of each link",
    }
    if name := next((name for name in titles if name in names), None):
        return titles[name], _own(table, name)
    flow = _with_mirrors(graph, table, links, flow)
    return "Where the traffic goes", [_by_width("Flow", flow)]


def _with_mirrors(graph: InnerGraph, table: pa.Table, links: Array, flow: Array) -> Array:
    """Give both of two mirrored rows the flow of their whole street."""
    if (owner := graph.links.owner) is None:
        return flow
    streets = owner[links].astype(np.int64)
    if "scenario" in table.column_names:
        streets += len(owner) * groups_of(table["scenario"])[1]
    street = np.unique(streets, return_inverse=True)[1]
    return np.asarray(np.bincount(street, flow)[street])


def groups_of(column: pa.ChunkedArray) -> tuple[list[object], Array]:
    """Return the distinct values in the order of their first rows, and each row's place in them."""
    encoded = plain(column).dictionary_encode(null_encoding="encode")
    return encoded.dictionary.to_pylist(), to_numpy(encoded.indices, np.int32).astype(np.int64)


def _own(table: pa.Table, name: str) -> list[Measure]:
    values, heading = numbers(table, name), short(name)
    above, below = _positive(values), _positive(-values)
    if name in ("utilisation", "worst_utilisation", "utilisation_after"):
        percent = "{:,.0%}".format
        return [Measure("Of capacity", above, of_capacity(above), "Fullest", "load", percent)]
    if name in _FLOWS:
        return [_by_width("Flow", above)]
    infinite = Class(np.flatnonzero(above == np.inf), "infinite", "black", 0.6)
    above[infinite.rows] = 0
    high = Measure.of(heading, above, WARM, "Highest", heading)
    low = Measure.of(f"{heading}, below 0", below, BLUES, "Lowest", heading)
    return [
        replace(high, classes=[infinite] * bool(len(infinite.rows)) + high.classes),
        replace(low, text=lambda value: "\N{MINUS SIGN}" + amount(value, 4)),
    ]


def _by_width(heading: str, values: Array) -> Measure:
    values = _positive(values)
    return Measure(heading, values, in_proportion(values, FLOW), "Busiest", heading.lower())


def _increase(before: Array, after: Array) -> Array:
    """Return by how much `after` is greater where both are finite, rounding errors aside."""
    grows = np.isfinite(before) & np.isfinite(after) & (after > before * (1 + 1e-12))
    return np.asarray(np.subtract(after, before, out=np.zeros(len(grows)), where=grows))


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, 0.0)
