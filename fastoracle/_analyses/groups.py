"""Links that fail together: the rows with one value in a column, for `group=`."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_text, matches, plain, to_arrow, to_numpy, with_nulls
from .._base.errors import InputError, InputTypeError, show
from .._graphs.inner import InnerGraph
from .._inputs.vertices import empty_cells
from .by_link import link_column

_NO_VALUE = r"^(\s*|nan|NaN|None|NULL|null|<NA>)$"  # as other programs write an empty cell


class Groups(NamedTuple):
    """Both are by link. A link with an empty cell is a group of its own."""

    names: pa.Array  # null for such a link
    number: Array  # from 0, in the order in which the groups first appear

    @classmethod
    def of(cls, graph: InnerGraph, group: Any) -> "Groups":
        names = plain(link_column(graph, group, "group"))
        if pa.types.is_nested(names.type):
            raise InputTypeError(f"group: expected numbers or text, not {names.type}")
        rows, is_alone = np.arange(len(names)), empty_cells(names)
        is_alone = is_alone | matches(names, _NO_VALUE) if is_text(names) else is_alone
        if is_alone.all():
            raise InputError(f"group: {show(group)} has no value in any row")
        names = with_nulls(names, is_alone)
        codes = -1 - rows
        named = names.take(to_arrow(rows[~is_alone]))
        codes[~is_alone] = to_numpy(named.dictionary_encode().indices, np.int32)
        _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        return cls(names, np.argsort(np.argsort(first))[inverse])

    def members(self) -> list[Array]:
        """Return the links of each group."""
        order = np.argsort(self.number, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.number))[:-1])
