"""Maps on their way to a file, for the commands."""

import io
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyarrow as pa

from .._base.errors import InputError, require, show, warn
from .._files.output import check_output, replacing
from .._files.unpack import FilePath
from .._graphs.graph import Graph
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
    from matplotlib.figure import Figure

    from .maps.page import fit_figure

    figure, content = Figure(layout="none", dpi=_DOTS_AN_INCH), io.BytesIO()
    ax = plot(network, result, ax=figure.add_subplot(), **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _NO_GLYPH)
        fit_figure(ax)
        figure.savefig(content, format=Path(path).suffix[1:].lower(), dpi=_DOTS_AN_INCH)
    if any(re.match(_NO_GLYPH, str(warning.message)) for warning in caught):
        warn("the font lacks some letters of the names; set font.family in a file matplotlibrc")
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())
