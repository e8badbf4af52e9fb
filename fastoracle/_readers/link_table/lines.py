"""Lines without columns of vertices, which join where their ends meet."""

from dataclasses import replace

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index

from ..._base.errors import InputError, show, warn
from ..._graphs.edges import EdgeList
from ..._labels import RangeLabels
from ..._tabular.geometry import Geometry

_DIGITS = 12  # of a coordinate; beyond them lies the noise of reprojection
_NEARLY_ALL = 0.9


def join_lines(geometry: Geometry, where: str) -> EdgeList:
    """Number the ends of lines from 0, in the order in which they come."""
    points = np.stack(geometry.end_points(), axis=1)
    missing = np.isnan(points[:, 0, 0])
    if missing.all():
        raise InputError(f"{where} has no lines in column {show(geometry.name)}")
    points[missing] = points[missing.argmin(), 0]
    points = points.reshape(-1, 2)
    step = 10.0 ** (np.ceil(np.log10(max(abs(points).max(), 1e-200))) - _DIGITS)
    spots = np.rint(points / step)
    _, first, spot = np.unique(spots[:, 0] + 1j * spots[:, 1], True, True)
    tails, heads = np.argsort(np.argsort(first)).astype(Index)[spot].reshape(-1, 2).T
    edges = EdgeList(RangeLabels(range(len(first))), tails, heads, geometry.place)
    return replace(edges, coordinates=points[np.sort(first)], closed=missing)


def question_lines(edges: EdgeList, where: str) -> None:
    """Warn of rows without a line, and of lines that do not make one network."""
    if edges.closed is not None and edges.closed.any():
        first = edges.place(int(edges.closed.argmax()))
        warn(f"{first}: {np.sum(edges.closed):,} row(s) have no line, and count as out of service")
    sizes = np.bincount(_pieces(edges))
    if (count := np.count_nonzero(sizes)) > 1:
        warn(
            f"{where}: joined where their ends meet, the lines fall into {count:,} pieces, the "
            f"largest with {sizes.max():,} of {len(edges.labels):,} vertices (if they should make "
            "one, snap them and split them at junctions; columns= names columns of vertices)"
        )


def agree(lines: EdgeList, tails: Array, heads: Array) -> bool:
    """Tell whether two columns of vertex numbers name the points at which the lines meet."""
    n_named, n_points = int(max(tails.max(), heads.max())) + 1, len(lines.labels)
    if min(n_named, n_points) < _NEARLY_ALL * max(n_named, n_points):
        return False
    if np.mean((tails == heads) == (lines.tails == lines.heads)) < _NEARLY_ALL:
        return False
    # A line may be drawn either way, so a vertex must be at one of the ends of each of its rows.
    named = np.concatenate([tails, heads, tails, heads]).astype(np.int64)
    points = np.concatenate([lines.tails, lines.heads, lines.heads, lines.tails])
    pairs, counts = np.unique(named * n_points + points, return_counts=True)
    most = np.zeros(n_named, np.int64)
    np.maximum.at(most, pairs // n_points, counts)
    return bool(np.mean(2 * most >= np.bincount(named)) >= _NEARLY_ALL)


def _pieces(edges: EdgeList) -> Array:
    """Return the least vertex of each vertex's component, by hooking and pointer jumping."""
    root = np.arange(len(edges.labels))
    while not np.array_equal(tails := root[edges.tails], heads := root[edges.heads]):
        np.minimum.at(root, np.maximum(tails, heads), np.minimum(tails, heads))
        while not np.array_equal(root, above := root[root]):
            root = above
    return root
