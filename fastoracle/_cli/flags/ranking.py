"""The flags of the commands that rank links."""

from argparse import ArgumentParser

from .values import at_least


def output(parser: ArgumentParser) -> None:
    kinds = "write .csv, .tsv, .parquet, .gpkg or .geojson, or a map as .png, .svg or .pdf"
    parser.add_argument("-o", "--output", metavar="FILE", help=kinds)
    top = "only the N worst, worst first; default: a few on a terminal or a map, and otherwise all"
    parser.add_argument("--top", metavar="N", type=at_least(1), help=top)


def trips(parser: ArgumentParser) -> None:
    """Goes with `ranking.trip_arguments`."""
    group = parser.add_argument_group("which trips count (default: from and to every vertex)")
    demand = (
        "origin,destination,volume in each row, a square matrix, or TNTP trips; "
        "with --nearest, vertex,volume or points"
    )
    group.add_argument("--demand", metavar="FILE", help=demand)
    nodes = "node_id,zone_id for demand by zone; default: the node.csv beside GMNS's demand"
    group.add_argument("--nodes", metavar="FILE", help=nodes)
    add = group.add_mutually_exclusive_group().add_argument
    add("--sources", metavar="LIST", help="from these to every vertex; labels, or a file of them")
    add("--nearest", metavar="LIST", help="from every vertex to the nearest of these; or a file")
