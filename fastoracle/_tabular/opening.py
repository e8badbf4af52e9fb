"""The one way from a file or an object to a `Table`."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._base.errors import InputError, InputTypeError, show
from . import gdal_input, gis
from .dialect import find_dialect
from .frames import from_object, is_table
from .gis import Sought
from .headers import Match, Recogniser
from .parquet import read_feather, read_parquet
from .table import Table
from .text import TextFile
from .text_table import TextTable
from .unpack import FilePath, open_input

__all__ = ["Sought", "is_path", "is_table", "load_table", "open_file", "open_table"]

_FEATHER_SUFFIXES = ".feather", ".arrow", ".arrows", ".ipc"
_GEOJSON = re.compile(rb'\s*\{.*?"type"\s*:\s*"Feature(Collection)?"', re.DOTALL)


def is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


@contextmanager
def open_table(
    given: Any,
    name: str,
    encoding: str | None = None,
    *,
    header: Recogniser = lambda cells: Match.LIKELY,
    shapes: str = "Point",
    special: Callable[[TextFile], Table | None] = lambda _: None,
) -> Iterator[Table]:
    """Open a file or wrap an object. `name` is the option that took it.

    `header` knows the names of its columns and `shapes` its kinds of geometry, which find the
    table below a title, or among sheets and layers. `special` reads other formats of text.
    """
    if is_path(given):
        with open_file(given, Sought(header, shapes, (name,)), encoding=encoding) as found:
            if isinstance(found, TextFile):
                found = special(found) or TextTable(find_dialect(found, header))
            yield found
    elif is_table(given) or isinstance(given, dict):
        yield from_object(given, name)
    else:
        raise InputTypeError(f"{name} takes a path or a table, not {show(given)}")


def load_table(given: Any, name: str, encoding: str | None = None, **hints: Any) -> Table:
    """Do as `open_table`, and read all of it."""
    with open_table(given, name, encoding, **hints) as table:
        return table.load()


@contextmanager
def open_file(
    path: FilePath,
    sought: Sought,
    *,
    format: str | None = None,
    layer: str | int | None = None,
    encoding: str | None = None,
) -> Iterator[Table | TextFile]:
    """Open any container. A text or a worksheet is left unread, since it need not be a table."""
    format = format or gdal_input.sniff(path)
    if format in gdal_input.CONTAINERS:
        yield gis.read_container(path, format, sought, layer, encoding)
        return
    with open_input(path) as source:
        if layer is not None and format != "geojson" and "json" not in source.suffix:
            raise InputError(f"{source.name}: layer= does not apply, since it has no layers")
        if format == "parquet" or (format is None and source.is_parquet):
            yield read_parquet(source)
        elif format == "feather" or (
            format is None and (source.is_feather or source.suffix in _FEATHER_SUFFIXES)
        ):
            yield read_feather(source)
        else:
            file = TextFile(source, encoding)
            is_geojson = format == "geojson" or (format is None and _GEOJSON.match(file.head))
            yield gis.read_geojson(file, sought, layer) if is_geojson else file
