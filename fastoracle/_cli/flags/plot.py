"""The flags of `fastoracle plot`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "draw the impact of all edges, or one failure and its detour"
EXAMPLES = """\
fastoracle plot roads.oracle -s 1 -t 9 --avoid-edge 4 5 -o detour.png
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", required=True, help="such as a .png, .svg or .pdf")
    add("--coordinates", metavar="FILE", help="id,x,y; default: the graph's own, or a layout")
    add("--sources", metavar="LIST", help="count only these in the impact")
    groups.one_query(parser, required=False)
    groups.resources(parser)
