"""The commands and their flags. Nothing heavy is imported, so that `--help` is quick."""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from .._base.errors import printable, show
from .._readers import FORMATS


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could clash with a flag of a later release.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        print(f"fastoracle: error: {printable(message)} (see {self.prog} --help)", file=sys.stderr)
        sys.exit(2)


def make_parser() -> ArgumentParser:
    parser = _Parser(prog="fastoracle", description="How far is t from s if this link fails?")
    parser.add_argument("--version", action="version", version=f"fastoracle {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add_flags, summary in (
        ("demo", _demo, "build and query a generated town; needs no files"),
        ("build", _build, "preprocess a graph; the same command resumes a stopped build"),
        ("query", _query, "answer one query from flags, or a file of them"),
        ("info", _store, "describe an oracle"),
        ("verify", _verify, "check an oracle's files, and some answers against a fresh search"),
        ("path", _path, "list the route that avoids a failure"),
        ("impact", _impact, "rank edges by the harm of their failure"),
        ("plot", _plot, "draw the impact of all edges, or one failure and its detour"),
    ):
        add_flags(commands.add_parser(name, help=summary, description=summary.capitalize() + "."))
    return parser


def _demo(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=_at_least(0), default=0, help="makes another town")
    parser.add_argument("-o", "--output", metavar="DIR", help="also save the oracle here")
    parser.add_argument("--overwrite", action="store_true", help="replace an oracle in DIR")


def _build(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("graph", metavar="GRAPH", help="a graph file, or - for standard input")
    add("-o", "--output", metavar="DIR", required=True, help="the folder to make")
    add("--overwrite", action="store_true", help="replace an oracle in DIR")

    sources = parser.add_argument_group("sources (one of)")
    add = sources.add_mutually_exclusive_group(required=True).add_argument
    add("--sources", metavar="LIST", help="labels with commas between them")
    add("--sources-file", metavar="FILE", help="a label on each line, or a column 'source'")
    add("--random-sources", metavar="N", type=_at_least(1), help="N vertices, drawn by --seed")
    add("--all-sources", action="store_true", help="every vertex")

    reading = parser.add_argument_group("reading the graph")
    add = reading.add_mutually_exclusive_group().add_argument
    weight = "use lengths: the format's own, or those in COLUMN"
    add("--weight", nargs="?", const=True, metavar="COLUMN", help=weight)
    add("--unweighted", dest="weight", action="store_const", const=False, help="count edges")
    add = reading.add_argument
    add("--directed", action="store_true", help="edges lead one way")
    add("--parallel", choices=["merge", "keep"], default="merge", help="keep: repeats are spares")
    add("--format", choices=FORMATS, metavar="NAME", help=f"one of {', '.join(FORMATS)}")
    add("--columns", metavar="U,V", help="the columns of vertices, by name or position from 0")
    add("--encoding", metavar="NAME", help="the code page of text files that are not UTF-8")
    add("--coordinates", metavar="FILE", help="id,x,y to keep for plots")

    add = parser.add_argument_group("building").add_argument
    add("--vertex-failures", action="store_true", help="also answer --avoid-vertex")
    add("--layout", choices=["auto", "separate", "shared"], default="auto", help="of the tables")
    add("--seed", type=_at_least(0), default=0, help="for random sources and the shared layout")
    add("--threads", metavar="N", type=_at_least(1), help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="build on a Dask cluster whose workers see DIR")


def _query(parser: ArgumentParser) -> None:
    _store(parser)
    columns = "CSV or Parquet with the columns source,target and u,v or vertex"
    add = parser.add_argument
    add("queries", metavar="QUERIES", nargs="?", help=f"{columns}; default: standard input")
    _trip(parser, required=False)
    _output(parser)
    _resources(parser)
    add("--encoding", metavar="NAME", help="the code page of QUERIES, if it is not UTF-8")


def _verify(parser: ArgumentParser) -> None:
    _store(parser)
    add = parser.add_argument
    add("--samples", metavar="N", type=_at_least(0), default=20, help="failures to search again")
    add("--seed", type=_at_least(0), default=0, help="chooses the failures")
    _resources(parser)


def _path(parser: ArgumentParser) -> None:
    _store(parser)
    _trip(parser, required=True)
    _output(parser)


def _impact(parser: ArgumentParser) -> None:
    _store(parser)
    top = "only the N worst; default: 20 on a terminal, and otherwise all"
    parser.add_argument("--top", metavar="N", type=_at_least(1), help=top)
    parser.add_argument("--sources", metavar="LIST", help="count only these")
    _output(parser)
    _resources(parser)


def _plot(parser: ArgumentParser) -> None:
    _store(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", required=True, help="such as a .png, .svg or .pdf")
    add("--coordinates", metavar="FILE", help="id,x,y; default: the graph's own, or a layout")
    add("--sources", metavar="LIST", help="count only these in the impact")
    _trip(parser, required=False)
    _resources(parser)


def _store(parser: ArgumentParser) -> None:
    parser.add_argument("store", metavar="DIR", help="an oracle")


def _trip(parser: ArgumentParser, *, required: bool) -> None:
    group = parser.add_argument_group("one query")
    group.add_argument("-s", "--source", metavar="S", required=required, help="from here")
    group.add_argument("-t", "--target", metavar="T", required=required, help="to here")
    add = group.add_mutually_exclusive_group().add_argument
    add("--avoid-edge", nargs=2, metavar=("U", "V"), help="the edge that fails")
    add("--avoid-vertex", metavar="X", help="the vertex that fails")


def _output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write .csv, .tsv or .parquet")


def _resources(parser: ArgumentParser) -> None:
    memory = "for tables and queries, such as 500M or 4G; default: half of what is free"
    parser.add_argument("--memory", metavar="SIZE", type=_size, help=memory)
    threads = "default: one for each core"
    parser.add_argument("--threads", metavar="N", type=_at_least(1), help=threads)


def _at_least(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number from {least} up, not {show(text)}")
        return int(text)

    return convert


def _size(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]*)?) ?(?:([kmgt])(i?))?b?", text.lower())
    if not match or not float(match[1]):
        raise ArgumentTypeError(f"expected a size such as 500M or 4G, not {show(text)}")
    amount, unit, binary = match.groups()
    return int(float(amount) * (1024 if binary else 1000) ** " kmgt".index(unit or " "))
