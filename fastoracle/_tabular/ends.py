"""Which two columns hold the ends of a link or a trip, going by their names alone."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .names import core, fold

# In order of trust: an OSMnx table has `from` and `to` as well as `u` and `v`.
ENDS = (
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
    ("ref_in", "nref_in"),
)
# These name ends only beside a noun, as in bus0 and bus1, or F_NODE and T_NODE.
END_MARKS = (
    *(("0", "1"), ("1", "2"), ("a", "b"), ("f", "t"), ("i", "j"), ("fr", "to"), ("hv", "lv")),
    *(("us", "ds"), ("up", "down"), ("upstream", "downstream"), ("begin", "end"), ("o", "d")),
)
END_NOUNS = (
    *("node", "vertex", "bus", "junction", "jnct", "station", "substation", "stop"),
    *("router", "device", "host"),
)

_NOUN = "|".join(END_NOUNS)
_BESIDE_A_NOUN = (
    re.compile(rf"(?P<mark>.+?)(?P<noun>({_NOUN})(id|no|num|number|name)?)"),
    re.compile(rf"(?P<noun>({_NOUN})(id)?)(?P<mark>.+?)(id)?"),
)
_PREFIXES = ENDS[:1] + ENDS[2:10]
# What a table may record at each end of a link besides the vertex, as in from_x or FROMLEFT.
_PROPERTY = re.compile(
    r"[xyzmlr]|[xy]coord|lat(itude)?|lon(gitude)?|lng|(left|right|addr|hn|house|meas|chain).*"
    r"|km|mp|z?lev(el)?|elev(ation)?|year|date|time|status"
)


class Ends(NamedTuple):
    """The positions of two columns, and what their names suggest."""

    tail: int
    head: int
    is_sure: bool  # the names have no other use, as `start` and `end` have
    is_property: bool = False  # the names suggest something else, such as coordinates


def named_ends(names: Sequence[Any]) -> tuple[int, int] | None:
    """Return the positions of the likeliest ends."""
    return next((ends[:2] for ends in candidate_ends(names)), None)


def candidate_ends(names: Sequence[Any]) -> list[Ends]:
    """Return every pair of columns whose names could mean ends, the likeliest first."""
    folded, cores = [fold(name) for name in names], [core(name) for name in names]
    found: dict[tuple[int, int], Ends] = {}
    for ends in *_bare(folded, cores), *_beside_a_noun(folded), *_by_prefix(folded):
        found.setdefault(ends[:2], ends)
    return sorted(found.values(), key=lambda ends: ends.is_property)


def _bare(folded: list[str], cores: list[str]) -> Iterator[Ends]:
    """Find names that carry at most `node` or `id`: from and to, or node1 and node2."""
    for tail, head in ENDS:
        if fold(tail) in cores and fold(head) in cores:
            at = cores.index(fold(tail))
            is_sure = tail not in ("from", "start") or folded[at] != cores[at]
            yield Ends(at, cores.index(fold(head)), is_sure)
    marks = [mark if mark != name else "" for mark, name in zip(cores, folded, strict=True)]
    for tail, head in ("1", "2"), ("a", "b"):
        if tail in marks and head in marks:
            yield Ends(marks.index(tail), marks.index(head), True)


def _beside_a_noun(folded: list[str]) -> Iterator[Ends]:
    for pattern in _BESIDE_A_NOUN:
        matches = [pattern.fullmatch(name[:100]) for name in folded]
        parts = [(match["noun"], match["mark"]) if match else ("", "") for match in matches]
        for tail, head in *ENDS, *END_MARKS:
            for at, (noun, mark) in enumerate(parts):
                if mark == tail and (noun, head) in parts:
                    yield Ends(at, parts.index((noun, head)), True)


def _by_prefix(folded: list[str]) -> Iterator[Ends]:
    """Find names that share any other word, as from_city and to_city do."""
    for tail, head in _PREFIXES:
        for at, name in enumerate(folded):
            if name.startswith(tail) and head + (word := name.removeprefix(tail)) in folded:
                is_property = _PROPERTY.fullmatch(word) is not None
                yield Ends(at, folded.index(head + word), False, is_property)
