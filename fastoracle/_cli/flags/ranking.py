"""The flags of the commands that rank links."""

from argparse import ArgumentParser

from .values import at_least


def output(parser: ArgumentParser) -> None:
    kinds = "write .csv, .tsv, .parquet, .gpkg or .geojson, or a map as .png, .svg or .pdf"
    parser.add_argument("-o", "--output", metavar="FILE", help=kinds)
    top = "only the N worst, worst first; default: a few on a terminal or a map, and otherwise all"
    parser.add_argument("--top", metavar="N", type=at_least(1), help=top)
