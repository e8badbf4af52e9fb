"""The flags of `fastoracle verify`."""

from argparse import ArgumentParser

from . import groups
from .values import at_least

SUMMARY = "check an oracle's files, and some answers against a fresh search"
EXAMPLES = """\
fastoracle verify roads.oracle --samples 100
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser, cached=False)
    add = parser.add_argument
    add("--samples", metavar="N", type=at_least(0), default=20, help="failures to search again")
    add("--seed", type=at_least(0), default=0, help="chooses the failures")
    groups.resources(parser)
