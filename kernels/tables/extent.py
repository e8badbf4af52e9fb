"""How much memory the tables of one source take, which must be known before any are laid out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..base.arrays import Array, Index, Scalar


class Width(NamedTuple):
    """The types of cells. The greatest value of an integer cost stands for infinity."""

    rank: DTypeLike
    cost: DTypeLike


# Each holds all that those before it do. Tables take the first that suits every source.
WIDTHS = (
    Width(np.uint16, np.uint16),
    Width(np.uint16, Index),
    Width(np.uint16, np.float64),
    Width(Index, np.float64),
)
ANY_COST = 2  # the first that holds fractions
WIDEST = len(WIDTHS) - 1
_SHORT_LIMIT = 0xFFFE
_PIECE = 1 << 15


class Extent(NamedTuple):
    cells: int  # of profiles, or near excesses
    terminals: int
    width: int  # one of WIDTHS


def width_for(greatest_rank: int, *costs: Array) -> int:
    if greatest_rank >= _SHORT_LIMIT:
        return WIDEST
    if costs[0].dtype.kind == "f":
        return ANY_COST
    # Adding 1 wraps infinity round to 0. Small pieces keep the temporary arrays in the cache.
    pieces = (c[start : start + _PIECE] for c in costs for start in range(0, len(c), _PIECE))
    return int(any((piece + 1).max() > _SHORT_LIMIT for piece in pieces))


def infinity(cost: DTypeLike) -> Scalar:
    kind: np.dtype[Scalar] = np.dtype(cost)
    return np.inf if kind.kind == "f" else kind.type(np.iinfo(kind).max)


def copy_costs(target: Array, costs: Array) -> None:
    """Copy costs into another type, which must hold the finite ones."""
    with np.errstate(invalid="ignore"):
        target[:] = costs
    if costs.dtype.itemsize < target.dtype.itemsize or costs.dtype.kind != target.dtype.kind:
        np.putmask(target, costs == infinity(costs.dtype), infinity(target.dtype))
