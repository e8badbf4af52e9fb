"""What the shapes of rows say about their columns: whether two are ends, and rows are mirrors."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import to_arrow
from ..._graphs.edges import EdgeList
from ..._graphs.mirrors import owners
from ..._tabular.geometry import Geometry
from .junctions import in_order_of_arrival

_NEAR = 0.25  # of a line's length: lines are often drawn a little off their vertices
_FEW_PAIRS = 10


class Fit(NamedTuple):
    """How well two columns name the ends of lines. Each is a share of the ends that can tell."""

    one_place: float  # the rows that name a vertex all come near one place
    one_name: float  # the rows whose lines meet at a point all name one vertex; NaN if none meet
    loops: float  # a row names one vertex twice just if its line is closed

    @property
    def least(self) -> float:
        return float(np.nanmin(self))


def fit(geometry: Geometry, tails: Array, heads: Array) -> Fit | None:
    """Compare vertex numbers with lines, which may be drawn in either direction."""
    tips = np.stack(geometry.end_points(), axis=1)  # (rows, 2 ends, x and y)
    if not (drawn := ~np.isnan(tips[:, 0, 0])).any():
        return None
    tips, named = tips[drawn], np.column_stack([tails, heads])[drawn].astype(np.int64)
    spots = in_order_of_arrival(tips.reshape(-1, 2) + 0.0).reshape(-1, 2)
    spans = np.hypot(*(tips[:, 0] - tips[:, 1]).T)
    reach = np.repeat(_NEAR * np.maximum(spans, np.median(spans)), 2)

    def are_near(row: Array, leader: Array, end: int) -> Array:
        gaps = np.linalg.norm(tips[row] - tips[leader, end, None], axis=2).min(axis=1)
        return np.asarray(gaps <= np.maximum(reach[2 * row], reach[2 * leader]))

    def share_a_name(row: Array, leader: Array, end: int) -> Array:
        return np.asarray((named[row] == named[leader, end, None]).any(axis=1))

    is_loop = named[:, 0] == named[:, 1]
    loops = np.mean(np.where(is_loop, spans <= reach[::2], spans > 0))
    return Fit(_share(named, are_near), _share(spots, share_a_name), float(loops))


def _share(groups: Array, agrees: Callable[[Array, Array, int], Array]) -> float:
    """Return the share of ends in groups whose rows all agree with one end of their first row."""
    _, first, group, sizes = np.unique(groups.ravel(), True, True, True)
    row, leader = np.arange(len(group)) // 2, first[group] // 2
    is_sound = np.any([np.bincount(group, agrees(row, leader, end)) == sizes for end in (0, 1)], 0)
    can_tell = np.bincount(group, row != leader) > 0
    return (
        float(np.average(is_sound[can_tell], weights=sizes[can_tell])) if can_tell.any() else np.nan
    )


def lists_arcs(edges: EdgeList, geometry: Geometry) -> bool:
    """Tell whether rows with opposite ends are the arcs of one street, and not two streets.

    A layer of centre lines has a few such rows by chance, such as a street and its crescent.
    """
    owner = owners(edges.tails, edges.heads, None, np.ones(len(edges.tails), bool))
    second = np.flatnonzero(owner != np.arange(len(owner)))
    n_others = int(np.sum(edges.tails != edges.heads)) - 2 * len(second)
    if 0 < len(second) < _FEW_PAIRS:
        pairs = to_arrow(np.append(second, owner[second]))
        ours, theirs = replace(geometry, column=geometry.column.take(pairs)).shapes.reshape(2, -1)
        import shapely

        second = second[shapely.is_missing(ours) | shapely.equals(ours, theirs)]
    return len(second) > n_others or len(second) >= max(_FEW_PAIRS, n_others // 4)
