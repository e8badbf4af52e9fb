"""Maps on their way to a file, for the commands."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from .._base.errors import InputError, require, show, warn
from .._graphs.graph import Graph
from .._tabular.unpack import FilePath
from .._writers.atomic import check_output, replacing
from .plot import AnyOracle, plot

_SUFFIXES = ".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp"
_DOTS_AN_INCH = 150
_NO_GLYPH = "Glyph .* missing from"


def is_picture(path: FilePath | None) -> bool:
    return Path(path or "").suffix.lower() in _SUFFIXES


def check_picture(path: FilePath, inputs: Iterable[object] = ()) -> None:
    """Refuse a file that `write_picture` could not write. Call it before long work."""
    if not is_picture(path):
        raise InputError(f"{show(str(path))}: the name of a picture ends in .png, .svg or .pdf")
    check_output(path, inputs=inputs)
    require("matplotlib", "a map")


def write_picture(
    path: FilePath, network: Graph | AnyOracle, result: pa.Table | None = None, **options: Any
) -> None:
    """Write what `plot` draws, all at once, and without opening a window."""
    check_picture(path)
    from .maps.page import Page

    figure, content = Page(dpi=_DOTS_AN_INCH), io.BytesIO()
    with _one_warning_of_glyphs():
        plot(network, result, ax=figure.add_subplot(), **options)
        figure.savefig(content, format=Path(path).suffix[1:].lower(), dpi=_DOTS_AN_INCH)
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


@contextmanager
def _one_warning_of_glyphs() -> Iterator[None]:
    """Stand in for matplotlib's warning of each letter that its font lacks."""
    lacking, show_other = [], warnings.showwarning

    def show_one(message: Warning | str, *where: Any) -> None:
        if re.match(_NO_GLYPH, str(message)):
            lacking.append(message)
        else:
            show_other(message, *where)

    with warnings.catch_warnings():
        warnings.filterwarnings("always", _NO_GLYPH)
        warnings.showwarning = show_one  # type: ignore[assignment]
        yield
    if lacking:
        warn("the font lacks some letters of the names; set font.family in a file matplotlibrc")
