"""Inputs that write a two-way street as two arcs, and which of their rows belong together."""

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen

_BEYOND_CHANCE = 10  # streets


def is_mirrored(n_mirrored: int, n_others: int) -> bool:
    """Tell from its counts of streets whether an input that does not say so lists arcs.

    Roads have a few one-way streets among many mirrored ones. A grid has a few parallel lines,
    whose ends come in any order, among many single ones.
    """
    return n_mirrored > n_others and (not n_others or n_mirrored >= _BEYOND_CHANCE)


def owners(tails: Array, heads: Array, lengths: Array | None, halves: Array) -> Array:
    """Pair some of the `halves` with their mirrors, and return each row's earlier one or itself.

    Among parallel rows, those of equal length are paired first, and the rest in order of length.
    """
    owner = np.arange(len(tails), dtype=Index)
    rows = np.flatnonzero(halves & (tails != heads))
    for alike in (False,) if lengths is None else (True, False):
        first, second = _pairs(tails[rows], heads[rows], _at(lengths, rows), alike)
        owner[rows[np.maximum(first, second)]] = rows[np.minimum(first, second)]
        rows = np.delete(rows, np.append(first, second))
    return frozen(owner)


def has_mirror(owner: Array) -> Array:
    return np.asarray(np.bincount(owner, minlength=len(owner))[owner] > 1)


def _at(lengths: Array | None, rows: Array) -> Array:
    return np.zeros(len(rows)) if lengths is None else lengths[rows]


def _pairs(tails: Array, heads: Array, lengths: Array, alike: bool) -> tuple[Array, Array]:
    """Match the i-th row up with the i-th row down, in each group with the same ends."""
    ends = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    down = tails > heads
    order = np.lexsort((down, lengths, ends) if alike else (lengths, down, ends))
    ends, lengths, down = ends[order], lengths[order], down[order]
    starts = np.ones(len(order), bool)
    starts[1:] = (ends[1:] != ends[:-1]) | (alike & (lengths[1:] != lengths[:-1]))
    group = np.cumsum(starts) - 1
    n_up = np.bincount(group, ~down).astype(np.int64)[group]
    rank = np.arange(len(order)) - np.flatnonzero(starts)[group] - n_up
    matched = np.flatnonzero(down & (rank < n_up))
    return order[matched - n_up[matched]], order[matched]
