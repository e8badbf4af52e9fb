"""Which column of a query file plays which role, and which might be a failure that plays none."""

from collections.abc import Callable
from typing import NamedTuple

from .._base.errors import InputError, show, warn
from .._labels import Labels
from .._tabular.dialect import Match
from .._tabular.names import core, first_of, fold, refuse_twins

EXPECTED = "source,target and then u,v for a failed edge, link for a link, or vertex for a vertex"
BY_POSITION = {
    2: ["source", "target"],
    3: ["source", "target", "vertex"],
    4: ["source", "target", "u", "v"],
}

_FAILED = ("avoid", "failed", "fail", "closed", "removed")
_OF_AN_EDGE = ("edge", *_FAILED, "avoidedge", "failededge")
# The names of each role's column, folded, the more trusted first.
_NAMES = {
    "source": ("source", "s", "src", "origin", "from"),
    "target": ("target", "t", "dst", "destination", "dest", "to"),
    "u": tuple(prefix + "u" for prefix in ("", *_OF_AN_EDGE)),
    "v": tuple(prefix + "v" for prefix in ("", *_OF_AN_EDGE)),
    "vertex": (*(p + noun for noun in ("vertex", "node") for p in ("", *_FAILED)), "x"),
}
_ROW_NUMBERS = tuple(prefix + "link" for prefix in ("", *_FAILED))
_LINK_IDS = tuple(prefix + noun for noun in ("linkid", "edgeid") for prefix in ("", *_FAILED))
_OF_ANY_ROW = "id", "uid", "uuid", "fid", "gid", "objectid", "name", "label", "index", "no", "ref"

_FAILING_WORDS = "fail", "avoid", "remov", "block", "clos", "outage", "contingenc"
_LINK_WORDS = "edge", "link", "line", "road", "branch", "pipe", "segment", "street", "arc", "bus"
_ENDS = (
    *("a", "b", "y", "1", "2", "u", "v", "key", "from", "to", "src", "dst", "origin"),
    *("destination", "tail", "head", "start", "end"),
)


class LinkNames(NamedTuple):
    """What the graph's own input calls its links and their columns. Empty if nothing."""

    ids: Labels
    are_row_numbers: bool
    u: str = ""
    v: str = ""
    link: str = ""
    key: str = ""


class Evidence(NamedTuple):
    """Whether the first cells of a column all name something of the graph."""

    are_vertices: Callable[[int], bool]
    are_links: Callable[[int], bool]


def is_header(cells: list[str]) -> Match:
    if not {"source", "target"} <= _usual_roles(cells).keys():
        return Match.NO
    return Match.SURE if "source" in map(fold, cells) else Match.LIKELY


def check_header(names: list[str], width: int, where: str) -> None:
    if not width:
        raise InputError(f"{where} is empty; queries have the columns {EXPECTED}")
    if not is_header(names):
        found = show(names) if names else f"{width} column(s) and no header"
        raise InputError(f"{where}: expected the columns {EXPECTED}; found {found}")


def find_roles(
    names: list[str], where: str, links: LinkNames | None, evidence: Evidence
) -> dict[str, int]:
    """Return the column of source and target, and of any of u, v, key, link and vertex."""
    roles = _usual_roles(names)
    if "u" not in roles and "v" not in roles:
        roles = _with_named_ends(names, links) or roles
    if ("u" in roles) != ("v" in roles):
        raise InputError(f"{where}: expected the columns {EXPECTED}; found {show(names)}")
    if links is not None:
        roles |= _link_roles(names, roles, where, links, evidence)
    if {"u", "link"} & roles.keys() and "vertex" in roles and fold(names[roles["vertex"]]) == "x":
        del roles["vertex"]  # beside another failure, this is a coordinate
    refuse_twins([fold(name) for name in names], roles.values(), where)
    _question_the_rest(names, roles, where, links, evidence)
    return roles


