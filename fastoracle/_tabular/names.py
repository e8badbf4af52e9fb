"""Column names, matched however they are capitalised, spaced or punctuated."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .._base.errors import InputError, show

WEIGHTS = ("weight", "length", "cost", "distance", "dist", "len", "w", "value")
VERTEX_COLUMNS = (
    *("id", "node", "vertex", "nodeid", "vertexid", "osmid", "label", "name"),
    *("ids", "nodes", "vertices", "labels"),
)

_AXES = ("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("x", "y")
_FILLER = r"nodes?|vertex|vertices|ids?"


def fold(name: object) -> str:
    """Reduce a name to its letters and digits."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def core(name: object) -> str:
    """Fold a name and drop the words that any vertex column might have: FromNodeId is "from"."""
    return re.sub(f"^({_FILLER})+|({_FILLER})+$", "", fold(name)[:100])


def first_of(folded: Sequence[str], wanted: Iterable[str]) -> int | None:
    """Return the position of the first wanted name that is present."""
    return next((folded.index(name) for name in wanted if name in folded), None)


def position(names: Sequence[object], name: object) -> int | None:
    """Find a name as given or, failing that, folded."""
    if name in names:
        return names.index(name)
    return first_of([fold(other) for other in names], filter(None, [fold(name)]))


def weight_position(names: Sequence[object]) -> int | None:
    """Find the likeliest weight, allowing a unit as in "length_m" or "Length (km)"."""
    bare = [re.sub(r"(?i)[\s_]*[(\[（].*|[\s_]+(k?m|mi|ft|m?s|min)$", "", str(n)) for n in names]  # noqa: RUF001
    return first_of([fold(name).removeprefix("edge").removesuffix("s") for name in bare], WEIGHTS)


def axis_positions(names: Sequence[object]) -> tuple[int, int] | None:
    """Find the names of x and y."""
    folded = [re.sub("coord(inate)?$", "", fold(name)) for name in names]
    pairs = ((folded.index(x), folded.index(y)) for x, y in _AXES if x in folded and y in folded)
    return next(pairs, None)


def refuse_twins(names: Sequence[object], chosen: Iterable[int], place: str) -> None:
    for at in chosen:
        if at < len(names) and names[at] != "" and names.count(names[at]) > 1:
            raise InputError(f"{place}: more than one column is named {show(names[at])}")
