"""The cover test: do the detours kept so far on a chain already span a range of ranks?

Each vertex knows a rank `low` such that all of (low, last] is covered on its chain. The test
hops to the nearest ancestor that reaches lower, until it is low enough or finds a gap. Heavy
paths are contiguous, so minima over blocks of 8, 64, 512... positions make each hop O(log n),
and the hops are compressed as in a union-find.
"""

from typing import NamedTuple

from ..arrays import NONE, Array, Index, Scalar, indices
from ..jit import kernel, step
from .tree import Tree


class Cover(NamedTuple):
    low: Array  # cell i is the least of cells 8i to 8i + 7; position u is at `base + u`
    base: Scalar
    hops: Array  # scratch


def empty_cover(tree: Tree) -> Cover:
    n = len(tree.at)
    base = n // 7 + 2
    cover = Cover(indices(8 * base, NONE), Index(base), indices(n))
    cover.low[base : base + n] = tree.at["last"]
    _find_minima(cover.low, base)
    return cover


@kernel
def _find_minima(low: Array, base: int) -> None:
    for block in range(base - 1, -1, -1):
        least = NONE
        for i in range(8):
            least = min(least, low[Index(8 * block + i)])
        low[block] = least


@step
def covered_above(cover: Cover, u: Scalar) -> Scalar:
    return cover.low[Index(cover.base + u)]


@step
def extend(cover: Cover, u: Scalar, start: Scalar) -> None:
    """Note that the ranks after `start` are covered at u."""
    cell = Index(cover.base + u)
    while cover.low[cell] > start:
        cover.low[cell] = start
        cell = Index(cell >> 3)


@step
def is_covered(cover: Cover, tree: Tree, u: Scalar, start: Scalar, stop: Scalar) -> Scalar:
    """Return whether the ranks in (start, stop] are covered on the chain of u."""
    n_hops = 0
    while stop > start:
        u = _nearest_below(cover, tree, u, stop)
        if tree.at[u].last < stop:
            break
        stop = covered_above(cover, u)
        cover.hops[n_hops] = u
        n_hops += 1
    for hop in range(n_hops - 1):
        extend(cover, cover.hops[hop], stop)
    return stop <= start


@step
def _nearest_below(cover: Cover, tree: Tree, u: Scalar, rank: Scalar) -> Scalar:
    """Return the nearest of u and its ancestors whose `low` is below `rank`. The source's is."""
    while covered_above(cover, u) >= rank:
        head = tree.at[u].head
        found = _last_below(cover, head, u, rank)
        u = found if head <= found <= u else tree.at[head].parent
    return u


@step
def _last_below(cover: Cover, first: Scalar, last: Scalar, rank: Scalar) -> Scalar:
    """Return the last position in [first, last] that is low enough, or else one outside."""
    low, base = cover.low, cover.base
    cell, limit = Index(base + last), Index(base + first)
    while low[cell] >= rank:
        if cell == limit:
            return NONE
        if cell & 7 == 0:
            cell, limit = Index(cell >> 3), Index(limit >> 3)
        cell = Index(cell - 1)
    while cell < base:
        cell = Index(8 * cell + 7)
        while low[cell] >= rank:
            cell = Index(cell - 1)
    return Index(cell - base)
