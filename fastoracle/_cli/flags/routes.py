"""The flags of `fastoracle routes`."""

from argparse import ArgumentParser

from . import query

SUMMARY = "list the links of the routes of many trips"
NOTES = """\
The trips are a file of queries, as for the command query: each row may name a
failure or a scenario. There is a row for each link of each route, in the order
of travel. 'trip' counts the rows of the file from 0, and a trip that is cut off
has no rows. A .gpkg or .geojson has the line of each link.
"""
EXAMPLES = """\
fastoracle routes roads.oracle trips.csv -o routes.parquet
fastoracle routes roads.oracle -s 1 -t 9 --replacements
fastoracle routes roads.oracle trips.csv --closures floods.csv -o routes.gpkg
"""


def add_flags(parser: ArgumentParser) -> None:
    query.add_flags(parser, shapes=True)
    about = "add 'distance': that of the trip if this link fails"
    parser.add_argument("--replacements", action="store_true", help=about)
