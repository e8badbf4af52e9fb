"""The flags of `fastoracle path`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "list the route that avoids a failure"
NOTES = """\
A table has a row for each vertex, with its distance from the source.
A .gpkg or .geojson has a line for each link, with the input's own columns.
For a picture of the route, see the command plot.
"""
EXAMPLES = """\
fastoracle path roads.oracle -s 1 -t 9 --avoid-edge 4 5
fastoracle path roads.oracle -s 1 -t 9 --avoid-link 4 -o route.geojson
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser)
    groups.one_query(parser, required=True)
    groups.output(parser, shapes=True)
    groups.encoding(parser)
