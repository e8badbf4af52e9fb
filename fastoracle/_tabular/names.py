"""Column names, matched however they are capitalised, spaced or punctuated."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from .._base.errors import InputError, show
from . import roles

_FILLER = r"nodes?|vertex|vertices|ids?"
_CUT = {name[:10]: name for name in roles.LONG_NAMES.split()}


def fold(name: object) -> str:
    """Reduce a name to its letters and digits."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def core(name: object, filler: str = _FILLER) -> str:
    """Fold a name and drop the words that any vertex column might have: FromNodeId is "from"."""
    return re.sub(f"^({filler})+|({filler})+$", "", fold(name)[:100])


def bare(name: object) -> str:
    """Fold a name, without a unit as in "Volume (veh/h)", and whole if a Shapefile has cut it."""
    text = re.sub(r"(?<=\w)\s*[(\[].*", "", str(name)[:100])
    return fold(_CUT.get(text.lower(), text))


def first_of(folded: Sequence[str], wanted: Iterable[str]) -> int | None:
    """Return the position of the first wanted name that is present."""
    return next((folded.index(name) for name in wanted if name in folded), None)


def position(names: Sequence[object], name: object) -> int | None:
    """Find a name as given or, failing that, folded."""
    if name in names:
        return names.index(name)
    return first_of([fold(other) for other in names], filter(None, [fold(name)]))


def candidates(names: Sequence[object], role: roles.Role, taken: Collection[int] = ()) -> list[int]:
    """Return the columns of a role's best rank, the likeliest first."""
    free = {at: bare(name) for at, name in enumerate(names) if at not in taken}
    for rank in role:
        patterns = map(re.compile, rank.split())
        if found := [at for pattern in patterns for at in free if pattern.fullmatch(free[at])]:
            return list(dict.fromkeys(found))
    return []


def pair_position(
    words: Sequence[str], pairs: Iterable[tuple[str, str]], taken: Collection[int] = ()
) -> tuple[int, int] | None:
    """Find the first pair that is among the words."""
    free = {word: at for at, word in reversed(list(enumerate(words))) if at not in taken}
    return next(((free[a], free[b]) for a, b in pairs if a in free and b in free), None)


def trip_ends(
    names: Sequence[object], taken: Collection[int] = (), first: roles.Pairs = ()
) -> tuple[int, int] | None:
    """Find the columns of origins and of destinations. The pairs of `first` are trusted most."""
    words = [core(bare(name), roles.TRIP_FILLER) for name in names]
    pairs = *first, *roles.TRIP_ENDS
    return pair_position([*map(bare, names)], pairs, taken) or pair_position(words, pairs, taken)


def weight_position(names: Sequence[object]) -> int | None:
    """Find the likeliest weight, allowing a unit as in "length_m" or "Length (km)"."""
    words = [re.sub(r"(?i)[\s_]*[(\[（].*|[\s_]+(k?m|mi|ft|m?s|min)$", "", str(n)) for n in names]  # noqa: RUF001
    folded = [fold(name).removeprefix("edge").removesuffix("s") for name in words]
    return first_of(folded, roles.WEIGHTS)


def axis_positions(
    names: Sequence[object], axes: roles.Pairs = roles.AXES
) -> tuple[int, int] | None:
    """Find the names of x and y: alone, or else beside the same word."""
    folded = [re.sub("coord(inate)?s?", "", fold(name)[:100]) for name in names]
    if found := pair_position(folded, axes):
        return found
    ends = [(x, y, name) for x, y in axes for name in folded if x in name]
    pairs = [(name, name.removesuffix(x) + y) for x, y, name in ends if name.endswith(x)]
    pairs += [(name, y + name.removeprefix(x)) for x, y, name in ends if name.startswith(x)]
    return pair_position(folded, pairs)


def refuse_repeated_names(names: Sequence[object], chosen: Iterable[int], place: str) -> None:
    for at in chosen:
        if at < len(names) and names[at] != "" and names.count(names[at]) > 1:
            raise InputError(f"{place}: more than one column is named {show(names[at])}")
