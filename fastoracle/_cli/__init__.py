"""The command line. Each command is a module with a `run`, imported only when it is called."""

import gc
import logging
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from .._base.errors import FastOracleError, FastOracleWarning, closed_pipes
from .arguments import make_parser
from .flags import module_of
from .messages import tell

_TRACEBACKS = "FASTORACLE_TRACEBACK"  # the environment variable that lets them through


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = make_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(), closed_pipes():
            warnings.simplefilter("default", FastOracleWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            import_module(f".{module_of(options.command)}", __name__).run(options)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        return 141
    except Exception as error:
        if os.environ.get(_TRACEBACKS):
            raise
        tell(f"error: {_cause(error)}")
        return 1
    return 0


def run() -> NoReturn:
    """The program's entry point."""
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed by the shell, or a program without a console
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    if not os.environ.get(_TRACEBACKS):
        _quieten_libraries()
    gc.set_threshold(200_000)  # imports are most of a short command, and make no garbage
    try:
        status = main()
    except KeyboardInterrupt:
        tell("interrupted")
        os._exit(130)  # a normal exit would wait for the kernels that are still running
    try:
        sys.stdout.flush()
    except OSError:
        os._exit(status or 1)  # a normal exit would try again, and complain
    gc.freeze()  # spares the collections at exit
    sys.exit(status)


def _cause(error: Exception) -> str:
    if isinstance(error, FastOracleError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    summary = "".join(str(error).strip().splitlines()[:1])[:300]
    return f"unexpected {type(error).__name__}: {summary} ({_TRACEBACKS}=1 shows where)"


def _quieten_libraries() -> None:
    """Dask logs tracebacks from its own threads. What matters of them reaches `main` as well."""
    logging.disable()
    threading.excepthook = lambda failure: tell(f"warning: {failure.exc_value!r} in the background")
    sys.unraisablehook = lambda _: None
