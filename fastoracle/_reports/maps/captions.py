"""What a map calls vertices, links and amounts."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import printable
from ..._graphs.inner import InnerGraph
from ..._tabular.names import fold
from ..elements import Elements

# Users' text is never read as a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_NAMES = "name", "streetname", "roadname", "linkname", "linename", "osmname", "street", "ref"
_NO_NAME = re.compile(r"|nan|NaN|None|null|NULL|<NA>|N/?A|\\N")  # how tools write an empty cell
_LIST = re.compile(r"""^\[['"](.*)['"]\]$""")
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
    name = name_in(links.named_columns, link, but=links.names.link)
    return short(link_id), name, "" if spells_ends else ends


def name_in(columns: pa.Table | None, row: int, but: str = "") -> str:
    """Return the first name that a row of the user's own columns has, if any."""
    if columns is None:
        return ""
    folded = [fold(name) if name != but else "" for name in columns.column_names]
    for place in (folded.index(name) for name in _NAMES if name in folded):
        name = columns[place][row].as_py()
        if isinstance(name, list):  # OSMnx merges the names of the ways that it joins
            name = " / ".join(filter(None, map(str, name)))
        if isinstance(name, str) and not _NO_NAME.fullmatch(name.strip()):
            return short(re.sub(r"""['"], ['"]""", " / ", _LIST.sub(r"\1", name)))
    return ""


def extent(elements: Elements) -> str:
    counts = (len(elements.links), "link", "links"), (len(elements.vertices), "vertex", "vertices")
    return ", ".join(counted(*count) for count in counts if count[0]) or "nothing"


def run_words(graph: InnerGraph, links: Array) -> tuple[str, str, str]:
    """Do as `link_words` does, for links that fail together or form one run."""
    if graph.links.owner is not None:  # two mirrored rows are one link
        links = links[np.sort(np.unique(graph.links.owner[links], return_index=True)[1])]
    link_id, name, ends = link_words(graph, int(links[0]))
    if len(links) == 1:
        return link_id, name, ends
    tails, heads = graph.links.tail[links], graph.links.head[links]
    pairs = np.unique(np.sort([tails, heads], axis=0), axis=1)
    vertices, degrees = np.unique(pairs, return_counts=True)
    tips = sorted(vertices[degrees == 1].tolist(), key=lambda tip: tip in heads)
    one_way = len(tips) == 2 and "→" in ends and tips[0] not in heads and tips[1] not in tails
    ends = ends_name(graph, *tips, one_way=one_way) if len(tips) == 2 else ""
    return f"{link_id} + {len(links) - 1:,} more", name, ends
