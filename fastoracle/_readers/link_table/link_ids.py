"""What a table calls its rows: an id for each, or a key that tells parallel links apart."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import is_text, matches, to_numpy
from ..._base.errors import FastOracleError, InputError, show, warn
from ..._graphs.edges import EdgeList
from ..._graphs.weights import as_numbers
from ..._inputs.vertices import empty_cells
from ..._labels import Column, Labels, encode, flat_column, in_given_order, item
from ..._tabular.names import fold
from ..._tabular.roles import NAMES
from ..._tabular.table import Table
from ..ids import typed_names
from .candidates import Roles

_MEANT_AS_IDS = "linkid", "edgeid"
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|totale|totaal):?")


def read_ids(roles: Roles) -> tuple[int, Labels] | None:
    """Return the first column of ids that gives each row one of its own."""
    table, doubt, found = roles.table, "", None
    for at in roles.usual("link_id"):
        try:
            found = at, _ids(table, at)
            break
        except FastOracleError as error:
            if "link_id" in roles.named:
                raise
            if fold(table.names[at]) in _MEANT_AS_IDS and any(table.words(at)[0]):
                doubt = doubt or str(error)
    if doubt:
        known_by = "number from 0" if found is None else show(table.name_of(found[0]))
        advice = "link_id= names another column, and False takes the numbers"
        warn(f"{doubt}, so links are known by {known_by} ({advice})")
    elif found is None and roles.options.roles.get("link_id") is not False:
        _warn_of_unused_ids(roles)
    if found and "link_id" not in roles.named:
        _warn_of_total_row(table, *found)
    return found


def warn_of_renumbered_pieces(roles: Roles) -> None:
    """Pieces are numbered from 0, which a user of the rows' ids might not expect."""
    table = roles.table
    for at in roles.usual("link_id")[:1]:
        if "link_id" in roles.named or (
            fold(table.names[at]) in _MEANT_AS_IDS and whole_numbers(table, at) is not None
        ):
            warn(
                f"{table.where}: links are pieces of rows, so they are numbered from 0 and not "
                f"known by {show(table.name_of(at))} (graph.links gives the row of each; "
                "link_id=False says so)"
            )


def _warn_of_unused_ids(roles: Roles) -> None:
    """Warn of numbers that look like ids, since each would name another row than its own."""
    table = roles.table
    usual = [at for at in roles.usual("link_id") if fold(table.names[at]) not in NAMES]
    columns = [(table.name_of(at), table.arrow(at)) for at in usual + roles.lookalikes("link_id")]
    for name, cells in [*columns, *filter(None, [table.row_ids])]:
        with suppress(FastOracleError):
            if pa.types.is_temporal(cells.type):
                continue
            ids = as_numbers(cells, len(cells), lambda *_: InputError())
            rows, n_distinct = np.arange(len(ids)), len(np.unique(ids[ids == ids]))
            if 2 * n_distinct < max(len(ids), 3) or not np.any(np.isin(ids, rows) & (ids != rows)):
                continue
            if n_distinct == len(ids):
                advice = f"link_id={show(name)} takes those ids, and link_id=False the numbers"
            else:
                advice = (
                    "it does not give each row an id of its own; link_id=False takes the numbers"
                )
            warn(f"{table.where}: links are numbered from 0, and not by {show(name)} ({advice})")
            return


def _warn_of_total_row(table: Table, at: int, ids: Labels) -> None:
    """A spreadsheet's last row may add up all columns, those of the ends included."""
    if len(ids) and _TOTAL.fullmatch(last := str(ids.label(len(ids) - 1))):
        advice = f"remove it if it is a sum; link_id={show(table.name_of(at))} says it is not"
        warn(f"{table.place(len(ids) - 1)}: the row {show(last)} is read as a link ({advice})")


def whole_numbers(table: Table, at: int) -> Array | None:
    column = table.arrow(at)
    if column.null_count or not (pa.types.is_integer(column.type) or is_text(column)):
        return None
    with suppress(pa.ArrowInvalid):
        return to_numpy(column if column.type == pa.int64() else column.cast(pa.int64()), np.int64)
    return None


def are_keys(edges: EdgeList, values: Array) -> bool:
    """Tell whether numbers count the copies of each edge from 0, as networkx's keys do."""
    if not len(values) or values.min() != 0 or 2 * np.count_nonzero(values > 2) > len(values):
        return False
    low, high = np.minimum(edges.tails, edges.heads), np.maximum(edges.tails, edges.heads)
    for tails, heads in (low, high), (edges.tails, edges.heads):
        order = np.lexsort((values, heads, tails))
        is_copy = np.append(False, (np.diff(tails[order]) == 0) & (np.diff(heads[order]) == 0))
        steps = np.where(is_copy, np.diff(values[order], prepend=0), values[order] + 1)
        if steps.min() > 0 and np.mean(steps == 1) > 2 / 3:  # some may have been removed
            return True
    return False


def _ids(table: Table, at: int) -> Labels:
    cells, name = table.arrow(at), show(table.name_of(at))
    if (gaps := empty_cells(cells)).any():
        raise InputError(f"{table.place(int(gaps.argmax()))}: the link has no id in {name}")
    try:
        column = _typed(table, cells)
    except FastOracleError as error:
        raise InputError(f"{table.where}: ids in {name} are neither integers nor text") from error
    if isinstance(column, np.ndarray) and column.dtype == np.int64 and np.all(np.diff(column) > 0):
        return in_given_order(column)
    labels, (numbers,) = encode(column)
    if len(labels) < len(column):
        again = np.ones(len(column), bool)
        again[np.unique(numbers, return_index=True)[1]] = False
        row = int(again.argmax())
        raise InputError(f"{table.place(row)}: the id {show(item(column, row))} in {name} repeats")
    return in_given_order(column)


def _typed(table: Table, cells: pa.Array) -> Column:
    if table.is_typed or not is_text(cells):
        return flat_column(cells, table.place)
    if matches(cells, r"^-?(0|[1-9][0-9]{0,14})\.0+$").all():  # as a data frame saves them
        return to_numpy(cells.cast(pa.float64()), np.float64).astype(np.int64)
    return typed_names(cells)
