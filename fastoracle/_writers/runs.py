"""Runs of adjacent links with the same result, such as a road that is drawn in many pieces."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array

_DIGITS = 9  # sums of the same terms, taken in another order, agree this far


def runs(u: Array, v: Array, amounts: Sequence[Array], directed: bool = False) -> Array:
    """Return for each row the first row of its run.

    Rows of a run agree in every amount. They have the same two ends, or they meet where no third
    link with an amount does: two alike dead ends off one road are no run. If `directed`, a run also
    goes on past a junction where one such row ends and one begins. `u` and `v` are vertex numbers.
    """
    counts = np.flatnonzero(np.any(np.greater(amounts, 0), axis=0))
    values = [_rounded(amount)[counts] for amount in amounts]
    low, high = np.sort([u[counts], v[counts]], axis=0).astype(np.int64)
    pairs = np.unique(low << 32 | high)
    ends, degrees = np.unique([pairs >> 32, pairs & 0xFFFF_FFFF], return_counts=True)
    rows, at = np.tile(np.arange(len(counts)), 2), np.append(low, high)
    is_inside = np.isin(at, ends[degrees == 2])
    rows, at = rows[is_inside], at[is_inside]
    beside = _alike(counts, [low, high, *values])
    along = _alike(counts[rows], [at, *(value[rows] for value in values)])
    onward = [_onward(counts, u[counts], v[counts], values)] if directed else []
    return components(len(u), *np.hstack([beside, along, *onward]))


def _onward(rows: Array, u: Array, v: Array, values: Sequence[Array]) -> Array:
    """Pair the only row with some values into a vertex with the only one out of it."""
    ends = np.arange(2 * len(rows))
    pairs = _alike(ends, [np.append(u, v), *(np.tile(value, 2) for value in values)])
    is_alone = np.bincount(pairs.ravel(), minlength=len(ends))[pairs].max(axis=0, initial=0) == 1
    return np.tile(rows, 2)[pairs[:, is_alone & (pairs[0] < len(rows)) & (pairs[1] >= len(rows))]]


def _alike(rows: Array, keys: Sequence[Array]) -> Array:
    """Return enough pairs of rows to connect all that have the same keys."""
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    return np.stack([rows[order][:-1][same], rows[order][1:][same]])


def components(n: int, u: Array, v: Array) -> Array:
    """Return the least of each of n items' connected component, by hooking and pointer jumping."""
    root = np.arange(n)
    while np.any(apart := root[u] != root[v]):
        u, v = root[u[apart]], root[v[apart]]
        np.minimum.at(root, np.maximum(u, v), np.minimum(u, v))
        while np.any((above := root[root]) != root):
            root = above
    return root


def _rounded(amount: Array) -> Array:
    fraction, exponent = np.frexp(np.asarray(amount, np.float64))
    return np.asarray(np.ldexp(fraction.round(_DIGITS), exponent))
