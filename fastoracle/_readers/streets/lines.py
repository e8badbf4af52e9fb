"""Lines without columns of vertices, joined where they meet, and what is doubtful about that."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, show, warn
from ..._graphs.components import component_sizes, components
from ..._graphs.edges import EdgeList
from ..._labels import RangeLabels
from ..._tabular.geometry import Geometry
from ..._tabular.names import fold
from ..._tabular.polylines import Polylines
from ..._tabular.table import Table
from ..options import Options
from .junctions import Gaps, Junctions, in_order_of_arrival
from .pieces import Pieces

# The levels at a line's two ends, as in F_ZLEV and T_ZLEV. A Shapefile may have cut the names.
_LEVEL = r"(z?lev(el?)?|zlvl|elev|grade(se\w*)?)"
_LEVEL_MARKS = ("f", "t"), ("from", "to"), ("start", "end"), ("ref", "nref")
_RAMP = 1e6  # and up: levels that no other line has
_SUSPECT_GAP = 0.5  # metres
_SUSPECT_SHARE = 0.01  # of a typical line's length


class Lines(NamedTuple):
    rows: EdgeList
    geometry: Geometry
    pieces: Pieces | None = None  # None if each row is one link
    used: tuple[int, ...] = ()  # the columns that were consulted, besides the geometry


def join_lines(table: Table, geometry: Geometry, options: Options) -> Lines:
    """Number the junctions from 0, in the order in which they come."""
    lines, n_rows = geometry.polylines, len(geometry.column)
    if not len(lines.row):
        raise InputError(f"{table.where} has no lines in column {show(geometry.name)}")
    rows, starts, stops = lines.row_ends()
    is_end = lines.is_end() if options.split else np.zeros(len(lines.points), bool)
    is_end[starts] = is_end[stops] = True
    levels = _level_columns(table)
    junctions = Junctions(geometry, is_end, _levels(lines, *levels.values()) if levels else None)
    vertex = junctions.vertex
    if options.tolerance:
        geometry.warn_of_unknown_unit("tolerance= is")
        gaps = junctions.gaps(options.tolerance, inner=bool(options.split))
        vertex = components(junctions.n_vertices, gaps.end, gaps.other)[vertex]
    is_junction = is_end | junctions.is_shared(vertex) if options.split else is_end
    number = np.zeros(len(vertex), np.int32)
    number[is_junction] = numbers = in_order_of_arrival(vertex[is_junction])
    is_first = np.diff(np.maximum.accumulate(numbers), prepend=-1) > 0
    coordinates = lines.points[np.flatnonzero(is_junction)[is_first], :2]
    tails, heads = np.zeros((2, n_rows), np.int32)
    tails[rows], heads[rows] = number[starts], number[stops]
    edges = EdgeList(RangeLabels(range(len(coordinates))), tails, heads, geometry.place)
    edges = replace(edges, coordinates=coordinates, crs=geometry.crs)
    edges = edges.noting(ends=_note(table, options, tuple(levels), junctions))
    pieces = None
    if options.split:
        cut, starts, stops = lines.cut(is_junction)
        pieces = Pieces.of(geometry, cut, number[starts], number[stops])
    else:
        _warn_of_loose_parts(geometry)
    sizes = component_sizes(len(coordinates), number[starts], number[stops])
    _warn_of_missed_junctions(table.where, sizes, _missed(junctions, geometry, vertex, options))
    return Lines(_without_missing(edges, geometry), geometry, pieces, tuple(levels))


def _without_missing(edges: EdgeList, geometry: Geometry) -> EdgeList:
    """Take the rows that have no line out of service."""
    missing = np.bincount(geometry.polylines.row, minlength=len(edges.tails)) == 0
    if missing.any():
        first = edges.place(int(missing.argmax()))
        warn(f"{first}: {np.sum(missing):,} row(s) have no line, and count as out of service")
    return replace(edges, closed=missing)


def _level_columns(table: Table) -> dict[int, Array]:
    """Return the levels at which rows start and end, by column. Levels are whole numbers."""
    folded = [fold(name) for name in table.names]
    for marks in _LEVEL_MARKS:
        found = [
            at for mark in marks for at, x in enumerate(folded) if re.fullmatch(mark + _LEVEL, x)
        ]
        with suppress(InputError):
            columns = {at: np.nan_to_num(table.numbers(at, "level")) for at in found}
            if len(found) == 2 and all(np.array_equal(x, np.rint(x)) for x in columns.values()):
                return columns
    return {}


def _levels(lines: Polylines, at_start: Array, at_stop: Array) -> Array:
    """Return each point's level. Between ends on different levels, a line meets nothing."""
    inner = np.where(at_start == at_stop, at_start, _RAMP + np.arange(len(at_start)))
    levels = lines.by_point(inner[lines.row])
    rows, starts, stops = lines.row_ends()
    levels[starts], levels[stops] = at_start[rows], at_stop[rows]
    return levels


