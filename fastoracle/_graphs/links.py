"""Links: the rows of the user's table, in its order and with their ends as written."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.csr import Csr
from fastoracle_kernels.containers.sorting import Repeats, build_csr

from .._labels import Labels, RangeLabels
from .mirrors import owners

# The metadata of the column that names the row of the input from which each link is cut.
ROW_MARK = {b"fastoracle": b"row"}
_Arcs: TypeAlias = tuple[Array, Array, Array | None]  # tails, heads and lengths


class ColumnNames(NamedTuple):
    """What the input calls its columns, so that other files may do the same. Empty if nothing."""

    u: str = ""
    v: str = ""
    link: str = ""
    key: str = ""  # tells parallel links apart, as in a networkx multigraph; one of `Links.columns`


@dataclass(frozen=True, eq=False)
class Links:
    """Every array is by link. A length is infinite where the link does not lead."""

    tail: Array
    head: Array
    # From tail to head; in an undirected graph, in either direction. None if each link counts 1.
    forward: Array | None = None
    backward: Array | None = None  # in a directed graph; None if no link leads from head to tail
    spare: Array | None = None  # whether a second circuit outlives the link's failure
    # Mirrored rows of an undirected graph are one edge. This is the link that stands for both.
    owner: Array | None = None
    ids: Labels | None = None  # in the order of the links; None if their numbers serve
    columns: pa.Table | None = None  # the input's own, if it has ids or geometry; or only its key
    names: ColumnNames = ColumnNames()  # noqa: RUF009 - it is immutable
    attributes: pa.Table | None = (
        None  # the columns of any other input; neither stored nor exported
    )

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def labels(self) -> Labels:
        """What users call the links."""
        return RangeLabels(range(len(self))) if self.ids is None else self.ids

    @property
    def named_columns(self) -> pa.Table | None:
        """The columns that an option such as `capacity=` can name."""
        return self.columns if self.attributes is None else self.attributes

    @property
    def rows(self) -> pa.ChunkedArray | None:
        """The row of the input that each link is a piece of, or None if links are whole rows."""
        if self.columns is None:
            return None
        marked = (at for at, field in enumerate(self.columns.schema) if field.metadata == ROW_MARK)
        return next(map(self.columns.column, marked), None)

    def to_csr(
        self, n_vertices: int, *, directed: bool, weighted: bool, merge: bool
    ) -> tuple[Csr, Repeats]:
        """Sort the arcs that the links offer into the graph that oracles are built on."""
        # Merging makes one edge of a mirrored pair in any case.
        forward = self.forward if merge else self.lengths_by_owner()
        sides = [(self.tail, self.head, forward)]
        if directed and self.backward is not None:
            sides.append((self.head, self.tail, self.backward))
        if self.spare is not None:
            sides += [_rows(side, self.spare) for side in sides]
        arcs = sides[0] if len(sides) == 1 else _joined(sides)
        if (lengths := arcs[2]) is not None and lengths.max(initial=0) == np.inf:
            arcs = _rows(arcs, lengths < np.inf)
        tails, heads, lengths = arcs
        weights = lengths if weighted else None
        return build_csr(n_vertices, tails, heads, weights, directed=directed, merge=merge)

    def lengths_by_owner(self) -> Array | None:
        """Return `forward`, but a mirrored pair is its owner alone, as long as its shorter row."""
        if self.owner is None:
            return self.forward
        shortest = np.full(len(self), np.inf)
        np.minimum.at(shortest, self.owner, 1.0 if self.forward is None else self.forward)
        return shortest


@dataclass(frozen=True, eq=False)
class MirroredLinks(Links):
    """Links whose owners are found on first use, since that takes longer than reading them."""

    halves: Array | None = None  # whether a row may be one arc of a street; None if all may

    def __post_init__(self) -> None:
        del vars(self)["owner"]

    @cached_property  # type: ignore[misc]
    def owner(self) -> Array:
        halves = np.ones(len(self), bool) if self.halves is None else self.halves
        return owners(self.tail, self.head, self.forward, halves)


def _rows(arcs: _Arcs, chosen: Array) -> _Arcs:
    tails, heads, lengths = arcs
    return tails[chosen], heads[chosen], None if lengths is None else lengths[chosen]


def _joined(sides: list[_Arcs]) -> _Arcs:
    filled = [(u, v, np.ones(len(u)) if lengths is None else lengths) for u, v, lengths in sides]
    tails, heads, lengths = map(np.concatenate, zip(*filled, strict=True))
    return tails, heads, lengths
