"""Links as arcs. Their directions are numbered: 2i is link i forward, and 2i + 1 backward."""

from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.containers.sorting import build_csr

from ..._graphs.links import Links


def direction_lengths(links: Links, directed: bool) -> Array:
    """Return the length of each direction, which is infinite where no trip can take it.

    Two mirrored rows are one street, so each carries only the direction in which it is written.
    """
    lengths, shortest = np.full((len(links), 2), np.inf), links.lengths_by_owner()
    lengths[:, 0] = 1 if shortest is None else shortest
    if not directed:
        lengths[:, 1] = lengths[:, 0]
    elif links.backward is not None:
        lengths[:, 1] = links.backward
    if (owner := links.owner) is not None:
        mirrors = np.flatnonzero(owner != np.arange(len(links)))
        lengths[mirrors, 0] = lengths[owner[mirrors], 1]
        lengths[owner[mirrors], 1] = np.inf
    lengths[links.tail == links.head] = np.inf
    return lengths.ravel()


class Arcs(NamedTuple):
    """Every array is by arc."""

    tail: Array
    head: Array
    length: Array
    direction: Array

    @classmethod
    def of(cls, links: Links, lengths: Array) -> "Arcs":
        directions = np.flatnonzero(lengths < np.inf)
        ends = np.stack([links.tail, links.head], axis=1, dtype=np.int64).ravel()
        return cls(ends[directions], ends[directions ^ 1], lengths[directions], directions)

    def take(self, chosen: Array) -> "Arcs":
        return Arcs(*(column[chosen] for column in self))

    def reversed(self) -> "Arcs":
        return self._replace(tail=self.head, head=self.tail)


def by_tail(n: int, tails: Array, heads: Array) -> tuple[Csr, Array]:
    """Sort arcs into rows. Return those, without lengths, and where each arc came from."""
    # Each arc carries its number through the sort, in the place of a weight.
    numbers = np.arange(len(tails), dtype=np.float64)
    csr, _ = build_csr(n, tails, heads, numbers, directed=True, merge=False)
    return csr._replace(weight=frozen(np.empty(0))), csr.weight.astype(Index)


def matching(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Return all pairs of places i, j with `wanted[i] == keys[j]`, in the order of i."""
    order = np.argsort(keys, kind="stable")
    start, stop = (keys[order].searchsorted(wanted, side) for side in ("left", "right"))
    i = np.repeat(np.arange(len(wanted)), stop - start)
    return i, order[np.arange(len(i)) + (stop - np.cumsum(stop - start))[i]]
