"""Errors and warnings. Each error is also the built-in that a caller would expect."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from inspect import currentframe
from typing import Any

_LONGEST_SHOWN = 80


class FastOracleError(Exception):
    """The base of every error about a graph, a query, a file or an option."""


class FastOracleWarning(UserWarning):
    """Something in the input was ignored or merged, and an option would keep it."""


class InputError(FastOracleError, ValueError):
    """A graph, query, table or option with a value that cannot be right."""


class InputTypeError(FastOracleError, TypeError):
    """An argument of the wrong type."""


class NotFoundError(InputError, KeyError):
    """A vertex, source, edge or link that does not exist."""

    __str__ = Exception.__str__  # KeyError would quote the message


class StoreError(InputError):
    """A saved oracle that cannot be trusted."""


class FileError(FastOracleError, OSError):
    """A file or folder that cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or folder that does not exist."""


class ExistingFileError(FileError, FileExistsError):
    """A file or folder that is in the way, and is not replaced."""


class ForbiddenFileError(FileError, PermissionError):
    """A file or folder that this user may not read or write."""


class ClusterError(FastOracleError, ConnectionError):
    """A Dask cluster that cannot do the work, or has stopped doing it."""


class TooLargeError(FastOracleError, MemoryError):
    """Work that would not fit in memory or on the disk."""


class MissingPackageError(FastOracleError, ImportError):
    """An optional dependency that is not installed."""


def show(value: object) -> str:
    """Quote a user's value for a message: short, on one line, without control characters."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]
    try:
        text = printable(repr(value))
    except ValueError:  # Python refuses to print integers of thousands of digits
        text = f"<a huge {type(value).__name__}>"
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def printable(text: str) -> str:
    """Escape whatever a terminal would act on instead of showing."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def warn(message: str) -> None:
    """Warn at the first caller outside this package."""
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fastoracle":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FastOracleWarning, stacklevel=level)


@contextmanager
def file_errors(action: str, path: str | os.PathLike[str]) -> Iterator[None]:
    """Report the system's errors as "cannot <action> <path>: <cause>"."""
    try:
        yield
    except (FastOracleError, BrokenPipeError):
        raise
    except OSError as error:
        kinds = {FileNotFoundError: MissingFileError, PermissionError: ForbiddenFileError}
        cause = os.strerror(error.errno) if error.errno else str(error)
        ours = kinds.get(type(error), FileError)(f"cannot {action} {os.fspath(path)}: {cause}")
        ours.errno = error.errno
        raise ours from error


@contextmanager
def closed_pipes() -> Iterator[None]:
    """Give a write to a closed pipe its usual error on Windows, which calls it invalid."""
    try:
        yield
    except OSError as error:
        nameless = type(error) is OSError and error.filename is None
        if sys.platform == "win32" and nameless and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise


def require(module: str, purpose: str) -> Any:
    """Import an optional dependency."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        wanted = '"fastoracle[osm]"' if package == "osmium" else package  # which needs others too
        raise MissingPackageError(f"{purpose} needs {package}: pip install {wanted}") from error
