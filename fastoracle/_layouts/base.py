"""What the rest of the library needs from a layout.

Tables are made of trees: one for each source or, in the hub layout, for each layer and direction.
A tree has two forms: columns, in which it is built and stored, and its share of the tables, from
which queries are answered.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph
from .._searching.cells import Junctions

Columns: TypeAlias = Any  # a named tuple of arrays, of the layout's `columns_class`
Tables: TypeAlias = Any
Schema: TypeAlias = dict[str, DTypeLike]


class Made(NamedTuple):
    columns: Columns
    extent: Extent


class Layout(ABC):
    """What all trees of an oracle have in common. An ordinal counts trees."""

    name: ClassVar[str]
    version: ClassVar[int] = 2  # the earliest format of store that holds it as it is written
    any_pair: ClassVar[bool] = False
    columns_class: ClassVar[type[Columns]]
    common_bytes = 0  # of tables that belong to no one tree
    later_share = 1.0  # what a later tree may take for each vertex, against the first ones
    trees_at_once = 1  # tables hold a multiple of this many

    def __init__(self, graph: InnerGraph, vertex_failures: bool) -> None:
        self.graph = graph
        self.vertex_failures = vertex_failures

    def size_of(self, ordinal: int) -> int:
        """Return the most vertices that a tree can have. No later tree has more."""
        return self.graph.n_vertices

    def sources_of(self, roots: Array) -> Array:
        """Return the vertices that trees with these first vertices answer for."""
        return roots

    def roots_of(self, sources: Array) -> Array:
        """Undo `sources_of`."""
        return sources

    def common_files(self) -> dict[str, dict[str, Array]]:
        """Return the columns that belong to no one tree, by the stem of their file's name."""
        return {}

    @abstractmethod
    def schemas(self, version: int) -> dict[str, Schema]:
        """Return the stored types of the columns, in groups of one length, by their files."""

    def stored(self, columns: Columns) -> Columns:
        """Return columns in the types in which they are written."""
        return columns

    @abstractmethod
    def measure(self, columns: Columns) -> Extent: ...

    @abstractmethod
    def bytes_needed(self, ordinal: int, extent: Extent) -> int: ...

    @abstractmethod
    def allocate(self, ordinals: Sequence[int], extents: Sequence[Extent]) -> Tables:
        """Make room for some trees. The methods below count only among those."""

    @abstractmethod
    def fill(self, tables: Tables, ordinal: int, columns: Columns) -> None:
        """Enter one tree, or raise ValueError. Trees may be entered at once."""

    def finished(self, tables: Tables) -> Tables:
        """Return tables that are full in the form that queries read. The given ones are used up."""
        return tables

    @abstractmethod
    def export(self, tables: Tables, ordinal: int) -> Columns: ...

    @abstractmethod
    def answer(self, tables: Tables, queries: Queries, out: Array) -> int:
        """Fill `out`. Return -1, or the first query whose pair is not an edge."""

    @abstractmethod
    def below(self, tables: Tables, ordinal: int, vertex: int) -> Array:
        """Return the only targets that a vertex, or the edge above it, can matter to."""


class AnyPairLayout(Layout):
    """Every vertex is a source, and none has a tree of its own."""

    any_pair = True
    junctions: Junctions

    def sources_of(self, roots: Array) -> Array:
        return self._every_vertex

    def below(self, tables: Tables, ordinal: int, vertex: int) -> Array:
        return self._every_vertex

    @cached_property
    def _every_vertex(self) -> Array:
        return frozen(np.arange(self.graph.n_vertices, dtype=Index))


class Builder(Protocol):
    """Makes one tree at a time, on any thread or machine."""

    roots: Array  # the first vertex of each tree

    @property
    def layout(self) -> Layout: ...

    def make(self, ordinal: int) -> Made: ...


def held_bytes(tables: Any) -> int:
    """Add up the arrays in nested tuples."""
    if isinstance(tables, tuple):
        return sum(map(held_bytes, tables))
    return tables.nbytes if isinstance(tables, np.ndarray) else 0
