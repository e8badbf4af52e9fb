"""From the columns of any table to links: ends, lengths, directions, service, ids and shapes."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..._base.errors import FastOracleError, InputError, MissingPackageError, show
from ..._graphs.edges import EdgeList
from ..._graphs.links import ColumnNames
from ..._labels import encode, flat_column
from ..._tabular.names import core, fold
from ..._tabular.table import Table
from ..options import Options
from .candidates import Roles
from .codes import read_circuits, read_closed
from .directions import with_keys, with_streets, with_ways
from .ends import choose_ends, choose_weight, find, last_resort, named_ends, possible_ends
from .lines import agree, join_lines, question_lines
from .link_ids import are_keys, read_ids, whole_numbers


def read_table(table: Table, options: Options) -> EdgeList:
    roles = Roles(table, options)
    taken = set(roles.named.values())
    asked = None if isinstance(options.weight, bool | None) else find(table, options.weight)
    taken |= set() if asked is None else {asked}
    if lines := _bare_lines(table, options, taken):
        question_lines(lines, table.where)
        weight = None if isinstance(options.weight, bool | None) else _weight(roles, ())
        roles.claim("the weight", [weight])
        return _described(_weighted(lines, roles, weight, bare=True), roles, weight)

    ends = choose_ends(table, options, taken)
    roles.claim("an end", ends)
    weight = _weight(roles, ends)
    if weight in ends:
        name = show(table.name_of(weight))
        raise InputError(f"{table.where}: {name} is both an end and weight= (columns= names ends)")
    roles.claim("the weight", [weight])
    wanted = roles.all() | {at for at in (weight, _back(roles, weight)) if at is not None}
    table.fetch(ends, table.usable if table.shape_columns or roles.usual("link_id") else wanted)
    labels, (tails, heads) = table.number_ends(ends)
    names = ColumnNames(*(str(table.names[at]) for at in ends)) if table.names else ColumnNames()
    arcs = True if core(names.u) == "init" else table.arcs  # a TNTP network in another format
    edges = EdgeList(labels, tails, heads, table.place, arcs=arcs, names=names)
    if not table.names and weight is not None and not options.weighted:
        keys = whole_numbers(table, weight)
        if keys is not None and are_keys(edges, keys):
            edges, weight = _keyed(edges, table, weight), None
    return _described(_weighted(edges, roles, weight), roles, weight)


def describe_edges(edges: EdgeList, table: Table, options: Options, weight: int | None) -> EdgeList:
    """Add what attributes say about the edges of a graph that knows their ends and directions."""
    roles = Roles(table, options)
    roles.claim("the weight", [weight])
    if {"direction", "reverse_weight"} & set(roles.named):
        return _described(edges, roles, weight)
    return _with_columns(_with_service(with_streets(edges, roles), roles), roles)


def _bare_lines(table: Table, options: Options, taken: set[int]) -> EdgeList | None:
    """Join the lines of a table that has no columns of vertices."""
    if options.columns is None:
        by_lines = bool(table.shape_columns) and named_ends(table.names) is None
    else:
        by_lines = [find(table, key) in table.shape_columns for key in options.columns] == [True]
    if not by_lines:
        return None
    table.fetch((), table.usable)
    if table.geometry is None:
        return None
    others = [at for at in table.usable if at not in taken and at not in table.shape_columns]
    ends = [] if options.columns else possible_ends(table.names, others, table.sample)[:2]
    try:
        lines = join_lines(table.geometry, table.where)
    except (InputError, MissingPackageError):
        if len(ends) < 2 or table.marks:
            raise
        return None
    if len(ends) == 2:
        with suppress(FastOracleError):
            columns = (flat_column(table.arrow(at), table.place) for at in ends)
            if agree(lines, *encode(*columns)[1]):
                taken.update(table.shape_columns)
                return None
    return lines


def _weight(roles: Roles, ends: tuple[int, ...]) -> int | None:
    """Return the column of lengths. With `weight=True`, None leaves them to the geometry."""
    table, options = roles.table, roles.options
    others = [at for at in table.usable if at not in ends and at not in roles.named.values()]
    if isinstance(options.weight, str) and (found := roles.way_there(others)) is not None:
        return found
    found = choose_weight(table, others, options)
    if found is None:
        found = roles.way_there(others)
    if found is not None and not options.weighted:
        # Even unwanted, a length for each way says where a row leads.
        matters = options.weight is None or roles.way_back(found) is not None
        return found if matters and table.has_numbers(found) else None
    if found is None and options.weighted and not table.shape_columns:
        return last_resort(table, sorted(set(others) - roles.guessed()) or others, options)
    return found


def _back(roles: Roles, weight: int | None) -> int | None:
    if weight is None and "reverse_weight" in roles.named:
        raise InputError(f"{roles.table.where}: reverse_weight= needs weight= for the other way")
    return None if weight is None else roles.way_back(weight)


def _weighted(edges: EdgeList, roles: Roles, weight: int | None, *, bare: bool = False) -> EdgeList:
    table, options = roles.table, roles.options
    if weight is not None:
        name = table.name_of(weight) if table.names else True
        if not options.weighted and (back := roles.way_back(weight)) is not None:
            edges = options.attach(edges, table.cells(back), name)
        return options.attach(edges, table.cells(weight), name)
    if not options.weighted:
        return replace(edges, unused_weight=True) if bare and options.weight is None else edges
    if table.geometry is None:
        raise options.no_weights(table.where, table.names)
    return replace(edges, weights=table.geometry.metres())


def _described(edges: EdgeList, roles: Roles, weight: int | None) -> EdgeList:
    edges = with_ways(edges, roles, weight, _back(roles, weight))
    return _with_columns(_with_service(edges, roles), roles)


def _with_service(edges: EdgeList, roles: Roles) -> EdgeList:
    is_grid = re.search("bus(?!stop|station|iness)", fold(edges.names.u)) is not None
    closed = [edges.closed, read_closed(roles, is_grid)]
    if (circuits := read_circuits(roles)) is not None:
        closed.append(circuits == 0)
        edges = replace(edges, spare=circuits >= 2)
    if known := [rows for rows in closed if rows is not None]:
        edges = replace(edges, closed=np.any(known, axis=0))
    # Lines between the same two buses are twins, in whatever order they name them.
    return replace(edges, halves=False) if is_grid and edges.halves is None else edges


def _with_columns(edges: EdgeList, roles: Roles) -> EdgeList:
    """Keep all columns of a table with ids or shapes, so that results can stand beside them."""
    table = roles.table
    for at in roles.usual("key"):
        edges = _keyed(edges, table, at)
    if ids := read_ids(roles):
        names = edges.names._replace(link=str(table.names[ids[0]]) if table.names else "")
        edges = replace(edges, ids=ids[1], names=names)
    if table.names and (ids or table.geometry is not None):
        edges = replace(edges, columns=table.to_arrow(table.usable))
    return edges


def _keyed(edges: EdgeList, table: Table, at: int) -> EdgeList:
    name: Any = table.name_of(at) if table.names else "key"
    if (keys := whole_numbers(table, at)) is not None:
        edges = with_keys(edges, keys)
    columns = pa.Table.from_arrays([table.arrow(at)], [name])
    return replace(edges, columns=columns, names=edges.names._replace(key=name))
