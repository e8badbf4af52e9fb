"""Links: the rows of the user's table, in its order and with their ends as written."""

from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._labels import Labels, RangeLabels


class ColumnNames(NamedTuple):
    """What the input calls its columns, so that other files may do the same. Empty if nothing."""

    u: str = ""
    v: str = ""
    link: str = ""
    key: str = ""  # tells twins apart, as in a networkx multigraph; one of `Links.columns`


@dataclass(frozen=True, eq=False)
class Links:
    """Every array is by link. A length is infinite where the link does not lead that way."""

    tail: Array
    head: Array
    # From tail to head; in an undirected graph, either way. None if each link counts 1.
    forward: Array | None = None
    backward: Array | None = None  # in a directed graph; None if no link leads that way
    spare: Array | None = None  # whether a second circuit outlives the link's failure
    # Mirrored rows of an undirected graph are one edge. This is the link that stands for both.
    owner: Array | None = None
    ids: Labels | None = None  # in the order of the links; None if their numbers serve
    columns: pa.Table | None = None  # the input's own, where it has more than ends and a weight

    names: ColumnNames = ColumnNames()  # noqa: RUF009 - it is immutable

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def labels(self) -> Labels:
        """What users call the links."""
        return RangeLabels(range(len(self))) if self.ids is None else self.ids
