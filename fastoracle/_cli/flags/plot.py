"""The flags of `fastoracle plot`."""

from argparse import ArgumentParser

from . import groups
from .values import at_least

SUMMARY = "draw a result, the impact of all edges, or a route before and after a change"
EXAMPLES = """\
fastoracle plot roads.oracle -o impact.png
fastoracle plot roads.oracle -s 1 -t 9 --avoid-edge 4 5 -o detour.png
fastoracle plot roads.oracle -s 1 -t 9 --closures floods.csv -o floods.pdf
fastoracle plot roads.gpkg --column lanes -o lanes.png
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", required=True, help="such as a .png, .svg or .pdf")
    add("--result", metavar="FILE", help="a table that a command wrote, or one of your own")
    add("--column", metavar="NAME", help="the numbers to draw, from --result or from the graph")
    add("--sources", metavar="LIST", help="count only these in the impact")
    add("--nearest", metavar="LIST", help="the facilities to mark, or a file of them")
    add("--top", metavar="N", type=at_least(0), default=10, help="number the N worst; default: 10")
    groups.one_query(parser, required=False)
    map_flags(parser)
    groups.reading(parser)
    groups.resources(parser)
    groups.cache(parser)


def map_flags(parser: ArgumentParser) -> None:
    """For every command that writes maps and GIS files."""
    add = parser.add_argument_group("maps and GIS files").add_argument
    add("--unit", metavar="NAME", help="what a map calls a distance, such as km or minutes")
    add("--crs", metavar="CODE", help="the coordinates' system, if they name none: EPSG:4326, say")
