"""Choose the columns of a table that hold an edge's ends and its weight."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

from ..._base.errors import InputError, show, warn
from ..._tabular.ends import END_MARKS, ENDS, Ends, candidate_ends
from ..._tabular.names import core, fold, position, refuse_repeated_names, weight_position
from ..._tabular.roles import KEY, LINK_IDS, ROW_IDS
from ..._tabular.table import Table
from ..options import Options
from .conventions import CODES

_ROW_NUMBERS = ("index", "unnamed0", *map(fold, (*LINK_IDS, *ROW_IDS)))
_VAGUE_IDS = "uid", "gid"  # may as well be users or groups
_ROW_NAMES = re.compile(
    r"(line|link|edge|arc|branch|pipe|road|street|segment|cable|circuit|row)?"
    r"(name|label|code|ref|id|no|nr|number)?"
)
_GAPS = {"", "None", "nan"}  # as `Table.sample` spells them
_PANDAS_INDEX = "indexlevel0"
_NOT_LENGTHS = ("", *_ROW_NUMBERS, _PANDAS_INDEX, KEY, "osmid", "type", "label", "timestamp")


def choose_ends(table: Table, options: Options, taken: Collection[int]) -> tuple[int, int]:
    """Return the positions of the ends. Options have `taken` some columns for other uses."""
    names, place = table.names, table.where
    if options.columns is not None:
        ends = [locate(table, column, "columns") for column in options.columns]
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"columns= takes two different columns, not {show(options.columns)}")
    else:
        likeliest = _likeliest(table, candidate_ends(names))
        ends = list(likeliest or _lettered(table, taken) or _unnamed_ends(table, taken))
    refuse_repeated_names(names, ends, place)
    return ends[0], ends[1]


def warn_of_third_end(table: Table, ends: tuple[int, int]) -> None:
    """A transformer with three windings, or a PyPSA link with a `bus2`, joins three vertices."""
    folded = [fold(name) for name in table.names]
    second = folded[ends[1]]
    numbered = re.sub(r"[12]$", lambda digit: str(int(digit[0]) + 1), second)
    for third in {numbered, re.sub("^lv|lv$", "mv", second)} - {second}:
        if third in folded and any(table.words(folded.index(third))[0]):
            warn(
                f"{table.where}: {show(table.name_of(folded.index(third)))} may be a third end, "
                "but is ignored (if so, give each end a row to a vertex in the middle; "
                f"{columns_option(table, ends)} says it is not)"
            )


def columns_option(table: Table, ends: Sequence[int]) -> str:
    return f"columns=({show(table.name_of(ends[0]))}, {show(table.name_of(ends[1]))})"


def is_cut_from(own: object, name: str) -> bool:
    """Tell whether a column's own name is what a Shapefile leaves of a longer one."""
    return len(str(own)) == 10 and len(fold(own)) > 6 and fold(name).startswith(fold(own))


def possible_ends(
    names: Sequence[Any], usable: Sequence[int], sample: Callable[[int], list[str]]
) -> list[int]:
    """Return the columns that might be ends, although their names do not say so."""
    if not names:
        return list(usable)
    usable = [at for at in usable if weight_position([names[at]]) is None]
    # A column without a name holds row numbers, if two others have one.
    named = [at for at in usable if names[at] != "" and fold(names[at]) != _PANDAS_INDEX]
    usable = named if len(named) > 1 else usable
    while len(usable) > 2 and _names_rows(names, usable, sample):
        usable = usable[1:]
    return usable


def choose_weight(table: Table, others: Sequence[int], options: Options) -> int | None:
    """Return the position of the weights that are asked for, or that could have been."""
    names, weight = table.names, options.weight
    if not isinstance(weight, bool | None):
        if not names and weight == "weight" and others:
            return others[0]
        found = locate(table, weight, "weight")
        refuse_repeated_names(names, [found], table.where)
        return found
    likeliest = weight_position([names[at] for at in others] if names else [])
    if likeliest is not None:
        return others[likeliest]
    return others[0] if others and not names else None


def last_resort(table: Table, others: Sequence[int], options: Options) -> int:
    """Return the one column that `weight=True` can mean, although its name does not say so."""
    others = [at for at in others if fold(table.names[at]) not in _NOT_LENGTHS]
    if len(others) != 1:
        raise options.no_weights(table.where, table.names)
    return others[0]


