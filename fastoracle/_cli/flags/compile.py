"""The flags of `fastoracle compile`."""

from argparse import ArgumentParser

from .values import at_least

SUMMARY = "compile all kernels now, so that no later run waits for the compiler"
NOTES = """\
The result is for this kind of processor. It is kept beside the package, where
all users of the installation find it, or in NUMBA_CACHE_DIR if that is set.
For an image that runs on other processors, set NUMBA_CPU_NAME=generic both
now and later; answers are then slower.
"""
EXAMPLES = """\
fastoracle compile
fastoracle compile --processes 4
"""


def add_flags(parser: ArgumentParser) -> None:
    default = "default: one for each core, as far as memory allows"
    parser.add_argument("--processes", metavar="N", type=at_least(1), help=default)
