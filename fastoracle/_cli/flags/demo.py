"""The flags of `fastoracle demo`."""

from argparse import ArgumentParser

from .values import at_least

SUMMARY = "build and query a generated town; needs no files"
EXAMPLES = """\
fastoracle demo
fastoracle demo --seed 7 -o town.oracle
"""


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=at_least(0), default=0, help="makes another town")
    parser.add_argument("-o", "--output", metavar="DIR", help="also save the oracle here")
    parser.add_argument("--overwrite", action="store_true", help="replace an oracle in DIR")
