"""The flags of `fastoracle info`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "describe an oracle"
EXAMPLES = """\
fastoracle info roads.oracle
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.store(parser)
