"""Checks for the plain options of public functions."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, InputTypeError, show


def whole_number(name: str, value: Any, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputTypeError(f"{name} is a whole number, not {show(value)}")
    if value < least:
        raise InputError(f"{name} is at least {least}, not {show(value)}")
    return int(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputTypeError(f"{name} is True or False, not {show(value)}")
    return bool(value)


def folder_path(value: Any) -> Path:
    if not isinstance(value, str | bytes | os.PathLike):
        raise InputTypeError(f"expected the path of a folder, not {show(value)}")
    text = os.fsdecode(value)
    if not text or "\0" in text:
        raise InputError(f"{show(text)} is not the path of a folder")
    return _from_home(text)


def file_path(value: Any) -> Path:
    """Check the path of a file. `~` is the home folder, unless something here has that name."""
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise InputTypeError(f"expected the path of a file, not {show(value)}")
    path = Path(os.fsdecode(value))
    return path if path.parts and os.path.lexists(path.parts[0]) else _from_home(str(path))


def _from_home(text: str) -> Path:
    return Path(os.path.expanduser(text))  # noqa: PTH111 - Path's own raises on an unknown user
