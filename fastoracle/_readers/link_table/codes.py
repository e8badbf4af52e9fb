"""Read the coded columns of a link table: directions, service and counts of circuits."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, show, warn
from ..._graphs.edges import Direction
from ..._tabular.names import fold
from ..._tabular.table import Table, word
from .candidates import Roles
from .conventions import BLANK, CODES, MODES, OPPOSITES, Convention
from .ends import is_cut_from

_STRANGE = 255
_FEW_STRAYS = 0.05  # of the rows. With more, the known values may mean something else too.
_FEW_CODES = 6
_RECODE = {
    "direction": "write 1 for forward, -1 for backward and 0 for both ways",
    "in_service": "write true for in service and false for out of service",
    "circuits": "write a count from 1 up",
}
_TOPICS = {"direction": "directions", "in_service": "service", "circuits": "a count of circuits"}


class Coded(NamedTuple):
    at: int
    directions: Array  # a `Direction` for each row


def read_directions(roles: Roles) -> Coded | None:
    """Follow the first column of directions that is understood, and warn if none is."""
    doubts: list[str] = []
    for at in roles.usual("direction"):
        if (directions := _decoded(roles, "direction", at, False, doubts)) is not None:
            roles.use("direction", at)
            return Coded(at, directions)
    doubts += _lookalike_doubts(roles, "direction", False)
    if doubts:
        warn(doubts[0])
    return None


def read_closed(roles: Roles, is_grid: bool) -> Array | None:
    """Return which rows any column takes out of service."""
    doubts: list[str] = []
    closed = []
    for at in roles.usual("in_service"):
        if (directions := _decoded(roles, "in_service", at, is_grid, doubts)) is not None:
            roles.use("service", at)
            closed.append(directions == Direction.CLOSED)
            _warn_of_mass_outage(roles, at, closed[-1])
    if not closed and (doubts := doubts + _lookalike_doubts(roles, "in_service", is_grid)):
        warn(doubts[0])
    if not closed and "in_service" not in roles.options.roles:
        _warn_of_ignored_modes(roles)
    return np.any(closed, axis=0) if closed else None


def _warn_of_mass_outage(roles: Roles, at: int, closed: Array) -> None:
    """A guess that takes out most of a network has probably read its codes the wrong way round."""
    if "in_service" not in roles.named and closed.mean() > 0.5:
        table, name = roles.table, show(roles.table.name_of(at))
        value = show(table.arrow(at)[int(closed.argmax())].as_py())
        warn(
            f"{table.where}: {value} in {name} is read as out of service, which takes out "
            f"{closed.sum():,} of {len(closed):,} rows (if it means the opposite, name the column "
            f"'in_service' and {_RECODE['in_service']}; if not, name it with in_service=)"
        )


def _warn_of_ignored_modes(roles: Roles) -> None:
    for at in map(roles.at, MODES):
        if at is not None and len(set(roles.table.words(at)[0])) > 1:
            warn(
                f"{roles.table.where}: {show(roles.table.name_of(at))} differs among links, but "
                "every link is open to all (for one mode, keep its rows or mark them true in a "
                "column 'in_service'; in_service=False takes all links)"
            )


def read_circuits(roles: Roles) -> Array | None:
    """Return how many circuits each row stands for. PyPSA's counts may be fractions, or 0."""
    table, is_named = roles.table, "circuits" in roles.named
    usual = roles.usual("circuits")
    for at in usual or roles.lookalikes("circuits"):
        words, codes = table.words(at)
        counts = np.array([_count(text) for text in words])
        name = table.name_of(at)
        # pandapower's count is never 0, so a column of that name with zeros is a flag.
        strange = ~(counts > 0 if fold(name) == "parallel" and not is_named else counts >= 0)
        if usual and not strange.any():
            roles.use("circuits", at)
            return np.asarray(counts[codes])
        if usual:
            problem = _problem(table, "circuits", at, strange[codes])
            if is_named:
                raise InputError(f"{problem}; {_RECODE['circuits']}")
            warn(f"{problem}, so the column is ignored ({_advice('circuits', name)})")
        elif not strange.any() and 2 <= counts.max(initial=0) <= 2 * _FEW_CODES:
            warn(_offer(table, "circuits", at))
    return None


def _count(text: str) -> float:
    try:
        count = float(text.replace(",", ".") or 1)
    except ValueError:
        return np.nan
    return count if count < np.inf else np.nan


def _decoded(roles: Roles, option: str, at: int, is_grid: bool, doubts: list[str]) -> Array | None:
    table, is_named = roles.table, option in roles.named
    words, codes = table.words(at)
    name = table.name_of(at)
    # A column without a value is unused, unless it would mark the exceptions.
    if not words or not (any(words) or "oneway" in fold(name)):
        return None
    conventions = _conventions(roles, option, is_grid, at, strangers=is_named)
    convention, meanings = _best(conventions, words, codes)
    strange = (meanings == _STRANGE)[codes]
    if option == "direction" and not is_named and {*words} == {"n", BLANK} and not strange.any():
        advice = f"direction={show(name)} means that; if it closes a row, write B for each blank"
        warn(f"{table.where}: in {show(name)}, N is read as no ({advice})")
    problem = _problem(table, option, at, strange) if strange.any() else ""
    if problem and is_named:
        raise InputError(f"{problem}; {_RECODE[option]}")
    if strange.mean() <= _FEW_STRAYS:
        if problem:
            count = f"{np.count_nonzero(strange):,} such row(s) count as blank"
            warn(f"{problem}, so {count} ({_advice(option, name)})")
        is_blank = strange | np.array([text == BLANK for text in words])[codes]
        return np.where(is_blank, _blank_directions(roles, convention), meanings[codes])
    if not convention.is_vague:
        doubts.append(f"{problem}, so the column is ignored ({_advice(option, name)})")
    elif option == "in_service":
        doubts += _doubt(roles, option, at, is_grid, vague=True)
    return None


