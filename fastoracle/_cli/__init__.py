"""The command line. Each command is a module with a `run`, imported only when it is called."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .._base.errors import FastOracleError, FastOracleWarning
from .arguments import make_parser
from .messages import compile_notice, tell


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = make_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(), compile_notice():
            warnings.simplefilter("default", FastOracleWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            import_module(f".{options.command}", __name__).run(options)
    except FastOracleError as error:
        tell(f"error: {error}")
        return 1
    except MemoryError:
        tell("error: out of memory")
        return 1
    return 0


def run() -> NoReturn:
    """The program's entry point."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    _start_quickly()
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        os._exit(130)  # a normal exit would wait for the kernels that are still running
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os._exit(141)
    except OSError as error:
        tell(f"error: {error}")
        os._exit(1)
    gc.freeze()  # spares the collections at exit
    sys.exit(status)


def _start_quickly() -> None:
    """Imports are most of a short command. These savings are only safe in a process of our own."""
    gc.set_threshold(200_000)
    if sys.argv[1:2] != ["plot"]:
        # numba would import scipy.linalg, only to learn whether it is there. No kernel uses it.
        sys.modules["scipy.linalg.cython_blas"] = None  # type: ignore[assignment]
