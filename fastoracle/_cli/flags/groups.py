"""Flags that several commands share. `inputs` turns them into arguments."""

from argparse import ArgumentParser

from ..._adapters import FORMATS
from .values import at_least, label, metres, size

_ENCODING = "the code page of text files that are not UTF-8"
_LINK_COLUMNS = {
    "link-id": "names each link; without one, rows count from 0",
    "direction": "says which rows are one-way",
    "reverse-weight": "the length from the second vertex back to the first",
    "in-service": "says which rows are in use",
    "circuits": "counts the parallel circuits of a row",
}


def store(parser: ArgumentParser, *, cached: bool = True) -> None:
    """Goes with `inputs.open_oracle`."""
    parser.add_argument("store", metavar="DIR", help="an oracle")
    if cached:
        cache(parser)


def cache(parser: ArgumentParser) -> None:
    about = "keep the finished tables in this folder, and map them from then on"
    parser.add_argument("--cache", metavar="DIR", help=about)


def graph_or_store(parser: ArgumentParser) -> None:
    """Goes with `reading`, and with `inputs.graph_or_oracle`."""
    parser.add_argument("store", metavar="INPUT", help="a graph file, or the folder of an oracle")


def reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the graph")
    add = group.add_mutually_exclusive_group().add_argument
    weight = "use lengths: the format's own, or those in COLUMN"
    add("--weight", nargs="?", const=True, metavar="COLUMN", help=weight)
    add("--unweighted", dest="weight", action="store_const", const=False, help="count edges")

    add = group.add_argument
    directed = "a row leads from its first vertex to its second, unless a column says otherwise"
    add("--directed", action="store_const", const=True, help=directed)
    parallel = (
        "what rows with the same two ends are. merge (the default): one edge, which --avoid-edge "
        "closes whole. keep: spares, of which it closes only the shortest"
    )
    add("--parallel", choices=["merge", "keep"], help=parallel)
    add("--format", choices=FORMATS, metavar="NAME", help=f"one of {', '.join(FORMATS)}")
    add("--columns", metavar="U,V", help="the columns of vertices, by name or position from 0")
    add("--layer", metavar="NAME", help="the layer of a GIS file, or the sheet of a workbook")
    add("--encoding", metavar="NAME", help=_ENCODING)
    add("--coordinates", metavar="FILE", help="id,x,y of the vertices, for maps")
    tolerance = "join ends of lines that miss by at most this much"
    add("--tolerance", metavar="METRES", type=metres, help=tolerance)

    add = group.add_mutually_exclusive_group().add_argument
    split = "also join lines at the inner vertices that they share"
    add("--split", action="store_const", const=True, help=split)
    add("--no-split", dest="split", action="store_const", const=False, help="only at their ends")

    add = group.add_mutually_exclusive_group().add_argument
    add("--zones", metavar="LIST", help="vertices, or a file of them, that no route passes")
    no_zones = "let routes pass the zones that the file declares"
    add("--no-zones", dest="zones", action="store_const", const=False, help=no_zones)

    about = "These are found by their usual names. Name another, or ignore the one found."
    group = parser.add_argument_group("columns of a link table", about)
    for name, meaning in _LINK_COLUMNS.items():
        add, dest = group.add_mutually_exclusive_group().add_argument, name.replace("-", "_")
        add(f"--{name}", metavar="COLUMN", help=meaning)
        add(f"--no-{name}", dest=dest, action="store_const", const=False)


def one_query(parser: ArgumentParser, *, required: bool) -> None:
    add = parser.add_argument_group("one query").add_argument
    add("-s", "--source", metavar="S", type=label, required=required, help="from here")
    add("-t", "--target", metavar="T", type=label, required=required, help="to here")

    add = parser.add_argument_group(
        "what fails (repeat or mix these to close several)"
    ).add_argument
    edge = "the edge between two vertices"
    add("--avoid-edge", nargs=2, metavar=("U", "V"), type=label, action="append", help=edge)
    add("--avoid-vertex", metavar="X", type=label, action="append", help="a vertex")
    add("--avoid-link", metavar="ID", type=label, action="append", help="a row of the input")
    closures = (
        "each row closes a link, a u,v or a vertex, gives a link a factor or a new_weight, or adds "
        "new_u,new_v,new_weight; a column 'scenario' tells cases apart. Or a layer of areas"
    )
    add("--closures", metavar="FILE", help=closures)


def encoding(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help=_ENCODING)


def output(parser: ArgumentParser, *, shapes: bool = False) -> None:
    kinds = ".csv, .tsv, .parquet, .gpkg or .geojson" if shapes else ".csv, .tsv or .parquet"
    parser.add_argument("-o", "--output", metavar="FILE", help=f"write {kinds}")


def resources(parser: ArgumentParser) -> None:
    memory = "for tables and queries, such as 500M or 4G; default: half of what is free"
    parser.add_argument("--memory", metavar="SIZE", type=size, help=memory)
    threads(parser)


def threads(parser: ArgumentParser) -> None:
    default = "default: one for each core"
    parser.add_argument("--threads", metavar="N", type=at_least(1), help=default)
