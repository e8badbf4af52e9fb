"""Where the rows of a link table lead: by a column of directions, or by a cost for each arc."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from ..._base.errors import FastOracleError, show, warn
from ..._graphs.edges import Direction, EdgeList
from ..._graphs.mirrors import has_mirror, is_mirrored, owners
from ..._graphs.weights import as_numbers
from ..._inputs.vertices import find_some
from ..._tabular.names import fold, weight_position
from .candidates import Roles
from .codes import Coded, read_directions
from .connectivity import check_directions, warn_of_missing_directions


def with_directions(
    edges: EdgeList, roles: Roles, weight: int | None, back: int | None
) -> EdgeList:
    """`weight` and `back` are the columns of lengths, whether or not they are used."""
    table, costs, directions = roles.table, roles.costs(), None
    if costs is not None and costs != (weight, back):
        with suppress(FastOracleError):  # words under these names are not pgRouting's
            directions = _by_lengths(edges, roles, *costs)
            roles.use("direction", *costs)
    two_lengths = None
    if weight is not None and back is not None:
        two_lengths = _own_directions(edges, roles, weight, back)
    if two_lengths is not None:
        roles.use("direction", weight, back)
        directions = two_lengths if directions is None else directions & two_lengths
        if edges.weights is not None and back is not None:
            edges = replace(edges, back_weights=table.cells(back))
            roles.use("weight", back)
    # pgRouting goes by its costs, and its importers add columns with codes of their own.
    is_settled = (
        costs is not None and directions is not None and np.any(directions != Direction.BOTH)
    )
    coded = None if is_settled and "direction" not in roles.named else read_directions(roles)
    if coded is None:
        if directions is None and edges.directions is None:
            warn_of_missing_directions(edges, roles, weight)
        return edges if directions is None else replace(edges, directions=directions)
    edges = _by_directions(edges, roles, check_directions(edges, roles, coded), weight)
    if directions is None or edges.directions is None:
        return edges
    if back is not None and not is_settled and (lost := edges.directions & ~directions > 0).any():
        names = " or ".join(show(table.name_of(at)) for at in (weight, back) if at is not None)
        where = f"{table.place(int(lost.argmax()))}: {np.count_nonzero(lost):,} row(s)"
        warn(f"{where} have no length in {names} for a direction that they offer, so it is closed")
    return replace(edges, directions=edges.directions & directions)


def with_streets(edges: EdgeList, roles: Roles) -> EdgeList:
    """Among the arcs of an OSMnx graph, only those that are not `oneway` have a mirror."""
    at = roles.at("oneway")
    if at is None or at not in roles.usual("direction") or not np.all(edges.arcs):
        return edges
    words, codes = roles.table.words(at)
    if not set(words) <= {"true", "false"}:
        return edges
    roles.use("direction", at)
    return replace(edges, halves=np.array([text == "false" for text in words], bool)[codes])


def with_keys(edges: EdgeList, keys: Array) -> EdgeList:
    """A key tells parallel links apart, so rows that share one in opposite directions are arcs."""
    if edges.arcs is not None or edges.directions is not None or edges.halves is not None:
        return edges
    owner = owners(edges.tails, edges.heads, keys, np.ones(len(keys), bool))
    if np.any((owner != np.arange(len(keys))) & (keys[owner] == keys)):
        return replace(edges, arcs=True)
    return replace(edges, halves=False)


def _own_directions(edges: EdgeList, roles: Roles, weight: int, back: int) -> Array | None:
    """Lengths that nobody asked for say where rows lead only if they are pgRouting's, or named."""
    if edges.weights is not None or "reverse_weight" in roles.named:
        return _by_lengths(edges, roles, weight, back)
    if roles.usual("direction") and roles.costs() != (weight, back):
        return None
    with suppress(FastOracleError):
        return _by_lengths(edges, roles, weight, back)
    return None


def _by_lengths(edges: EdgeList, roles: Roles, there: int, back: int) -> Array:
    forward, backward = (_numbers(edges, roles.table.cells(at)) for at in (there, back))
    # Without either length a row has lost its weight, which is an error later on.
    leads = ((forward >= 0) & (forward < np.inf)) | (np.isnan(forward) & np.isnan(backward))
    leads_back = (backward >= 0) & (backward < np.inf)
    return np.asarray(
        leads * Direction.FORWARD.value + leads_back * Direction.BACKWARD.value, np.uint8
    )


def _numbers(edges: EdgeList, cells: Any) -> Array:
    return as_numbers(cells, len(edges.tails), edges.bad_weight).astype(np.float64)


def _by_directions(edges: EdgeList, roles: Roles, coded: Coded, weight: int | None) -> EdgeList:
    directions, table = coded.directions, roles.table
    if "oneway" not in fold(table.name_of(coded.at)):
        return replace(edges, directions=directions)
    if (turned := _turned(edges, roles)) is not None:
        roles.use("direction", roles.at("from"), roles.at("to"))
        flip = turned & ((directions == Direction.FORWARD) | (directions == Direction.BACKWARD))
        return replace(
            edges,
            directions=np.where(flip, directions ^ Direction.BOTH.value, directions),
            halves=False,
        )
    halves = _halves(edges, roles, directions == Direction.BOTH, weight)
    return replace(
        edges, directions=np.where(halves, np.uint8(Direction.FORWARD), directions), halves=halves
    )


def _turned(edges: EdgeList, roles: Roles) -> Array | None:
    """OSMnx's undirected `u` and `v` come in any order, with the true ends beside them."""
    start, end = roles.at("from"), roles.at("to")
    if start is None or end is None or fold(edges.names.u) != "u":
        return None
    try:
        columns = (roles.table.arrow(at) for at in (start, end))
        starts, ends = (find_some(column, edges.labels, str) for column in columns)
    except (FastOracleError, pa.ArrowException):
        return None
    turned = (starts == edges.heads) & (ends == edges.tails)
    fits = turned | ((starts == edges.tails) & (ends == edges.heads)) | (starts == NONE)
    return np.asarray(turned) if fits.all() and np.any(starts != NONE) else None


def _halves(edges: EdgeList, roles: Roles, two_way: Array, weight: int | None) -> Array:
    """Find the rows that say that their street is two-way, but are only one of its two arcs."""
    table, lengths = roles.table, None
    at = weight_position(table.names)
    if (at := weight if at is None else at) is not None:
        with suppress(FastOracleError):
            lengths = np.nan_to_num(_numbers(edges, table.cells(at)))
    owner = owners(edges.tails, edges.heads, lengths, two_way)
    halves = alike = has_mirror(owner)
    if lengths is not None:
        alike = halves & ~np.isin(owner, owner[~np.isclose(lengths, lengths[owner], 1e-3)])
    n_streets = int(np.sum(alike)) // 2
    n_others = int(np.sum(two_way & ~alike & (edges.tails != edges.heads)))
    from_osmnx = roles.at("key") is not None and n_streets > n_others
    if not (from_osmnx or is_mirrored(n_streets, n_others)):
        return np.zeros(len(halves), bool)
    return np.asarray(halves | (two_way & (edges.tails == edges.heads)))
