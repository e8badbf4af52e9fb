"""Which columns of a table of demand hold its vertices and its volumes."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import is_text, matches
from ..._base.errors import InputError, show, warn
from ..._base.numbers import Complaint
from ..._labels import Column
from ..._labels.columns import to_objects
from ..._tabular import roles
from ..._tabular.ends import named_ends
from ..._tabular.headers import Match
from ..._tabular.names import axis_positions, candidates, refuse_repeated_names, trip_ends
from ..._tabular.table import Table

_EXPECTED = "points", "vertex and volume", "origin, destination and volume, or a square matrix"
_AMOUNT = re.compile(r"[-+]?[\d.,'\s]+([eE][-+]?\d+)?")  # however it may be spelled
_THOUSANDS_POINT = r"^\s*[1-9][0-9]{0,2}\.[0-9]{3}\s*$"


def is_header(names: list[str]) -> Match:
    if candidates(names, roles.VOLUME):
        return Match.SURE
    return Match(bool(named_pair(names) or candidates(names, roles.HOME) or axis_positions(names)))


def names_trips(names: Sequence[Any]) -> bool:
    """Tell whether a header is surely that of a long table; a matrix may have zones i and j."""
    return bool(candidates(names, roles.VOLUME)) and named_pair(names) is not None


def named_pair(names: Sequence[Any]) -> tuple[int, int] | None:
    """Find the columns of origins and of destinations."""
    return trip_ends(names) or named_ends(names)


def warn_of_unused_pair(table: Table, pair: tuple[int, int] | None) -> None:
    if pair and (other := trip_ends(table.names, pair)):
        used, unused = ([table.names[at] for at in ends] for ends in (pair, other))
        advice = "remove the columns that are not meant"
        table.warn(f"trips are read from {show(used)}, and not {show(unused)} ({advice})")


def with_pairs_split(table: Table) -> Table:
    """Turn rows ((origin, destination), volume), which a dict has, into triples."""
    pairs: Any = table.cells(0) if table.form == "tuples" and table.width == 2 else [None]
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        return table
    columns = *(to_objects(pair[end] for pair in pairs) for end in (0, 1)), table.cells(1)
    return table.with_columns(["origin", "destination", "volume"], columns.__getitem__)


def read(table: Table, ends: Sequence[int] | None, n_ends: int) -> tuple[Sequence[int], Array]:
    """Return the positions of the vertices, which `ends` has if names tell, and the volumes."""
    names, width, expected = table.names, table.width, _EXPECTED[n_ends]
    if not width:
        raise InputError(f"{table.where} is empty; expected {expected}")
    if not names:
        if width == n_ends + 1:
            return range(n_ends), volumes_in(table, n_ends)
        found = f"{table.n_rows:,} row(s) of {width:,} cell(s), without a header"
        raise InputError(f"{table.where}: expected {expected}; found {found}")
    volumes = candidates(names, roles.VOLUME, ends or ())
    if ends is None:  # the order of the columns tells
        counters = candidates(names, roles.COUNTER) if width > n_ends + 1 else []
        others = [at for at in range(width) if at not in counters]
        volumes = volumes or [
            at for at in others[-1:] if at not in candidates(names, roles.NOT_VOLUME)
        ]
        ends = [at for at in others if at not in volumes]
        if len(ends) != n_ends or not volumes:
            raise table.lacks(expected)
    elif not volumes:
        volumes = _unnamed_volumes(table, ends)
    refuse_repeated_names(names, [*ends, *volumes], table.where)
    if len(volumes) > 1:
        found = f"among {show([names[at] for at in sorted(volumes)])}"
        raise InputError(f"{table.where}: cannot tell the volumes {found}; name a column 'volume'")
    return ends, volumes_in(table, volumes[0]) if volumes else np.ones(table.n_rows)


def _unnamed_volumes(table: Table, ends: Sequence[int]) -> list[int]:
    """Return the other columns of numbers. Without any, each row counts 1."""
    names = table.names
    taken = {*ends, *table.shape_columns, *(axis_positions(names) or ())}
    taken.update(candidates(names, roles.NOT_AMOUNT))
    others = (at for at in range(table.width) if at not in taken)
    numeric = [at for at in others if any(map(_AMOUNT.fullmatch, table.sample(at)))]
    volumes = [at for at in numeric if at not in candidates(names, roles.NOT_VOLUME)]
    if len(volumes) == 1:
        advice = "call it 'volume' if it is, or remove it to count each row once"
        table.warn(f"{show(names[volumes[0]])} is read as the volume ({advice})")
    elif numeric and not volumes:
        unused = show([names[at] for at in numeric])
        table.warn(f"each row counts once, as none of {unused} is called 'volume'")
    return volumes


def volumes_in(table: Table, at: int) -> Array:
    warn_of_thousands_marks(table, table.column(at))
    return checked_volumes(table.numbers(at, "volume"), table.complaint("volume"))


def checked_volumes(numbers: Array, complain: Complaint) -> Array:
    bad = ~((numbers >= 0) & (numbers < np.inf))
    if bad.any():
        row = int(bad.argmax())
        if np.isnan(numbers[row]):
            raise complain(row, "is missing; write 0 where there is none")
        raise complain(row, f"is {numbers[row]:.10g}; volumes are finite and not negative")
    return numbers


def warn_of_thousands_marks(table: Table, volumes: Column) -> None:
    """Warn of 1.400 for 1400, as spreadsheets write it where the comma marks decimals."""
    if table.delimiter not in (";", "\t") or not is_text(volumes):
        return
    grouped = matches(volumes, _THOUSANDS_POINT)
    if grouped.any() and (grouped | matches(volumes, r"^\s*[0-9]{0,3}\s*$")).all():
        at = int(grouped.argmax())
        text = volumes[at].as_py().strip()
        warn(
            f"{table.place(at % table.n_rows)}: the volume {show(text)} is read as "
            f"{float(text):g}; if the point marks thousands, save the file without it"
        )
