"""Query files, streamed in row order."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from .._base.arrow import text_array, where
from .._base.errors import FastOracleError, InputError, show, warn
from .._base.numbers import as_text
from .._labels import Column, Labels, Place
from .._tabular.dialect import Match
from .._tabular.formulas import unguard
from .._tabular.names import fold
from .._tabular.sheet import Batch, Sheet, open_sheet
from .._tabular.unpack import FilePath, open_input
from .query_columns import BY_POSITION, Evidence, LinkNames, check_header, find_roles, is_header
from .vertices import empty_cells, find_all, find_some, unguard_labels

_SAMPLE = 100  # rows that show what a column holds
_ALONE = "vertex", "link"  # failures that take one cell


@dataclass(frozen=True)
class QueryBatch:
    """A batch of queries as vertex and link numbers, with the rows that they came from."""

    table: pa.Table  # every batch of a file has the same schema
    source: Array
    target: Array
    u: Array | None  # in a row where no edge fails, both ends are the source
    v: Array | None
    vertex: Array | None  # NONE in a row where no vertex fails
    link: Array | None  # likewise
    key: Column | None  # cells that tell links with the ends u and v apart
    place: Place


def read_queries(
    path: FilePath,
    labels: Labels,
    *,
    batch_bytes: int,
    encoding: str | None = None,
    links: LinkNames | None = None,
) -> Iterator[QueryBatch]:
    """Yield at least one batch, each from about `batch_bytes` of the file."""
    with open_input(path) as source:
        sheet = open_sheet(source, is_header, encoding)
        names = sheet.names or BY_POSITION.get(sheet.width, [])
        check_header(names, sheet.width, sheet.where)
        if is_header(sheet.names) == Match.LIKELY and not sheet.is_typed:
            _question_header(sheet, labels)
        batches = sheet.batches(batch_bytes)
        first = next(batches)
        while not len(first.columns[0]) and (later := next(batches, None)):
            first = later
        if not sheet.names:
            _refuse_half_a_header(first, labels, sheet.where)
        ids = labels if links is None else links.ids
        evidence = Evidence(partial(_all_known, first, labels), partial(_all_known, first, ids))
        roles = find_roles(names, sheet.where, links, evidence)
        known = {role: ids if role == "link" else labels for role in roles if role != "key"}
        for batch in chain([first], (batch for batch in batches if len(batch.columns[0]))):
            yield _queries(batch, sheet.is_typed, names, roles, known)


def _question_header(sheet: Sheet, labels: Labels) -> None:
    if np.all(find_some(text_array(sheet.names), labels, str) != NONE):
        advice = "a header that starts with source,target settles it"
        warn(f"{sheet.where}: {show(sheet.names)} is read as the header, not a query ({advice})")


def _refuse_half_a_header(batch: Batch, labels: Labels, where: str) -> None:
    """A header that lacks the source or the target would pass for a query of unknown vertices."""
    cells = [cell or "" for column in batch.columns for cell in as_text(column[:1]).to_pylist()]
    if any(fold(cell) in ("source", "target") and labels.find_one(cell) is None for cell in cells):
        check_header(cells, len(cells), where)


def _all_known(batch: Batch, labels: Labels, at: int) -> bool:
    cells = batch.columns[at][:_SAMPLE]
    try:
        found = find_some(cells, labels, batch.place)[~empty_cells(cells)]
    except FastOracleError:  # they are no labels at all, such as dates
        return False
    return bool(len(found) and np.all(found != NONE))


def _queries(
    batch: Batch, is_typed: bool, names: list[str], roles: dict[str, int], known: dict[str, Labels]
) -> QueryBatch:
    cells = {role: batch.columns[roles[role]] for role in known}
    if not is_typed:
        cells = {role: unguard_labels(cells[role], known[role]) for role in known}
    gaps, found = _gaps(cells, batch.place), {}
    for role, labels in known.items():
        noun = "link" if role == "link" else "vertex"
        found[role] = find_all(cells[role], labels, batch.place, gaps.get(role), noun)

    columns = batch.columns
    if not is_typed:
        # Beside u and v, the cells of a link may hold anything.
        typed = {roles[role]: role for role in known if role != "link" or "u" not in roles}
        columns = [
            _labelled(found[role], known[role])
            if (role := typed.get(at, ""))
            else unguard(as_text(column))
            for at, column in enumerate(columns)
        ]
    rows, source = pa.Table.from_arrays(columns, names), found["source"]
    u, v = (np.where(gaps[end], source, found[end]) if end in roles else None for end in "uv")
    key = batch.columns[roles["key"]] if "key" in roles else None
    failures = u, v, found.get("vertex"), found.get("link"), key
    return QueryBatch(rows, source, found["target"], *failures, batch.place)


def _gaps(cells: dict[str, Column], place: Place) -> dict[str, Array]:
    """Mark the cells that need not name anything, as their rows fail something else or nothing."""
    gaps = {role: empty_cells(column) for role, column in cells.items() if role in _ALONE}
    if "u" in cells:
        gaps["u"] = gaps["v"] = empty_cells(cells["u"]) & empty_cells(cells["v"])
    for role, noun in ("u", "an edge"), ("link", "a link"):
        if role in gaps and "vertex" in gaps and (both := ~gaps[role] & ~gaps["vertex"]).any():
            problem = f"a query fails either {noun} or a vertex, not both"
            raise InputError(f"{place(int(both.argmax()))}: {problem}")
    if "link" in gaps and "u" in gaps:
        gaps["link"] = gaps["link"] | ~gaps["u"]
    return gaps


def _labelled(vertices: Array, labels: Labels) -> pa.Array:
    """Return labels in the graph's own type, with null for NONE."""
    known = vertices != NONE
    if known.all():
        return labels.take_arrow(vertices)
    column = labels.take_arrow(np.where(known, vertices, 0))
    return where(known, column, pa.nulls(len(column), column.type))
