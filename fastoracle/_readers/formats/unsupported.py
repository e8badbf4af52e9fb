"""Formats that are not read, and the way in for each.

They would pass for an edge list, or fail as one for a reason that tells nothing.
"""

import re
from typing import NamedTuple

from ..._base.errors import InputError
from ..._tabular.text import TextFile

TOP_BYTES = 1 << 16  # where a mark that is not the very first line is looked for

_ANY_LINE = rb"(?:[^\r\n]*+[\r\n])*?[ \t]*"
XML_PROLOGUE = rb"\s*(?>(?:<!--(?s:.*?)-->|<[?!][^>]*>)\s*)*"
_AS_A_TABLE = "export its links as CSV or GeoPackage"


class _Foreign(NamedTuple):
    name: str
    mark: bytes | None  # matches from the start
    suffixes: tuple[str, ...] = ()
    way_in: str = ""


def _through(call: str) -> str:
    return f"pass {call} to as_graph"


LGL = _Foreign("LGL", None, (".lgl",), _through("igraph.Graph.Read_Lgl(path)"))
_FORMATS = (
    LGL,
    _Foreign(
        "a MATPOWER case",
        _ANY_LINE + rb"(function\s+mpc\s*=|mpc\.\w+\s*=|function\s*\[\s*baseMVA)",
        way_in=_through("matpowercaseframes.CaseFrames(path).branch")
        + " with the columns F_BUS and T_BUS",
    ),
    _Foreign(
        "an SWMM model",
        _ANY_LINE + rb"\[(CONDUITS|SUBCATCHMENTS|OUTFALLS)\][ \t]*[;\r\n]",
        way_in=_through("swmmio.Model(path).network"),
    ),
    _Foreign(
        "an EPANET model",
        _ANY_LINE + rb"\[(JUNCTIONS|PIPES|RESERVOIRS)\][ \t]*[;\r\n]",
        way_in=_through("wntr.network.WaterNetworkModel(path).to_graph()"),
    ),
    _Foreign(
        "an SNDlib network",
        rb"\s*\?SNDlib|%b<network[^>]*sndlib|%b(NODES|LINKS)[ \t]*\([ \t]*[\r\n]"
        % (XML_PROLOGUE, _ANY_LINE),
        way_in=_through("networkx.node_link_graph(topohub.get('sndlib/NAME'), edges='edges')"),
    ),
    _Foreign(
        "a Repetita topology",
        rb"\s*NODES[ \t]+\d+\s+label[ \t]+x[ \t]+y\s",
        way_in="the lines below EDGES are a table, with columns=('src', 'dest')",
    ),
    _Foreign(
        "a TSPLIB problem",
        _ANY_LINE + rb"EDGE_(WEIGHT_TYPE|DATA_FORMAT)[ \t]*:",
        way_in=_through("tsplib95.load(path).get_graph()"),
    ),
    _Foreign("GEXF", XML_PROLOGUE + rb"<gexf\b", way_in=_through("networkx.read_gexf(path)")),
    _Foreign(
        "LEDA", rb"\s*(?>#[^\r\n]*\s*)*LEDA\.GRAPH", way_in=_through("networkx.read_leda(path)")
    ),
    _Foreign("graph6", rb">>graph6<<", (".g6",), _through("networkx.read_graph6(path)")),
    _Foreign("sparse6", rb">>sparse6<<", (".s6",), _through("networkx.read_sparse6(path)")),
    _Foreign("an adjacency list", None, (".adjlist",), _through("networkx.read_adjlist(path)")),
    _Foreign("UCINET DL", rb"\s*dl[\s,]+n\s*=", way_in=_through("igraph.Graph.Read_DL(path)")),
    _Foreign(
        "Graphviz DOT",
        rb'\s*(strict\s+)?(di)?graph\s*(\w+|"[^"]*")?\s*\{\s',
        way_in=_through("networkx.nx_pydot.read_dot(path)"),
    ),
    _Foreign("JSON", rb'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])'),
    _Foreign("HTML", rb"\s*<(!DOCTYPE\s+)?html"),
    _Foreign("GDF", rb"\s*nodedef>"),
    _Foreign("Trivial Graph Format", None, (".tgf",)),
    _Foreign("a Visum network", rb"\s*\$VISION\s", way_in="export its links as a table"),
    _Foreign("a Git LFS pointer", rb"version https://git-lfs", way_in="git lfs pull gets the file"),
)


def refuse_foreign(file: TextFile) -> None:
    top = file.head[:TOP_BYTES]
    for foreign in _FORMATS:
        marked = foreign.mark and re.match(foreign.mark, top, re.IGNORECASE)
        if marked or file.suffix in foreign.suffixes:
            raise refusal(file, foreign, "format= says so if it is something else")
    root = re.match(XML_PROLOGUE + rb"<(?:\w+:)?([A-Za-z_][\w.-]{0,40})[\s>/]", top)
    is_xml = top.lstrip().startswith((b"<?xml", b"<!")) or b"</" in top  # and no "<a> <b>" of RDF
    if root and is_xml and root[1].lower() not in (b"graphml", b"osm"):
        foreign = _Foreign(f"XML with the root <{root[1].decode()}>", None, (), _AS_A_TABLE)
        raise refusal(file, foreign, "of XML, only GraphML and OpenStreetMap are")


def refusal(file: TextFile, foreign: _Foreign, advice: str) -> InputError:
    way_in = f"; {foreign.way_in}" if foreign.way_in else ""
    return InputError(
        f"{file.name} is {foreign.name}, which is not read as a graph{way_in} ({advice})"
    )
