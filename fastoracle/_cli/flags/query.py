"""The flags of `fastoracle query`."""

from argparse import ArgumentParser

from . import groups

SUMMARY = "answer one query from flags, or a file of them"
NOTES = """\
A file of queries has the columns source and target. A row may name a failure:
  u,v       an edge; the graph's own names for the two ends serve too
  u,v,key   one of several links with the same ends
  link      a link, by its id; so does the graph's own name for that column
  vertex    a vertex
The rows come back in their order, with a column 'distance'. It is inf where
there is no route.

What the flags close is closed for every row. With several scenarios, a column
'scenario' of the queries chooses one for each row; without it, each row is
answered under every scenario.
"""
EXAMPLES = """\
fastoracle query roads.oracle -s 1 -t 9 --avoid-edge 4 5
fastoracle query roads.oracle trips.csv -o answers.parquet
fastoracle query roads.oracle trips.csv --closures floods.csv
"""


def add_flags(parser: ArgumentParser, *, shapes: bool = False) -> None:
    groups.store(parser)
    add = parser.add_argument
    add("queries", metavar="QUERIES", nargs="?", help="CSV or Parquet; default: standard input")
    groups.one_query(parser, required=False)
    groups.output(parser, shapes=shapes)
    groups.resources(parser)
    groups.encoding(parser)
