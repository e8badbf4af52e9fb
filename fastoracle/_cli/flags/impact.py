"""The flags of `fastoracle impact`."""

from argparse import ArgumentParser

from . import groups
from .values import at_least

SUMMARY = "rank edges by the harm of their failure"
EXAMPLES = """\
fastoracle impact roads.oracle --top 10
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser)
    top = "only the N worst; default: 20 on a terminal, and otherwise all"
    parser.add_argument("--top", metavar="N", type=at_least(1), help=top)
    parser.add_argument("--sources", metavar="LIST", help="count only these")
    groups.output(parser)
    groups.resources(parser)
