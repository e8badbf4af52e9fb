"""From the columns of any table to links: ends, lengths, directions, service, ids and shapes."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..._base.errors import InputError, MissingPackageError, show
from ..._graphs.edges import EdgeList
from ..._graphs.links import ColumnNames
from ..._tabular.geometry import Geometry
from ..._tabular.names import core, fold, refuse_repeated_names
from ..._tabular.table import Table
from ..options import Options
from ..streets.evidence import lists_arcs
from ..streets.lines import Lines
from .candidates import Roles
from .codes import read_circuits, read_closed
from .conventions import GRID_ENDS
from .directions import with_directions, with_keys, with_streets
from .ends import choose_ends, choose_weight, find, last_resort, warn_of_third_end
from .link_ids import are_keys, read_ids, warn_of_renumbered_pieces, whole_numbers
from .shapes import ends_by_shapes


def read_table(table: Table, options: Options) -> EdgeList:
    roles = Roles(table, options)
    taken = set(roles.named.values())
    asked = None if isinstance(options.weight, bool | None) else find(table, options.weight)
    taken |= set() if asked is None else {asked}
    found = ends_by_shapes(table, options, taken)
    if isinstance(found, Lines):
        return _from_lines(found, roles)
    ends = choose_ends(table, options, taken) if found is None else (found[0], found[1])
    refuse_repeated_names(table.names, ends, table.where)
    return _from_ends(ends, roles)


def describe_edges(edges: EdgeList, table: Table, options: Options, weight: int | None) -> EdgeList:
    """Add what attributes say about the edges of a graph that knows their ends and directions."""
    options.refuse_joining(table.where)
    roles = Roles(table, options)
    roles.claim("the weight", [weight])
    roles.use("weight", weight if options.weighted else None)
    if {"direction", "reverse_weight"} & set(roles.named):
        edges = with_directions(edges, roles, weight, _back(roles, weight))
    else:
        edges = with_streets(edges, roles)
    return _with_columns(_with_ids(_with_service(edges, roles), roles), roles)


def _from_ends(ends: tuple[int, int], roles: Roles) -> EdgeList:
    table, options = roles.table, roles.options
    roles.claim("an end", ends)
    roles.use("ends", *ends)
    weight = _weight(roles, ends)
    if weight in ends:
        name = show(table.name_of(weight))
        raise InputError(f"{table.where}: {name} is both an end and weight= (columns= names ends)")
    roles.claim("the weight", [weight])
    wanted = {at for at in (*roles.named.values(), weight, _back(roles, weight)) if at is not None}
    has_more = table.names and set(table.usable) - {*ends, weight}
    table.fetch(ends, table.usable if has_more else wanted)
    labels, (tails, heads) = table.number_ends(ends)
    names = ColumnNames(*(str(table.names[at]) for at in ends)) if table.names else ColumnNames()
    if has_more and options.columns is None:
        warn_of_third_end(table, ends)
    arcs = True if core(names.u) == "init" else table.arcs  # a TNTP network in another format
    edges = EdgeList(labels, tails, heads, table.place, arcs=arcs, names=names)
    if not table.names and weight is not None and not options.weighted:
        keys = whole_numbers(table, weight)
        if keys is not None and are_keys(edges, keys):
            edges, weight = _keyed(edges, roles, weight), None
    edges = _described(_weighted(edges, roles, weight), roles, weight)
    return _with_columns(_with_crescents(_with_ids(edges, roles), table), roles)


def _from_lines(lines: Lines, roles: Roles) -> EdgeList:
    table, options, pieces = roles.table, roles.options, lines.pieces
    roles.pieces = pieces
    roles.use("junctions", *lines.used)
    weight = None if isinstance(options.weight, bool | None) else _weight(roles, ())
    roles.claim("the weight", [weight])
    edges = _weighted(lines.rows, roles, weight, lines.geometry)
    edges = _described(edges, roles, weight)
    if pieces is None:
        return _with_columns(_with_crescents(_with_ids(edges, roles), table), roles)
    warn_of_renumbered_pieces(roles)
    edges = _with_columns(_with_crescents(edges, table), roles)
    return pieces.cut(edges, [str(table.names[at]) for at in roles.used.get("weight", ())])


def _weight(roles: Roles, ends: tuple[int, ...]) -> int | None:
    """Return the column of lengths. With `weight=True`, None leaves them to the geometry."""
    table, options = roles.table, roles.options
    others = [at for at in table.usable if at not in ends and at not in roles.named.values()]
    if isinstance(options.weight, str) and (found := roles.forward_weight(others)) is not None:
        return found
    found = choose_weight(table, others, options)
    if found is None:
        found = roles.forward_weight(others)
    if found is not None and not options.weighted:
        # Even unwanted, a length for each direction says where a row leads.
        matters = options.weight is None or roles.backward_weight(found) is not None
        return found if matters and table.has_numbers(found) else None
    if found is None and options.weighted and not table.shape_columns:
        return last_resort(table, sorted(set(others) - roles.guessed()) or others, options)
    return found


def _back(roles: Roles, weight: int | None) -> int | None:
    if weight is None and "reverse_weight" in roles.named:
        raise InputError(
            f"{roles.table.where}: reverse_weight= needs weight= for the other direction"
        )
    return None if weight is None else roles.backward_weight(weight)


def _weighted(
    edges: EdgeList, roles: Roles, weight: int | None, lines: Geometry | None = None
) -> EdgeList:
    """`lines` are those of a table without columns of vertices."""
    table, options = roles.table, roles.options
    if weight is not None:
        name = table.name_of(weight) if table.names else True
        if not options.weighted and (back := roles.backward_weight(weight)) is not None:
            edges = options.attach(edges, table.cells(back), name)
        roles.use("weight", weight if options.weighted else None)
        return options.attach(edges, table.cells(weight), name)
    if not options.weighted:
        return replace(edges, unused_weight=True) if lines and options.weight is None else edges
    if (geometry := lines or table.geometry) is None:
        raise options.no_weights(table.where, table.names)
    unit = "metres" if geometry.crs else "that of the coordinates, which have no coordinate system"
    if roles.pieces:
        geometry.warn_of_unknown_unit("lengths are")
    metres = roles.pieces.metres if roles.pieces else geometry.metres()
    return replace(edges, weights=metres).noting(weight="the lines' lengths", unit=unit)


def _described(edges: EdgeList, roles: Roles, weight: int | None) -> EdgeList:
    return _with_service(with_directions(edges, roles, weight, _back(roles, weight)), roles)


def _with_service(edges: EdgeList, roles: Roles) -> EdgeList:
    grid = re.search(GRID_ENDS, fold(edges.names.u))
    closed = [edges.closed, read_closed(roles, grid is not None)]
    if (circuits := read_circuits(roles)) is not None:
        closed.append(circuits == 0)
        edges = replace(edges, spare=circuits >= 2)
    if known := [rows for rows in closed if rows is not None]:
        edges = replace(edges, closed=np.any(known, axis=0))
    # Lines between the same two buses are parallel, in whatever order they name them.
    has_buses = grid is not None and grid[0] == "bus"
    return replace(edges, halves=False) if has_buses and edges.halves is None else edges


def _with_crescents(edges: EdgeList, table: Table) -> EdgeList:
    """Two lines between the same ends may be drawn in opposite senses, and yet be two streets."""
    is_open = edges.arcs is None and edges.directions is None and edges.halves is None
    with suppress(InputError, MissingPackageError):  # unreadable shapes give no evidence
        if is_open and table.geometry and not lists_arcs(edges, table.geometry):
            return replace(edges, halves=False)
    return edges


def _with_ids(edges: EdgeList, roles: Roles) -> EdgeList:
    for at in roles.usual("key"):
        edges = _keyed(edges, roles, at)
    if not (ids := read_ids(roles)):
        return edges
    roles.use("ids", ids[0])
    name = str(roles.table.names[ids[0]]) if roles.table.names else ""
    return replace(edges, ids=ids[1], names=edges.names._replace(link=name))


def _keyed(edges: EdgeList, roles: Roles, at: int) -> EdgeList:
    table = roles.table
    roles.use("key", at)
    name: Any = table.name_of(at) if table.names else "key"
    if (keys := whole_numbers(table, at)) is not None:
        edges = with_keys(edges, keys)
    columns = pa.Table.from_arrays([table.arrow(at)], [name])
    return replace(edges, columns=columns, names=edges.names._replace(key=name))


def _with_columns(edges: EdgeList, roles: Roles) -> EdgeList:
    """Keep a table's columns. Beside ids or shapes, they are also stored and exported."""
    table, used = roles.table, roles.used
    if table.names and (edges.ids is not None or table.geometry is not None):
        edges = replace(edges, columns=table.to_arrow(table.usable))
    elif table.names and set(table.usable) - {*used.get("ends", ()), *used.get("weight", ())}:
        others = [at for at in table.usable if at not in used.get("ends", ())]
        edges = replace(edges, attributes=table.to_arrow(others))
    return edges.noting(**_notes(roles))


def _notes(roles: Roles) -> dict[str, str]:
    """Say which column took which role, for `Graph.reading`."""
    table, used = roles.table, roles.used

    def listed(positions: Iterable[int], joint: str) -> str:
        names = map(table.name_of, dict.fromkeys(positions))
        return joint.join(show(name) if table.names else f"column {name}" for name in names)

    topics = "ends", "weight", "direction", "service", "circuits", "key"
    notes = {
        topic: listed(used.get(topic, ()), " and " if topic in topics[:2] else ", ")
        for topic in topics
    }
    unused = set(table.usable).difference(*used.values())
    if geometry := table.geometry:
        unused -= {at for at in table.shape_columns if table.name_of(at) == geometry.name}
        notes["shapes"] = show(geometry.name)
    notes["unused"] = listed(sorted(unused), ", ")
    return {topic: text for topic, text in notes.items() if text}
