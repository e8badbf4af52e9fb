"""The flags of `fastoracle path`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "list the route that avoids a failure"
EXAMPLES = """\
fastoracle path roads.oracle -s 1 -t 9 --avoid-edge 4 5
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser)
    groups.one_query(parser, required=True)
    groups.output(parser)