def _blank_directions(roles: Roles, convention: Convention) -> Array:
    """Return what a blank means: for all rows, or for each if other columns have a say."""
    directions = _meanings(convention, [BLANK])
    for name, value in convention.implied_by:
        if (at := roles.at(name)) is not None:
            words, codes = roles.table.words(at)
            roles.use("direction", at)
            implied = np.array([text == value for text in words])[codes]
            directions = np.where(implied, np.uint8(Direction.FORWARD), directions)
    return directions


def _conventions(
    roles: Roles, option: str, is_grid: bool, at: int, *, strangers: bool
) -> list[Convention]:
    """Return those that know a column's name; then, with `strangers`, all the others."""
    name = roles.table.name_of(at)
    is_grid = is_grid or re.search("switch|breaker", fold(name)) is not None
    fitting = [c for c in CODES if c.option == option and c.in_grids in (None, is_grid)]
    own = [
        c for c in fitting if any(fold(name) == fold(x) or is_cut_from(name, x) for x in c.names)
    ]

    def is_opposite(name: object) -> bool:
        return re.fullmatch(OPPOSITES[option], fold(name)) is not None

    def unlikeness(convention: Convention) -> tuple[bool, bool]:
        # Only in GMNS does a blank mean one-way, which is no guess to make for an unknown column.
        is_gmns = BLANK in convention.meanings.get(Direction.FORWARD, ())
        return is_opposite(name) and not is_opposite(convention.names[0]), is_gmns

    return own + sorted(fitting, key=unlikeness) * strangers


def _best(
    conventions: Sequence[Convention], words: list[str], codes: Array
) -> tuple[Convention, Array]:
    counts = np.bincount(codes, minlength=len(words))
    readings = [(convention, _meanings(convention, words)) for convention in conventions]
    return min(readings, key=lambda reading: counts[reading[1] == _STRANGE].sum())


def _meanings(convention: Convention, words: Sequence[str]) -> Array:
    known = {
        word(value): direction
        for direction, values in convention.meanings.items()
        for value in values
    }
    if "true" in known:  # as R abbreviates it
        known |= {"t": known["true"], "f": known["false"]} if "-1" not in known else {}
    return np.array([known.get(text, _STRANGE) for text in words], np.uint8)


def _lookalike_doubts(roles: Roles, option: str, is_grid: bool) -> list[str]:
    columns = roles.lookalikes(option)
    return [text for at in columns for text in _doubt(roles, option, at, is_grid)]


def _doubt(roles: Roles, option: str, at: int, is_grid: bool, *, vague: bool = False) -> list[str]:
    """Question a column that is not followed, if its values could be codes that matter."""
    table = roles.table
    words, codes = table.words(at)
    if not 1 < len(set(words)) <= _FEW_CODES:
        return []
    name = table.name_of(at)
    _, meanings = _best(_conventions(roles, option, is_grid, at, strangers=True), words, codes)
    strange = meanings == _STRANGE
    # An unknown name does not say which of its values is which.
    is_reversed = re.search("out|not", fold(name)) and not re.fullmatch(
        OPPOSITES[option], fold(name)
    )
    if not strange.any() and not is_reversed:
        return [_offer(table, option, at)] if len(set(meanings.tolist())) > 1 else []
    if (vague or fold(name) == "state") and Direction.CLOSED not in meanings:
        return []
    usual = "direction" if option == "direction" else "in_service"
    advice = f"if so, name it {show(usual)} and {_RECODE[option]}; {option}=False says it does not"
    return [f"{table.where}: {show(name)} may give {_TOPICS[option]}, but is ignored ({advice})"]


def _offer(table: Table, option: str, at: int) -> str:
    name = show(table.name_of(at))
    advice = f"if so, {option}={name} follows it; {option}=False says it does not"
    return f"{table.where}: {name} may give {_TOPICS[option]}, but is ignored ({advice})"


def _problem(table: Table, option: str, at: int, strange: Array) -> str:
    row = int(strange.argmax())
    value, name = show(table.arrow(at)[row].as_py()), show(table.name_of(at))
    return f"{table.place(row)}: {value} in column {name} is not understood as {_TOPICS[option]}"


def _advice(option: str, name: object) -> str:
    recode = _RECODE[option]
    if option == "direction" and fold(name) not in ("direction", "dir", "oneway"):
        recode = f"name it 'direction' and {recode}"
    elif option == "in_service" and fold(name) != "inservice":
        recode = f"name it 'in_service' and {recode}"
    return f"{recode}; {option}=False ignores it"
