"""Long tables: a row for each origin and destination, or for each vertex, with its volume."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, show
from ..._labels import flat_column
from ..._labels.columns import to_objects
from ..._readers.link_table.ends import named_ends
from ..._tabular.dialect import Match
from ..._tabular.names import VERTEX_COLUMNS, first_of, fold, refuse_twins
from .cells import Cells, numbers_in, volumes_in
from .zones import Zones

_FILLER = "zones?|taz|centroids?|nodes?|vertex|ids?|number|no|nr|code|name"
_PAIRS = (
    *(("origin", "destination"), ("origins", "destinations"), ("origin", "dest")),
    *(("orig", "dest"), ("o", "d"), ("from", "to"), ("source", "target"), ("s", "t"), ("i", "j")),
)
_PLACES = (*VERTEX_COLUMNS[1:6], "zone", "zoneid", "taz", "origin", *VERTEX_COLUMNS)
_VOLUMES = (
    *("volume", "volumes", "vol", "trips", "demand", "flow", "flows", "count", "total"),
    *("passengers", "vehicles", "population", "pop", "people", "residents", "weight", "value"),
)
# No guess takes these for volumes.
_OTHER = re.compile(r"(.*id|.*index.*|unnamed\d+|row|length|cost|dist(ance)?|.*time|year|[xy]|)")


def recognise(names: list[str]) -> Match:
    if any(_bare(name) in _VOLUMES for name in names):
        return Match.SURE
    is_known = named_pair(names) or first_of([fold(name) for name in names], _PLACES) is not None
    return Match.LIKELY if is_known else Match.NO


def names_trips(names: Sequence[Any]) -> bool:
    """Tell whether a header is surely that of a long table; a matrix may have zones i and j."""
    return any(_bare(name) in _VOLUMES for name in names) and named_pair(names) is not None


def named_pair(names: Sequence[Any]) -> tuple[int, int] | None:
    """Find the columns of origins and of destinations."""
    for filler in "", _FILLER:
        cores = [re.sub(f"^({filler})+|({filler})+$", "", fold(name)[:100]) for name in names]
        for origin, destination in _PAIRS:
            if origin in cores and destination in cores:
                return cores.index(origin), cores.index(destination)
    return named_ends(names)


def between_pairs(cells: Cells, zones: Zones) -> tuple[Array, Array, Array]:
    if cells.form == "tuples" and len(cells.columns) == 2:
        cells = _with_pairs_split(cells)
    expected = "origin, destination and volume, or a square matrix"
    *ends, volume = _positions(cells, named_pair(cells.names), 2, expected)
    origins, destinations = (zones.find(cells.columns[at], cells.place) for at in ends)
    zones.warn_if_unsure(origins, destinations)
    return origins, destinations, _volumes(cells, volume)


def at_vertices(cells: Cells, zones: Zones) -> tuple[Array, Array]:
    n = zones.graph.n_vertices
    if cells.form == "array" and len(cells.columns) == 1:
        if cells.n_rows != n:
            raise InputError(f"demand has {cells.n_rows:,} volumes for {n:,} vertices")
        return np.arange(n), _volumes(cells, 0)
    named = first_of([fold(name) for name in cells.names], _PLACES)
    vertex, volume = _positions(cells, None if named is None else [named], 1, "vertex and volume")
    return zones.find(cells.columns[vertex], cells.place), _volumes(cells, volume)


def _positions(cells: Cells, ends: Sequence[int] | None, n_ends: int, expected: str) -> list[int]:
    """Return the positions of the columns of vertices, and last that of the volumes."""
    names, width = cells.names, len(cells.columns)
    if not width:
        raise InputError(f"{cells.where} is empty; expected {expected}")
    if not names:
        if width == n_ends + 1:
            return list(range(width))
        found = f"{cells.n_rows:,} row(s) of {width:,} cell(s), without a header"
        raise InputError(f"{cells.where}: expected {expected}; found {found}")
    others = [at for at in range(width) if at not in (ends or ())]
    volumes = [at for at in others if _bare(names[at]) == "volume"]
    volumes = volumes or [at for at in others if _bare(names[at]) in _VOLUMES]
    if ends is None:
        if width > n_ends + 1:
            others = [at for at in others if fold(names[at]) not in ("", "indexlevel0", "unnamed0")]
        volumes = volumes or [at for at in others[-1:] if not _OTHER.fullmatch(fold(names[at]))]
        ends = [at for at in others if at not in volumes]
    else:
        volumes = volumes or [at for at in others if not _OTHER.fullmatch(fold(names[at]))]
    if len(ends) != n_ends:
        raise InputError(f"{cells.where}: expected {expected}; found the columns {show(names)}")
    refuse_twins(names, [*ends, *volumes], cells.where)
    if len(volumes) != 1:
        found = f"among {show([names[at] for at in volumes] or names)}"
        raise InputError(f"{cells.where}: cannot tell the volumes {found}; name a column 'volume'")
    return [*ends, *volumes]


def _bare(name: Any) -> str:
    """Fold a name, without a unit as in "Volume (veh/h)"."""
    return fold(re.sub(r"[(\[].*", "", str(name)))


def _volumes(cells: Cells, at: int) -> Array:
    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{cells.place(row)}: the volume {problem}")

    cells.doubt_points(cells.columns[at])
    return volumes_in(numbers_in(cells.columns[at], complain), complain)


def _with_pairs_split(cells: Cells) -> Cells:
    """Turn rows ((origin, destination), volume), which a dict has, into triples."""
    pairs, volumes = cells.columns
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        return cells
    ends = [flat_column(to_objects(pair[end] for pair in pairs), cells.place) for end in (0, 1)]
    return Cells([], [*ends, volumes], cells.place, cells.where, cells.form)