def _usual_roles(names: list[str]) -> dict[str, int]:
    cores = [core(name) for name in names]
    ends = ("u", "v") if {"u", "v"} <= set(cores) else ()  # "uid" on its own is no end of an edge
    words = "source", "target", "from", "to", "origin", "destination", "src", "dst", *ends
    folded = [word if word in words else fold(n) for n, word in zip(names, cores, strict=True)]
    found = {role: first_of(folded, wanted) for role, wanted in _NAMES.items()}
    return {role: at for role, at in found.items() if at is not None}


def _with_named_ends(names: list[str], links: LinkNames | None) -> dict[str, int] | None:
    """Take the graph's own names for the ends of an edge, if others are left for the trip."""
    folded = [fold(name) for name in names]
    own = [(fold(links.u), fold(links.v))] if links and links.u and links.v else []
    pairs = [pair for pair in own if pair != ("source", "target")]
    for ends in (*own, ("from", "to"), ("source", "target")):
        pairs += [(prefix + ends[0], prefix + ends[1]) for prefix in _OF_AN_EDGE]
    for u, v in pairs:
        if u != v and u in folded and v in folded:
            roles = _usual_roles(["" if fold(name) in (u, v) else name for name in names])
            if {"source", "target"} <= roles.keys():
                return roles | {"u": folded.index(u), "v": folded.index(v)}
    return None


def _link_roles(
    names: list[str], roles: dict[str, int], where: str, links: LinkNames, evidence: Evidence
) -> dict[str, int]:
    free = ["" if at in roles.values() else fold(name) for at, name in enumerate(names)]
    own = fold(links.link)
    wanted = [*_ROW_NUMBERS, *(prefix + own for prefix in _FAILED if own), *_LINK_IDS]
    link = first_of(free, wanted if own in ("", *_OF_ANY_ROW) else [own, *wanted])
    if link is None and own and own in free and len(roles) == 2:
        link = _doubtful_link(names, free.index(own), roles, where, links, evidence)
    elif link is not None and links.are_row_numbers and free[link] not in _ROW_NUMBERS:
        warn(f"{where}: the graph has no link ids, so {show(names[link])} counts its rows from 0")
    key = first_of(free, filter(None, [fold(links.key), "key"])) if "u" in roles else None
    return {role: at for role, at in (("link", link), ("key", key)) if at is not None}


def _doubtful_link(
    names: list[str],
    at: int,
    roles: dict[str, int],
    where: str,
    links: LinkNames,
    evidence: Evidence,
) -> int | None:
    """A name such as `id` may as well be the query's own, which tends to come first."""
    if not evidence.are_links(at):
        return None
    if links.ids.kind == "integer":  # numbers match by chance
        if at < roles["source"]:
            return None
        advice = "call it link to say so, or anything else to pass it on"
        warn(f"{where}: {show(names[at])} is read as the link that fails ({advice})")
    return at


def _question_the_rest(
    names: list[str], roles: dict[str, int], where: str, links: LinkNames | None, evidence: Evidence
) -> None:
    rest = [at for at in range(len(names)) if at not in roles.values()]
    own = {fold(name) for name in (links.u, links.v, links.link) if name} if links else set()
    if len(roles) > 2:
        taken = {fold(names[at]) for role, at in roles.items() if role not in ("source", "target")}
        if others := [names[at] for at in rest if _is_a_further_failure(names[at], taken)]:
            warn(f"{where}: {show(others)} fail nothing; a row has one failure (see --closures)")
        return
    others = [names[at] for at in rest if fold(names[at]) in own or _may_be_failure(names[at])]
    if not others and len(ends := [at for at in rest if evidence.are_vertices(at)]) > 1:
        others = [names[at] for at in ends]
    if others:
        warn(f"{where}: nothing fails, as {show(others)} are not the columns u,v, link or vertex")


def _may_be_failure(name: str) -> bool:
    words = *_FAILING_WORDS, *_LINK_WORDS
    return core(name) in _ENDS or any(word in fold(name) for word in words)


def _is_a_further_failure(name: str, taken: set[str]) -> bool:
    """Such as u2 beside u, or link beside avoid_link."""
    folded = fold(name)
    twin = folded.rstrip("0123456789") in taken or folded in (*_ROW_NUMBERS, *_NAMES["vertex"][:-1])
    return twin or folded.startswith(_FAILED)
