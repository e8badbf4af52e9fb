"""The kinds of value that flags take."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from contextlib import suppress

from ..._base.errors import show
from ..._base.sizes import parse_size

_SHIELD = "\0"  # no argument of a program can hold it
_LABELS_AFTER = {
    **dict.fromkeys(("-s", "--source", "-t", "--target", "--avoid-vertex", "--avoid-link"), 1),
    "--avoid-edge": 2,
}
_FLAG = re.compile(r"--.*|-[host]")


def shield_labels(arguments: Sequence[str]) -> list[str]:
    """Mark labels such as -5x, which argparse would take for flags. `label` undoes it."""
    shielded, due = [], 0
    for text in arguments:
        is_label = due > 0 and not _FLAG.fullmatch(text)
        shielded.append(_SHIELD + text if is_label and text.startswith("-") else text)
        due = due - 1 if is_label else _LABELS_AFTER.get(text, 0)
    return shielded


def label(text: str) -> str:
    return text.removeprefix(_SHIELD)


def at_least(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number from {least} up, not {show(text)}")
        return int(text)

    return convert


def metres(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    raise ArgumentTypeError(f"expected metres, such as 0.5, not {show(text)}")


def size(text: str) -> int:
    if not (n_bytes := parse_size(text)):
        raise ArgumentTypeError(f"expected a size such as 500M or 4G, not {show(text)}")
    return n_bytes
