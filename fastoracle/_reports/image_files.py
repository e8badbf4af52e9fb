"""Maps on their way to a file, for the commands."""

from typing import Any

from .._writers.pictures import check_picture, is_picture, picture
from .plot import plot

__all__ = ["check_picture", "is_picture", "write_picture"]


def write_picture(path: Any, *arguments: Any, **options: Any) -> None:
    with picture(path) as ax:
        plot(*arguments, ax=ax, **options)
