"""Choose the columns of a table that hold an edge's ends, its weight and its direction."""

from collections.abc import Sequence
from typing import Any

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_blank, matches
from .._base.errors import InputError, show, warn
from .._files.names import core, first_of, fold, position, refuse_twins, weight_position
from .options import Options

# In order of trust: an OSMnx table has `from` and `to` as well as `u` and `v`.
_PAIRS = (
    ("source", "target"),
    ("u", "v"),
    ("src", "dst"),
    ("from", "to"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("init", "term"),
    ("tail", "head"),
    ("start", "end"),
    ("parent", "child"),
    ("sender", "receiver"),
)
_ROW_NUMBERS = ("", "id", "index", "unnamed0", "edge", "edgeid", "link", "linkid", "fid")
_PANDAS_INDEX = "indexlevel0"
_NOT_LENGTHS = (*_ROW_NUMBERS, _PANDAS_INDEX, "key", "osmid", "type", "label", "timestamp")


def named_ends(names: Sequence[Any]) -> tuple[int, int] | None:
    """Find two columns whose names say that they are the ends of an edge."""
    cores = [core(name) for name in names]
    for tail, head in _PAIRS:
        if tail in cores and head in cores:
            return cores.index(tail), cores.index(head)
    # The names may share a noun: node1 and node2, or from_stop and to_stop.
    folded = [fold(name) for name in names]
    words = [core(name) if core(name) != fold(name) else "" for name in names]
    for tail, head in ("1", "2"), ("a", "b"):
        if tail in words and head in words:
            return words.index(tail), words.index(head)
    for tail, head in _PAIRS[:1] + _PAIRS[2:10]:
        for at, name in enumerate(folded):
            if name.startswith(tail) and (other := head + name.removeprefix(tail)) in folded:
                return at, folded.index(other)
    return None


def choose_ends(
    names: Sequence[Any], usable: Sequence[int], options: Options, place: str
) -> tuple[int, int]:
    """Return the positions of the ends. `names` is empty without a header."""
    if options.columns is not None:
        ends = [_locate(names, usable, column, place) for column in options.columns]
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"columns= takes two different columns, not {show(options.columns)}")
    else:
        ends = list(named_ends(names) or _unnamed_ends(names, usable, place))
    refuse_twins(names, ends, place)
    return ends[0], ends[1]


def choose_weight(
    names: Sequence[Any], others: Sequence[int], options: Options, place: str
) -> int | None:
    """Return the position of the weights, among the columns that are not ends."""
    weight = options.weight
    if weight is False:
        return None
    if weight is not None and weight is not True:
        if not names and weight == "weight" and others:
            return others[0]
        found = _locate(names, others, weight, place, "weight")
        refuse_twins(names, [found], place)
        return found
    likeliest = weight_position([names[at] for at in others] if names else [])
    if likeliest is not None:
        return others[likeliest]
    if not names and others:
        return others[0]
    if weight:
        others = [at for at in others if fold(names[at]) not in _NOT_LENGTHS]
        if len(others) == 1:
            return others[0]
        raise options.no_weights(place, names)
    return None


def direction_position(names: Sequence[Any]) -> int | None:
    return first_of([fold(name) for name in names], ["type"])


def directions(kinds: Any) -> Array | None:
    """Read Gephi's Type column as which edges are one-way; None for any other column."""
    known = matches(kinds, "(?i)^((un)?directed|mutual)$")
    if not known.any() or not (known | is_blank(kinds)).all():
        return None
    return ~matches(kinds, "(?i)^[um]")


def _locate(
    names: Sequence[Any], usable: Sequence[int], key: str | int, place: str, option: str = "columns"
) -> int:
    found = position(names, key) if isinstance(key, str) else None
    if found is None and str(key).isdecimal() and len(str(key)) < 10:
        found = int(key) if int(key) <= max(usable, default=-1) else None
    if found is None:
        known = f"the columns are {', '.join(map(show, names[:30]))}"
        known = known if names else "there is no header, so give positions, counted from 0"
        raise InputError(f"{place}: {option}= finds no column {show(key)}; {known}")
    return found


def _unnamed_ends(names: Sequence[Any], usable: Sequence[int], place: str) -> Sequence[int]:
    if names:
        usable = [at for at in usable if weight_position([names[at]]) is None]
        # A column without a name holds row numbers, if two others have one.
        named = [at for at in usable if names[at] != "" and fold(names[at]) != _PANDAS_INDEX]
        usable = named if len(named) > 1 else usable
        if len(usable) > 2 and usable[0] == 0 and fold(names[0]) in _ROW_NUMBERS[1:]:
            usable = usable[1:]
    half_named = len(usable) > 2 and any(core(name) in _PAIRS[0] for name in names)
    if len(usable) < 2 or half_named:
        found = f" among {show(list(names))}" if names else ""
        raise InputError(
            f"{place}: cannot find two columns of vertices{found}; "
            "columns= names them, and format= names another format"
        )
    if len(usable) > (3 if "".join(map(str, names)) == "012" else 2) and names:
        first, second = (show(names[at]) for at in usable[:2])
        warn(f"{place}: edges are read from {first} and {second} (columns= chooses others)")
    return usable[:2]
