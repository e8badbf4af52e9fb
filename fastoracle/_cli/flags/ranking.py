"""The flags of the commands that rank links."""

from argparse import ArgumentParser, _ActionsContainer

from .plot import map_flags
from .values import at_least


def output(parser: ArgumentParser) -> None:
    kinds = "write .csv, .tsv, .parquet, .gpkg or .geojson, or a map as .png, .svg or .pdf"
    parser.add_argument("-o", "--output", metavar="FILE", help=kinds)
    top = "only the N worst, worst first; default: a few on a terminal or a map, and otherwise all"
    parser.add_argument("--top", metavar="N", type=at_least(1), help=top)
    map_flags(parser)


def outward(parser: _ActionsContainer) -> None:
    about = "measure from the nearest facility, as for fire engines, and not to it"
    parser.add_argument("--outward", action="store_true", help=about)


def group(parser: _ActionsContainer) -> None:
    about = "links with one value here fail together: a street, or the two arcs of a fibre"
    parser.add_argument("--group", metavar="COLUMN", help=about)


def trips(parser: ArgumentParser) -> None:
    """Goes with `ranking.trip_arguments`."""
    trips = parser.add_argument_group("which trips count (default: from and to every vertex)")
    demand = (
        "origin,destination,volume in each row, a square matrix, or TNTP trips; "
        "with --nearest, vertex,volume or points"
    )
    trips.add_argument("--demand", metavar="FILE", help=demand)
    nodes = "node_id,zone_id for demand by zone; default: the node.csv beside GMNS's demand"
    trips.add_argument("--nodes", metavar="FILE", help=nodes)
    add = trips.add_mutually_exclusive_group().add_argument
    add("--sources", metavar="LIST", help="from these to every vertex; labels, or a file or points")
    add("--nearest", metavar="LIST", help="from every vertex to the nearest of these; or a file")
