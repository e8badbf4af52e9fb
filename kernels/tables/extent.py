"""How much room the tables of one source take, which must be known before any are laid out."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index
from ..base.jit import kernel

# Where ranks and excesses fit, cells are this short. The greatest value stands for infinity.
Short = np.uint16
SHORT_MAX = 0xFFFF


class Extent(NamedTuple):
    cells: int  # intervals, or near excesses
    terminals: int
    short: bool


def fits_short(*columns: Array) -> bool:
    return all(c.dtype == Index and _greatest(c) < SHORT_MAX - 1 for c in columns)


@kernel
def _greatest(column: Array) -> int:
    greatest = Index(0)
    for i in range(len(column)):
        greatest = max(greatest, column[i] if column[i] != NONE else Index(0))
    return int(greatest)
