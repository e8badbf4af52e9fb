"""The flags of `fastoracle detours`."""

from argparse import ArgumentParser

from . import groups, ranking

SUMMARY = "give each link the length of the way round it"
NOTES = """\
A file gets every row of INPUT, in its order and with its own columns, and then:
  length  of the link itself
  detour  the shortest way between its ends without it, or inf if there is none
The worst have no way round, or else the one that adds the most length.
"""
EXAMPLES = """\
fastoracle detours roads.csv --weight km
fastoracle detours roads.gpkg --weight -o detours.gpkg
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)
    ranking.output(parser)
    groups.threads(parser)
    groups.reading(parser)
