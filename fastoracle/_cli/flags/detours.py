"""The flags of `fastoracle detours`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "give each link the length of the way round it"
EXAMPLES = """\
fastoracle detours roads.csv --weight km -o detours.csv
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)
    groups.output(parser, shapes=True)
    groups.threads(parser)
    groups.reading(parser)
