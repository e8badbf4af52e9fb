"""Every way that some link offers, as an arc of its own, whatever `parallel=` has merged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.containers.sorting import build_csr

from .links import Links


@dataclass(frozen=True, eq=False)
class Multigraph:
    csr: Csr
    link: Array  # by arc: the link whose failure takes it out; NONE for a spare circuit
    links: Links

    @classmethod
    def of(cls, links: Links, n_vertices: int, directed: bool) -> "Multigraph":
        link, tails, heads, lengths = _ways(links)
        # Each arc carries the number of its way through the sort, in the place of a weight.
        numbers = np.arange(len(link), dtype=np.float64)
        csr, _ = build_csr(n_vertices, tails, heads, numbers, directed=directed, merge=False)
        way = csr.weight.astype(np.int64)
        weight = np.empty(0) if np.all(lengths == 1) else lengths[way]
        return cls(csr._replace(weight=frozen(weight)), frozen(link[way]), links)

    @cached_property
    def gaps(self) -> Array:
        """By link: how much longer the hop from tail to head gets without it, and the hop back.

        That is infinite where it has no twin, and 0 where a twin is as short or it has no arc.
        """
        csr, links, tails = self.csr, self.links, arc_tails(self.csr)
        lengths = csr.weight if len(csr.weight) else np.ones(len(tails))
        has_twin = (tails[1:] == tails[:-1]) & (csr.head[1:] == csr.head[:-1])  # in the next arc
        is_first = np.append(True, ~has_twin)[: len(tails)]
        order = np.lexsort([lengths, np.cumsum(is_first)]) if has_twin.any() else slice(None)
        link, lengths = self.link[order], lengths[order]
        gap = np.append(np.where(has_twin, np.diff(lengths), np.inf), np.inf)
        arcs = np.flatnonzero(is_first & (link != NONE))
        gaps = np.zeros((len(links), 2))
        gaps[link[arcs], (links.tail[link[arcs]] != tails[arcs]).view(np.uint8)] = gap[arcs]
        return gaps if links.owner is None else gaps[links.owner]


def _ways(links: Links) -> list[Array]:
    """Return the link, tail, head and length of every way."""
    numbers = np.arange(len(links), dtype=Index)
    forward = links.lengths_by_owner()
    forward = np.ones(len(links)) if forward is None else forward
    sides = [(numbers, links.tail, links.head, forward)]
    if links.backward is not None:
        sides.append((numbers, links.head, links.tail, links.backward))
    if links.spare is not None:
        sides += [
            (np.full_like(numbers, NONE), tail, head, np.where(links.spare, length, np.inf))
            for _, tail, head, length in sides
        ]
    link, tails, heads, lengths = map(np.concatenate, zip(*sides, strict=True))
    return [column[lengths < np.inf] for column in (link, tails, heads, lengths)]
