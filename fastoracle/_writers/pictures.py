"""Maps on their way to a file, for the commands."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError, require, show, warn
from .._tabular.unpack import FilePath
from .atomic import check_output, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIT_TO_MAP = "fastoracle"  # the gid of a figure that is to take the size of its map
_SUFFIXES = ".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp"
_DOTS_AN_INCH = 150
_NO_GLYPH = "Glyph .* missing from"


def is_picture(path: FilePath | None) -> bool:
    return Path(path or "").suffix.lower() in _SUFFIXES


def check_picture(path: FilePath, inputs: Iterable[object] = ()) -> None:
    """Refuse a file that `picture` could not write. Call it before long work."""
    if not is_picture(path):
        raise InputError(f"{show(str(path))}: the name of a picture ends in .png, .svg or .pdf")
    check_output(path, inputs=inputs)
    require("matplotlib", "a map")


@contextmanager
def picture(path: FilePath) -> Iterator["Axes"]:
    """Yield Axes that open no window, and then write what is drawn on them, all at once."""
    check_picture(path)
    from matplotlib.figure import Figure

    figure, content = Figure(dpi=_DOTS_AN_INCH, gid=FIT_TO_MAP), io.BytesIO()
    with _one_warning_of_glyphs():
        yield figure.add_subplot()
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