def _note(table: Table, options: Options, levels: tuple[int, ...], junctions: Junctions) -> str:
    parts = ["where lines share a point" if options.split else "where the ends of lines meet"]
    if options.tolerance:
        parts.append(f"or where ends miss by at most {options.tolerance:g} m")
    if levels or junctions.n_flyovers:
        names = " and ".join(show(table.name_of(at)) for at in levels) or "Z"
        parts.append(f"but not at {junctions.n_flyovers:,} point(s) on another level by {names}")
    return ", ".join(parts)


def _warn_of_loose_parts(geometry: Geometry) -> None:
    if len(split := np.flatnonzero(np.bincount(geometry.polylines.row) > 1)):
        warn(
            f"{len(split):,} line(s) have parts that do not join end to end, the first at "
            f"{geometry.place(split[0])}; each is one link, from its first point to its last "
            "(split=True makes a link of each part)"
        )


class _Missed(NamedTuple):
    """Junctions that options which the caller left open would add."""

    n_shared: int
    gaps: Array  # metres
    untried: list[str]
    n_flyovers: int


def _missed(junctions: Junctions, geometry: Geometry, vertex: Array, options: Options) -> _Missed:
    untried = [f"{name}=" for name in ("split", "tolerance") if getattr(options, name) is None]
    n_shared, metres = 0, np.zeros(0)
    if options.split is None:
        n_shared = len(np.unique(vertex[junctions.is_shared(vertex)]))
    if options.tolerance is None:
        with suppress(InputError):  # lines so dense that nearness is no sign of a gap
            gaps = _suspect_gaps(junctions, geometry, inner=options.split is not False)
            metres = gaps.metres
            if options.split is None:
                n_shared += int(np.sum(~np.isin(gaps.other, vertex[junctions.is_end])))
    return _Missed(n_shared, metres, untried, junctions.n_flyovers)


def _suspect_gaps(junctions: Junctions, geometry: Geometry, *, inner: bool) -> Gaps:
    """Find gaps that are tiny beside the lines, and that no short line spans."""
    lines = geometry.polylines
    _, starts, stops = lines.row_ends()
    every = len(starts) // 1000 + 1
    first, last = (geometry.in_metres(lines.points[at[::every], :2]) for at in (starts, stops))
    typical = float(np.median(np.nan_to_num(np.linalg.norm(first - last, axis=1))))
    gaps = junctions.gaps(min(_SUSPECT_GAP, _SUSPECT_SHARE * typical) or 1e-9, inner=inner)

    def pairs(u: Array, v: Array) -> Array:
        return np.asarray(np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v))

    near, once = np.unique(pairs(gaps.end, gaps.other), return_index=True)
    once = once[~np.isin(near, pairs(junctions.vertex[starts], junctions.vertex[stops]))]
    return Gaps(*(column[once] for column in gaps))


def _warn_of_missed_junctions(where: str, sizes: Array, missed: _Missed) -> None:
    facts, advice = [], []
    if len(sizes) > 1:
        facts.append(
            f"fall into {len(sizes):,} pieces, the largest with {sizes.max():,} of "
            f"{sizes.sum():,} vertices"
        )
    if missed.n_shared:
        facts.append(f"touch without a junction at {missed.n_shared:,} inner point(s)")
        advice.append("split=True joins them there, and split=False does not")
    if len(missed.gaps):
        facts.append(f"miss each other narrowly in {len(missed.gaps):,} place(s)")
        enough = float(f"{1.1 * missed.gaps.max():.2g}")
        advice.append(f"tolerance={enough} closes those gaps, and tolerance=0 does not")
    if not facts:
        return
    if len(sizes) > 1:
        if unnamed := [name for name in missed.untried if name not in "".join(advice)]:
            advice.append(f"{' and '.join(unnamed)} can join more")
        if missed.n_flyovers:
            advice.append(f"levels or Z keep {missed.n_flyovers:,} point(s) apart")
        advice.append("columns= names columns of vertices")
    warn(f"{where}: joined where they meet, the lines {', and '.join(facts)} ({'; '.join(advice)})")