def find(table: Table, key: str | int) -> int | None:
    """Find a column by name or by position."""
    found = position(table.names, key) if isinstance(key, str) else None
    if found is None and isinstance(key, str):
        found = next((at for at, own in enumerate(table.names) if is_cut_from(own, key)), None)
    if found is None and str(key).isdecimal() and len(str(key)) < 10:
        return int(key) if int(key) <= max(table.usable, default=-1) else None
    return found


def locate(table: Table, key: str | int, option: str) -> int:
    found = find(table, key)
    if found is None:
        known = f"the columns are {', '.join(map(show, table.names[:30]))}"
        known = known if table.names else "there is no header, so give positions, counted from 0"
        raise InputError(f"{table.where}: {option}= finds no column {show(key)}; {known}")
    return found


def _likeliest(table: Table, candidates: Sequence[Ends]) -> tuple[int, int] | None:
    """Take the first pair of names, and warn if it is not clearly the best."""
    if not candidates:
        return None
    first, *others = candidates
    rivals = [
        ends
        for ends in others
        if not ends.is_property
        and {*ends[:2]}.isdisjoint(first[:2])
        and not re.search("name|label|desc|type", fold(table.names[ends.tail]))
    ]
    read = " and ".join(show(table.name_of(at)) for at in first[:2])
    read = f"{table.where}: edges are read from {read}"
    if first.is_property:
        warn(f"{read}, which may not be vertices (columns= names the ends)")
    elif rivals and not first.is_sure and fold(table.names[first.tail]) != "from":
        other = columns_option(table, rivals[0])
        warn(f"{read}, but {other} fits too (columns= settles it)")
    return first[:2]


def _lettered(table: Table, taken: Collection[int]) -> tuple[int, int] | None:
    """Find A and B behind other columns, unless those are the ends. They prove no header."""
    folded = [fold(name) if at not in taken else "" for at, name in enumerate(table.names)]
    if "a" not in folded or "b" not in folded:
        return None
    ends = folded.index("a"), folded.index("b")
    coded = {fold(name) for code in CODES for name in code.names}
    others = [at for at in range(min(ends)) if folded[at] not in (*_NOT_LENGTHS, *coded)]
    before = possible_ends(table.names, others, table.sample)
    return ends if min(ends) and all(_ROW_NAMES.fullmatch(folded[at]) for at in before) else None


def _are_a_pair(first: Any, second: Any) -> bool:
    """Tell whether two names differ only as ends do, such as town_a and town_b."""
    first, second = fold(first), fold(second)
    return any(
        (first.startswith(tail) and second == head + first.removeprefix(tail))
        or (first.endswith(tail) and second == first.removesuffix(tail) + head)
        for tail, head in (*ENDS, *END_MARKS)
    )


def _names_rows(
    names: Sequence[Any], usable: Sequence[int], sample: Callable[[int], list[str]]
) -> bool:
    """Tell whether the first of three columns or more identifies rows, and not vertices."""
    first, second, third = (names[at] for at in usable[:3])
    is_vague = fold(first) in _VAGUE_IDS
    if fold(first) in _ROW_NUMBERS and not is_vague:
        return True
    if _are_a_pair(first, second):
        return False
    is_pair = _are_a_pair(second, third)
    is_named = is_vague or bool(_ROW_NAMES.fullmatch(fold(first)))
    if is_pair == is_named:
        return is_pair
    ids, tails, heads = map(sample, usable[:3])
    has_gaps = not _GAPS.isdisjoint([*tails, *heads])
    return len(set(ids)) == len(ids) and bool(set(tails) & set(heads)) and (is_pair or not has_gaps)


def _unnamed_ends(table: Table, taken: Collection[int]) -> Sequence[int]:
    names = table.names
    usable = possible_ends(names, [at for at in table.usable if at not in taken], table.sample)
    half_named = len(usable) > 2 and any(core(name) in ENDS[0] for name in names)
    if len(usable) < 2 or half_named:
        found = f" among {show(list(names))}" if names else ""
        besides = ", besides those that options name" * (len(taken) > 0)
        raise InputError(
            f"{table.where}: cannot find two columns of vertices{found}{besides}; "
            "columns= names them, and format= names another format"
        )
    if len(usable) > (3 if "".join(map(str, names)) == "012" else 2) and names:
        first, second = (show(names[at]) for at in usable[:2])
        warn(f"{table.where}: edges are read from {first} and {second} (columns= chooses others)")
    return usable[:2]
