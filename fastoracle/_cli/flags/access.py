"""The flags of `fastoracle access`."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress

from ..._base.errors import show
from . import groups, ranking

SUMMARY = "find who is cut off from facilities, or too far from them"
NOTES = """\
A file gets a row for each vertex, or for each row of --demand and on its own points:
  facility, before        the nearest facility, and its distance
  facility_after, after   the same under each scenario of --closures, or else
  link                    under the worst link of that one place
A terminal gets the places that lose the most, and how many are cut off.
With --within it also counts those who have a route, but a longer one than that.
"""
EXAMPLES = """\
fastoracle access roads.gpkg --weight --nearest clinics.gpkg --within 5000
fastoracle access roads.csv --weight km --nearest 3,8 --demand people.csv
fastoracle access roads.gpkg --weight --nearest 3 --closures flood.gpkg -o a.png
"""


def add_flags(parser: ArgumentParser) -> None:
    groups.graph_or_store(parser)

    group = parser.add_argument_group("who goes where")
    nearest = "the facilities: vertices, or a file of vertices or points"
    group.add_argument("--nearest", metavar="LIST", required=True, help=nearest)
    demand = "vertices or points, with their population; default: every vertex"
    group.add_argument("--demand", metavar="FILE", help=demand)
    group.add_argument("--nodes", metavar="FILE", help="node_id,zone_id for demand by zone")
    ranking.outward(group)

    closures = "polygons, or rows of link, u,v or vertex, by scenario; default: each worst link"
    parser.add_argument("--closures", metavar="FILE", help=closures)
    within = "count those who are farther than X, in the unit of --weight"
    parser.add_argument("--within", metavar="X", type=_distance, help=within)
    ranking.output(parser)
    groups.threads(parser)
    groups.reading(parser)


def _distance(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    raise ArgumentTypeError(f"expected a distance, such as 5000, not {show(text)}")
