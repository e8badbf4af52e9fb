"""What a map calls vertices, links and amounts."""

import re
from typing import Any

import numpy as np

from ..._base.arrow import is_text, plain
from ..._base.errors import printable
from ..._graphs.inner import InnerGraph
from ..._tabular.names import first_of, fold

# Users' text is never read as a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_NAMES = "name", "streetname", "roadname", "linkname", "linename", "osmname", "street", "ref"
_LONGEST = 26


def short(value: object) -> str:
    text = printable(str(value))
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def amount(value: float, digits: int = 3) -> str:
    """Write a number to some significant digits, but never round its whole part below a million."""
    for size, word in (1e15, ""), (1e12, "trillion"), (1e9, "billion"), (1e6, "million"):
        if value >= size and digits <= 3:
            return f"{value / size:.4g} {word}" if word else f"{value:.3g}"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e15 else f"{value:,.{digits}g}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def vertex_name(graph: InnerGraph, vertex: int) -> str:
    return short(graph.labels.label(vertex))


def ends_name(graph: InnerGraph, u: int, v: int, *, one_way: bool) -> str:
    between = "→" if one_way else "\N{EN DASH}"
    return f"{vertex_name(graph, u)} {between} {vertex_name(graph, v)}"


def link_words(graph: InnerGraph, link: int) -> tuple[str, str, str]:
    """Return a link's id, its name and its ends. The last two are empty if they add nothing."""
    links = graph.links
    u, v = int(links.tail[link]), int(links.head[link])
    leads_back = links.backward is not None and links.backward[link] < np.inf
    leads_on = links.forward is None or links.forward[link] < np.inf
    if leads_back and not leads_on:
        u, v = v, u
    ends = ends_name(graph, u, v, one_way=graph.directed and leads_back != leads_on)
    link_id = str(links.labels.label(link))
    spells_ends = re.split(r"[\W_]+", link_id) == [vertex_name(graph, u), vertex_name(graph, v)]
    return short(link_id), _name(graph, link), "" if spells_ends else ends


def _name(graph: InnerGraph, link: int) -> str:
    if (columns := graph.links.columns) is None:
        return ""
    row = columns.slice(link, 1)
    folded = [
        fold(name) if name != graph.links.names.link and is_text(plain(column)) else ""
        for name, column in zip(row.column_names, row.columns, strict=True)
    ]
    place = first_of(folded, _NAMES)
    return "" if place is None else short(row[place][0].as_py() or "")
