"""Runs of adjacent links with the same result, such as a road that is drawn in many pieces."""

from collections.abc import Sequence

import numpy as np

from fastoracle_kernels.base.arrays import Array

_DIGITS = 9  # sums of the same terms, taken in another order, agree this far


def runs(u: Array, v: Array, amounts: Sequence[Array]) -> Array:
    """Return for each row the first row of its run.

    Two rows are in one run if they share an end and agree in every amount. `u` and `v` are
    vertex numbers.
    """
    keys = [np.concatenate([u, v]), *(np.tile(_rounded(amount), 2) for amount in amounts)]
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    rows = np.tile(np.arange(len(u)), 2)[order]
    return components(len(u), rows[:-1][same], rows[1:][same])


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
