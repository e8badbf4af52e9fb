"""Query files, streamed in row order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import text_array, where
from .._base.errors import InputError, show, warn
from .._base.numbers import as_text
from .._labels import Labels, Place
from .dialect import Match
from .formulas import unguard
from .names import core, first_of, fold, refuse_twins
from .sheet import Batch, Sheet, open_sheet
from .unpack import FilePath, open_input
from .vertices import empty_cells, find_all, find_some, unguard_labels

# The names of each role's column, folded, the more trusted first.
_FAILED = ("", "avoid", "failed", "fail", "edge", "avoidedge", "failededge")
_NAMES = {
    "source": ("source", "s", "src", "origin", "from"),
    "target": ("target", "t", "dst", "destination", "dest", "to"),
    "u": tuple(prefix + "u" for prefix in _FAILED),
    "v": tuple(prefix + "v" for prefix in _FAILED),
    "vertex": (*(p + noun for noun in ("vertex", "node") for p in _FAILED[:4]), "x"),
}
_BY_POSITION = {
    2: ["source", "target"],
    3: ["source", "target", "vertex"],
    4: ["source", "target", "u", "v"],
}
_EXPECTED = "source,target and then u,v for a failed edge or vertex for a failed vertex"


@dataclass(frozen=True)
class QueryBatch:
    """A batch of queries as vertex numbers, with the rows that they came from."""

    table: pa.Table  # every batch of a file has the same schema
    source: Array
    target: Array
    u: Array | None  # in a row where no edge fails, both ends are the source
    v: Array | None
    vertex: Array | None  # NONE in a row where no vertex fails
    place: Place


def read_queries(
    path: FilePath, labels: Labels, *, batch_bytes: int, encoding: str | None = None
) -> Iterator[QueryBatch]:
    """Yield at least one batch, each from about `batch_bytes` of the file."""
    with open_input(path) as source:
        sheet = open_sheet(source, _is_header, encoding)
        names = sheet.names or _BY_POSITION.get(sheet.width, [])
        roles = _checked_roles(sheet, names)
        if _is_header(sheet.names) == Match.LIKELY and not sheet.is_typed:
            _question_header(sheet, labels)
        batches = (_queries(b, sheet, names, roles, labels) for b in sheet.batches(batch_bytes))
        yielded = False
        for queries in batches:
            if len(queries.source):
                yielded = True
                yield queries
        if not yielded:
            yield queries


def _roles(names: list[str]) -> dict[str, int]:
    cores = [core(name) for name in names]
    ends = ("u", "v") if {"u", "v"} <= set(cores) else ()  # "uid" on its own is no end of an edge
    words = "source", "target", "from", "to", "origin", "destination", "src", "dst", *ends
    folded = [word if word in words else fold(n) for n, word in zip(names, cores, strict=True)]
    found = {role: first_of(folded, wanted) for role, wanted in _NAMES.items()}
    return {role: at for role, at in found.items() if at is not None}


def _is_header(cells: list[str]) -> Match:
    if not {"source", "target"} <= _roles(cells).keys():
        return Match.NO
    return Match.SURE if "source" in map(fold, cells) else Match.LIKELY


def _checked_roles(sheet: Sheet, names: list[str]) -> dict[str, int]:
    if not sheet.width:
        raise InputError(f"{sheet.where} is empty; queries have the columns {_EXPECTED}")
    roles = _roles(names)
    if "u" in roles and "vertex" in roles and fold(names[roles["vertex"]]) == "x":
        del roles["vertex"]  # beside a failed edge, this is a coordinate
    if not _is_header(names) or ("u" in roles) != ("v" in roles):
        found = show(names) if names else f"{sheet.width} column(s) and no header"
        raise InputError(f"{sheet.where}: expected the columns {_EXPECTED}; found {found}")
    refuse_twins([fold(name) for name in names], roles.values(), sheet.where)
    others = [name for at, name in enumerate(names) if at not in roles.values()]
    if len(roles) == 2 and (others := [name for name in others if _may_be_failure(name)]):
        warn(f"{sheet.where}: nothing fails, as {show(others)} are not the columns u,v or vertex")
    return roles


def _question_header(sheet: Sheet, labels: Labels) -> None:
    if np.all(find_some(text_array(sheet.names), labels, str) != NONE):
        advice = "a header that starts with source,target settles it"
        warn(f"{sheet.where}: {show(sheet.names)} is read as the header, not a query ({advice})")


def _may_be_failure(name: str) -> bool:
    words = "fail", "avoid", "edge", "link", "remove", "block", "close"
    ends = "a", "b", "y", "1", "2", "from", "to", "src", "dst", "tail", "head", "start", "end"
    return core(name) in ends or any(word in fold(name) for word in words)


def _queries(
    batch: Batch, sheet: Sheet, names: list[str], roles: dict[str, int], labels: Labels
) -> QueryBatch:
    cells = {role: batch.columns[at] for role, at in roles.items()}
    if not sheet.is_typed:
        cells = {role: unguard_labels(column, labels) for role, column in cells.items()}
    gaps = {}
    if "u" in roles:
        gaps["u"] = gaps["v"] = empty_cells(cells["u"]) & empty_cells(cells["v"])
    if "vertex" in roles:
        gaps["vertex"] = empty_cells(cells["vertex"])
    if len(gaps) == 3 and (both := ~gaps["u"] & ~gaps["vertex"]).any():
        problem = "a query fails either an edge or a vertex, not both"
        raise InputError(f"{batch.place(int(both.argmax()))}: {problem}")
    found = {role: find_all(cells[role], labels, batch.place, gaps.get(role)) for role in roles}

    columns = batch.columns
    if not sheet.is_typed:
        vertices = {at: found[role] for role, at in roles.items()}
        columns = [
            _labelled(vertices[at], labels) if at in vertices else unguard(as_text(column))
            for at, column in enumerate(columns)
        ]
    source = found["source"]
    u, v = (np.where(gaps[end], source, found[end]) if end in roles else None for end in "uv")
    rows = pa.Table.from_arrays(columns, names)
    return QueryBatch(rows, source, found["target"], u, v, found.get("vertex"), batch.place)


def _labelled(vertices: Array, labels: Labels) -> pa.Array:
    """Return labels in the graph's own type, with null for NONE."""
    known = vertices != NONE
    if known.all():
        return labels.take_arrow(vertices)
    column = labels.take_arrow(np.where(known, vertices, 0))
    return where(known, column, pa.nulls(len(column), column.type))
