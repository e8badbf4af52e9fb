"""The flags of `fastoracle build`."""

from argparse import ArgumentParser

from . import groups
from .values import at_least

ANY_PAIR = "hubs", "overlay"  # the layouts that need no sources
SUMMARY = "preprocess a graph; the same command resumes a stopped build"
NOTES = """\
The layout is the form of the tables. It changes their size and speed, and
never an answer.
  hubs      any pair; for roads, grids and other graphs that split easily
  overlay   any pair too; small and ready at once, but each answer is a search
  separate  tables for each named source; the quickest answers, on any graph
  shared    smaller where many sources have long detours; only for undirected
            and unweighted graphs
  auto      hubs without sources; else separate, or shared if that is too large
"""
EXAMPLES = """\
fastoracle build roads.csv --weight km -o roads.oracle
fastoracle build roads.csv --weight km --sources 1,5 -o depots.oracle
"""


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("graph", metavar="GRAPH", help="a graph file, or - for standard input")
    add("-o", "--output", metavar="DIR", required=True, help="the folder to make")
    add("--overwrite", action="store_true", help="replace an oracle in DIR")

    sources = parser.add_argument_group("sources (without these, it answers for any pair)")
    add = sources.add_mutually_exclusive_group().add_argument
    add("--sources", metavar="LIST", help="labels with commas between them")
    add("--sources-file", metavar="FILE", help="a label on each line, or a column 'source'")
    add("--random-sources", metavar="N", type=at_least(1), help="N vertices, drawn by --seed")
    add("--all-sources", action="store_true", help="tables for every vertex; for small graphs")

    groups.reading(parser)

    add = parser.add_argument_group("building").add_argument
    add("--vertex-failures", action="store_true", help="also answer --avoid-vertex")
    layouts = "auto", *ANY_PAIR, "separate", "shared"
    add("--layout", choices=layouts, default="auto", help="see below; default: auto")
    add("--seed", type=at_least(0), default=0, help="for random sources and the shared layout")
    add("--threads", metavar="N", type=at_least(1), help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="build on a Dask cluster whose workers see DIR")
