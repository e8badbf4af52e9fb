"""Guesses about directions, checked against how much of the network they leave connected.

Nearly every vertex of a street network can reach every other. A reading under which few can has
probably mistaken a code, or missed a column.
"""

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import show, warn
from ..._graphs.components import component_sizes
from ..._graphs.edges import Direction, EdgeList
from ..._tabular.names import fold
from .candidates import Roles
from .codes import Coded
from .conventions import BLANK

# Shares of the largest piece that lie in one strong component.
_SHATTERED = 0.5
_DOUBTFUL = 0.75
_SOUND = 0.9
_FEW_VERTICES = 10  # among which connectivity proves little
_UNMISTAKABLE = "directed", "isdirected", "type"


def check_directions(edges: EdgeList, roles: Roles, coded: Coded) -> Coded:
    """Check a column of directions that no option has named. Return the better reading."""
    table, name = roles.table, roles.table.name_of(coded.at)
    if "direction" in roles.named or fold(name) in _UNMISTAKABLE:
        return coded
    if fold(name) == "oneway" and {BLANK} < {*table.words(coded.at)[0], BLANK} <= {"t", "f", BLANK}:
        return _true_or_backward(edges, roles, coded)
    if roles.options.directed and (damage := _damage(edges, roles, coded.directions)):
        advice = (
            "if its codes mean something else, write 1 for forward, -1 for backward and 0 for "
            "both ways in a column 'direction'; if not, name it with direction="
        )
        warn(f"{table.where}: with the directions in {show(name)}, {damage} ({advice})")
    return coded


def warn_of_missing_directions(edges: EdgeList, roles: Roles, weight: int | None) -> None:
    """Check a table whose rows are all one-way for want of a column that says otherwise."""
    table, options = roles.table, roles.options
    if not options.directed or edges.arcs is not None or "direction" in options.roles:
        return
    if backs := roles.doubtful_backs(weight) if options.weighted and weight is not None else []:
        back = show(table.name_of(backs[0]))
        advice = f"if so, reverse_weight={back} follows it; reverse_weight=False says it does not"
        warn(
            f"{table.where}: {back} may give the lengths back, but every row is one-way ({advice})"
        )
    elif table.geometry and (
        damage := _damage(edges, roles, np.full(len(edges.tails), Direction.FORWARD))
    ):
        advice = "directed=False lets them lead both ways; direction=True says that they do not"
        warn(
            f"{table.where}: no column gives directions, so lines lead as drawn, and "
            f"{damage} ({advice})"
        )


def _true_or_backward(edges: EdgeList, roles: Roles, coded: Coded) -> Coded:
    """ArcGIS's F and T are forward and backward. dBase's and R's are false and true."""
    is_true = coded.directions == Direction.BACKWARD
    flags = np.where(is_true, Direction.FORWARD, Direction.BOTH).astype(np.uint8)
    size = _largest_piece(edges, roles)
    as_codes, as_flags = (_largest_strong(edges, roles, each) for each in (coded.directions, flags))
    name = show(roles.table.name_of(coded.at))
    where, reach = (
        f"{roles.table.where}: in {name}",
        f"of {size:,} vertices can all reach each other",
    )
    has_forward = np.any(coded.directions == Direction.FORWARD)
    if not has_forward or (as_codes < _DOUBTFUL * size and as_flags >= _SOUND * size):
        warn(
            f"{where}, F is read as false and T as true, so that {as_flags:,} {reach}, against "
            f"{as_codes:,} as forward and backward (if they mean that, name the column with "
            "direction=; if not, write true and false)"
        )
        return coded._replace(directions=flags)
    warn(
        f"{where}, F is read as forward and T as backward, so that {as_codes:,} {reach}, against "
        f"{as_flags:,} as false and true (direction={name} means that; else write true and false)"
    )
    return coded


def _damage(edges: EdgeList, roles: Roles, directions: Array) -> str | None:
    """Say how little stays strongly connected, if that is suspiciously little."""
    strong = _largest_strong(edges, roles, directions)
    if strong >= _SHATTERED * len(edges.labels):
        return None
    size = _largest_piece(edges, roles)
    if size < _FEW_VERTICES or strong >= _SHATTERED * size:
        return None
    return f"only {strong:,} of {size:,} joined vertices can all reach each other"


def _largest_piece(edges: EdgeList, roles: Roles) -> int:
    links = roles.pieces or edges
    return int(component_sizes(len(edges.labels), links.tails, links.heads).max(initial=0))


def _largest_strong(edges: EdgeList, roles: Roles, directions: Array) -> int:
    links = roles.pieces or edges
    directions = directions[roles.pieces.row] if roles.pieces else directions
    forward, backward = (directions & x.value > 0 for x in (Direction.FORWARD, Direction.BACKWARD))
    tails = np.append(links.tails[forward], links.heads[backward])
    heads = np.append(links.heads[forward], links.tails[backward])
    return int(component_sizes(len(edges.labels), tails, heads, directed=True).max(initial=0))
