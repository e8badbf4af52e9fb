"""The flags of `fastoracle flows`."""

from argparse import ArgumentParser

from . import groups, ranking

SUMMARY = "give each link's flow, and its worst under any failure"
NOTES = """\
A file gets every row of INPUT, in its order and with its own columns, and then:
  forward, backward  the volume from u to v, and from v to u
  worst              with --worst, the most in one direction under any failure
  cause              the first failure that gives it; empty if none raises it
  utilisation        with --capacity, the busier direction's share of that;
                     --worst adds worst_utilisation
--closures without --worst gives a row for each scenario and link whose flow
changes, with forward_after and backward_after.

Trips take shortest routes whatever the load, so for congested roads use loaded
travel times as weights. Without --demand, each pair of vertices counts 1.
"""
EXAMPLES = """\
fastoracle flows roads.gpkg --weight --demand trips.csv -o flows.png
fastoracle flows roads.csv --weight km --demand trips.csv --closures works.csv
fastoracle flows net.csv --weight cost --ties ecmp --worst --capacity mbps
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)
    ranking.trips(parser)

    add = parser.add_argument_group("how links are loaded").add_argument
    ties = "share a trip among its shortest routes (default), or at each vertex as IP routers do"
    add("--ties", choices=["routes", "ecmp"], default="routes", help=ties)
    add("--capacity", metavar="COLUMN", help="of each link, in one direction; adds utilisations")

    failing = parser.add_argument_group("what fails")
    worst = "add each link's greatest flow under any one failed link, group or scenario"
    failing.add_argument("--worst", action="store_true", help=worst)
    either = failing.add_mutually_exclusive_group()
    ranking.group(either)
    closures = "scenarios, whose rows close, slow or add links together"
    either.add_argument("--closures", metavar="FILE", help=closures)

    ranking.output(parser)
    groups.resources(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="search on a Dask cluster")
    groups.reading(parser)
