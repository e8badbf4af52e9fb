"""The cells of a file or table of closures, by the role that their column plays."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from .._base.arrow import plain, text_array
from .._base.errors import InputError, InputTypeError, show, warn
from .._labels import Column, Place
from .._tabular.dialect import Match
from .._tabular.names import core, first_of, fold, position, refuse_twins
from .._tabular.sheet import open_sheet
from .._tabular.unpack import open_input
from .query_columns import LinkNames

_BATCH_BYTES = 1 << 24
_EXPECTED = "link, or u and v, or vertex, and perhaps scenario"
_CLOSED = "", "closed", "avoid", "failed", "removed"
_SCENARIO_WORDS = "scenario", "contingency", "case", "closure", "event"
# Folded, the more trusted first.
_SCENARIO = [word + end for word in _SCENARIO_WORDS for end in ("", "id", "name")]
_LINK = [prefix + noun for prefix in _CLOSED for noun in ("link", "links")]
_LINK_ID = [prefix + noun for prefix in _CLOSED for noun in ("linkid", "edgeid")]
_VERTEX = [
    prefix + noun
    for prefix in _CLOSED
    for noun in ("vertex", "node", "vertexid", "nodeid", "vertices", "nodes")
]
_ENDS = ("u", "v"), ("from", "to"), ("source", "target"), ("src", "dst"), ("tail", "head")


class ScenarioCells(NamedTuple):
    cells: dict[str, Column]  # some of scenario, link, u and v, key, and vertex
    place: Place
    is_typed: bool


def scenario_cells(data: Any, own: LinkNames, encoding: str | None) -> Iterator[ScenarioCells]:
    """Yield at least one batch."""
    if not isinstance(data, str | os.PathLike):
        yield _table_cells(data, own)
        return

    def recognise(names: list[str]) -> Match:
        found = _roles(names, own).keys()
        return Match.SURE if found & {"link", "u", "vertex"} else Match.NO

    with open_input(data) as source:
        sheet = open_sheet(source, recognise, encoding)
        roles = _checked_roles(sheet.names, own, sheet.where)
        for columns, place in sheet.batches(_BATCH_BYTES):
            cells = {role: columns[at] for role, at in roles.items()}
            yield ScenarioCells(cells, place, sheet.is_typed)


def _table_cells(table: Any, own: LinkNames) -> ScenarioCells:
    names = table if isinstance(table, Mapping) else getattr(table, "column_names", None)
    names = getattr(table, "columns", None) if names is None else names
    if names is None:
        raise InputTypeError(
            f"closures are a path or a table with the columns {_EXPECTED}; "
            f"not a {type(table).__name__}"
        )
    names = list(names)
    roles = _checked_roles(list(map(str, names)), own, "closures")
    cells = {role: _arrow_cells(table[names[at]], names[at]) for role, at in roles.items()}
    if len(set(map(len, cells.values()))) > 1:
        raise InputError("closures: the columns differ in length")
    return ScenarioCells(cells, "closures, row {}".format, True)


def _arrow_cells(values: Any, name: Any) -> pa.Array:
    """Labels that Arrow cannot hold become text, as they do in a result."""
    if isinstance(values, str) or not hasattr(values, "__len__"):
        raise InputTypeError(f"closures: {show(name)} is {show(values)}, not a column")
    try:
        is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
        cells = plain(values if is_arrow else pa.array(values, from_pandas=True))
        if is_arrow or not pa.types.is_nested(cells.type):
            return cells
    except (pa.ArrowException, OverflowError):
        pass
    return text_array("" if _is_missing(value) else str(value) for value in values)


def _is_missing(value: Any) -> bool:
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ == "NAType"


def _roles(names: list[str], own: LinkNames) -> dict[str, int]:
    folded, cores = [fold(name) for name in names], [core(name) for name in names]
    link = position(names, own.link) if own.link else None
    if link is None or "link" in folded:
        link = first_of(folded, _LINK if own.are_row_numbers else _LINK + _LINK_ID)
    ends = [(position(names, own.u), position(names, own.v))] if own.u and own.v else []
    ends += [(first_of(cores, [u]), first_of(cores, [v])) for u, v in _ENDS]
    u, v = next((pair for pair in ends if None not in pair), (None, None))
    key = None if u is None else position(names, own.key or "key")
    found = {"link": link, "u": u, "v": v, "key": key}
    rest = ["" if at in found.values() else name for at, name in enumerate(folded)]
    found |= {"vertex": first_of(rest, _VERTEX), "scenario": first_of(rest, _SCENARIO)}
    return {role: at for role, at in found.items() if at is not None}


def _checked_roles(names: list[str], own: LinkNames, where: str) -> dict[str, int]:
    roles = _roles(names, own)
    others = [name for at, name in enumerate(names) if at not in roles.values()]
    ids = [name for name in others if fold(name) in _LINK_ID]
    is_half = "u" not in roles and {"u", "v"} & set(map(fold, others))
    if is_half or not roles.keys() & {"link", "u", "vertex"}:
        found = show(names) if names else "no header"
        hint = "; this graph's links have row numbers, not ids (see link_id)" if ids else ""
        raise InputError(f"{where}: expected the columns {_EXPECTED}; found {found}{hint}")
    refuse_twins([fold(name) for name in names], roles.values(), where)
    if ids and not roles.keys() & {"link", "u"}:
        warn(f"{where}: {show(ids[0])} closes nothing, as this graph's links have row numbers")
    if "scenario" not in roles and (near := [x for x in others if fold(x).startswith("scen")]):
        warn(f"{where}: all rows are closed at once, as {show(near[0])} is not named 'scenario'")
    return roles
