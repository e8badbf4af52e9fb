"""The parser of the command line. Nothing heavy is imported, so that `--help` is quick."""

import sys
import textwrap
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from .._base.errors import printable
from .flags import COMMANDS, module_of
from .flags.values import shield_labels

_EXAMPLES = """\
fastoracle demo
fastoracle build roads.csv --weight km -o roads.oracle
fastoracle query roads.oracle -s 1 -t 9 --avoid-edge 4 5
fastoracle build --help
"""


class _Parser(ArgumentParser):
    def __init__(self, *, examples: str, notes: str = "", **options: Any) -> None:
        super().__init__(
            allow_abbrev=False,  # one that works today could clash with a flag of a later release
            formatter_class=RawDescriptionHelpFormatter,
            epilog=f"{notes}\nexamples:\n{textwrap.indent(examples, '  ')}".lstrip(),
            **options,
        )

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        return super().parse_known_args(
            shield_labels(sys.argv[1:] if args is None else args), namespace
        )

    def error(self, message: str) -> NoReturn:
        message = printable(message.replace("\0", ""))
        print(f"fastoracle: error: {message} (see {self.prog} --help)", file=sys.stderr)
        sys.exit(2)


def make_parser() -> ArgumentParser:
    question = "How far is t from s if this link fails?"
    parser = _Parser(prog="fastoracle", description=question, examples=_EXAMPLES)
    parser.add_argument("--version", action="version", version=f"fastoracle {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        flags = import_module(f".flags.{module_of(name)}", __package__)
        command = commands.add_parser(
            name,
            help=flags.SUMMARY,
            description=f"{flags.SUMMARY[0].upper()}{flags.SUMMARY[1:]}.",
            examples=flags.EXAMPLES,
            notes=getattr(flags, "NOTES", ""),
        )
        flags.add_flags(command)
    return parser
