"""The flags of `fastoracle info`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "describe an oracle, or say how a graph file is read"
EXAMPLES = """\
fastoracle info roads.oracle
fastoracle info roads.csv --weight km
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)
    groups.reading(parser)
