"""The impact of a failure, summed over targets.

Only terms of one sign are ever added, and none is taken back. So a total is as exact as its own
terms, however large the others are, and is exactly 0 where nothing is affected.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Records, Scalar, record
from ..base.jit import step
from ..base.machine import choose

COLUMNS = ("detoured", "disconnected", "total_increase", "max_increase")
FIELDS = dict.fromkeys(COLUMNS, np.float64)
TOTALS = record(**FIELDS)


class Targets(NamedTuple):
    """By position in the tree of one source."""

    volume: Array
    wanted: Array  # whether the subtree has any volume
    impact: Records  # of the failure that ranks last at this position; the source's takes the rest


@step
def impact_of(excess: Scalar, volume: Scalar) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """Return the fields for targets that share one excess."""
    increase = choose((excess < np.inf) & (volume > 0), excess, 0.0)
    return volume * (increase > 0), volume * (excess == np.inf), volume * increase, increase


@step
def add(total: Scalar, impact: tuple[Scalar, Scalar, Scalar, Scalar]) -> None:
    total.detoured += impact[0]
    total.disconnected += impact[1]
    total.total_increase += impact[2]
    total.max_increase = max(total.max_increase, impact[3])


@step
def fields(total: Scalar) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    return total.detoured, total.disconnected, total.total_increase, total.max_increase


@step
def clear(total: Scalar) -> None:
    total.detoured = total.disconnected = total.total_increase = total.max_increase = 0.0


@step
def take(total: Scalar) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    impact = fields(total)
    clear(total)
    return impact
