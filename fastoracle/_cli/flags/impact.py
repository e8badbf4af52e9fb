"""The flags of `fastoracle impact`."""

from argparse import ArgumentParser

from . import groups, ranking

SUMMARY = "rank links by what their failure costs trips"
NOTES = """\
A file gets every row of INPUT, in its order and with its own columns, and then:
  detoured        the trips that must go a longer way without this link
  disconnected    the trips that have no way left
  total_increase  the extra length of all detoured trips together
  max_increase    the most that any one trip gets longer
With --demand, trips count by their volume; otherwise each pair counts 1.
The worst cut off the most, and then add the most length.

Scenarios add stranded, the trips that start or end at a closed vertex, and
shortened and total_decrease where they have quicker or new links.

An oracle gives the edges that matter to its own sources, worst first. With
--demand, --nearest, --of, --closures, --among or --group it stands for its graph.
"""
EXAMPLES = """\
fastoracle impact roads.csv --weight km --demand trips.csv
fastoracle impact roads.gpkg --weight --demand trips.csv -o ranked.gpkg
fastoracle impact roads.gpkg --weight --nearest 3,8 --demand people.csv -o a.png
fastoracle impact roads.csv --weight km --demand trips.csv --closures floods.csv
fastoracle impact roads.oracle --top 10
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)

    ranking.trips(parser)
    ranking.outward(parser)

    group = parser.add_argument_group("what fails")
    add = group.add_mutually_exclusive_group().add_argument
    add("--of", choices=["links", "vertices"], help="one at a time; default: links")
    closures = "polygons, or rows of link, u,v or vertex: those of one scenario fail together"
    add("--closures", metavar="FILE", help=closures)
    group.add_argument("--among", metavar="LIST", help="only these links fail; ids, or a file")
    ranking.group(group)

    ranking.output(parser)
    groups.resources(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="search on a Dask cluster")
    groups.reading(parser)
