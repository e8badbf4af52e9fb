"""An arc for each direction and circuit of every link, whatever `parallel=` has merged."""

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
    row: Array  # the same as `link`, but a spare circuit names its link too

    @classmethod
    def of(cls, links: Links, n_vertices: int, directed: bool) -> "Multigraph":
        row, is_spare, tails, heads, lengths = _arcs(links)
        # Each arc carries its own number through the sort, in the place of a weight.
        numbers = np.arange(len(row), dtype=np.float64)
        csr, _ = build_csr(n_vertices, tails, heads, numbers, directed=directed, merge=False)
        given = csr.weight.astype(np.int64)
        weight = np.empty(0) if np.all(lengths == 1) else lengths[given]
        link = row = frozen(row[given])
        if links.spare is not None:
            link = frozen(np.where(is_spare[given], NONE, row))
        return cls(csr._replace(weight=frozen(weight)), link, links, row)

    @cached_property
    def is_backward(self) -> Array:
        """By arc: whether it leads from its link's head to its tail."""
        return np.asarray(self.links.tail[self.row] == self.csr.head)

    @cached_property
    def gaps(self) -> Array:
        """By link: how much farther its head is from its tail by one arc without it, and back.

        That is infinite without a parallel link, and 0 where one is as short or it has no arc.
        """
        csr, links, tails = self.csr, self.links, arc_tails(self.csr)
        lengths = csr.weight if len(csr.weight) else np.ones(len(tails))
        is_repeated = (tails[1:] == tails[:-1]) & (csr.head[1:] == csr.head[:-1])  # in the next arc
        is_first = np.append(True, ~is_repeated)[: len(tails)]
        order = np.lexsort([lengths, np.cumsum(is_first)]) if is_repeated.any() else slice(None)
        link, lengths = self.link[order], lengths[order]
        gap = np.append(np.where(is_repeated, np.diff(lengths), np.inf), np.inf)
        arcs = np.flatnonzero(is_first & (link != NONE))
        gaps = np.zeros((len(links), 2))
        gaps[link[arcs], (links.tail[link[arcs]] != tails[arcs]).view(np.uint8)] = gap[arcs]
        return gaps if links.owner is None else gaps[links.owner]


def _arcs(links: Links) -> list[Array]:
    """Return each arc's link, whether it is a spare circuit, and its tail, head and length."""
    numbers, never = np.arange(len(links), dtype=Index), np.zeros(len(links), bool)
    forward = links.lengths_by_owner()
    forward = np.ones(len(links)) if forward is None else forward
    sides = [(numbers, never, links.tail, links.head, forward)]
    if links.backward is not None:
        sides.append((numbers, never, links.head, links.tail, links.backward))
    if links.spare is not None:
        sides += [
            (numbers, ~never, tail, head, np.where(links.spare, length, np.inf))
            for _, _, tail, head, length in sides
        ]
    columns = list(map(np.concatenate, zip(*sides, strict=True)))
    return [column[columns[-1] < np.inf] for column in columns]
