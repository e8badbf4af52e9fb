"""What the rest of the library needs from a layout.

A source's data has two forms: columns, in which it is built and stored, and its share of the
tables, from which queries are answered.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, TypeAlias

from numpy.typing import DTypeLike

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.separate.index import SeparateTables
from fastoracle_kernels.tables.extent import Extent
from fastoracle_kernels.tables.queries import Queries

from .._graphs.inner import InnerGraph

Columns: TypeAlias = Any  # a named tuple of arrays, of the layout's `columns_class`
Tables: TypeAlias = Any
Schema: TypeAlias = dict[str, DTypeLike]


class Layout(ABC):
    """What all sources of an oracle have in common. `ordinal` counts sources."""

    name: ClassVar[str]
    columns_class: ClassVar[type[Columns]]
    common_bytes = 0  # of tables that belong to no one source

    def __init__(self, graph: InnerGraph, vertex_failures: bool) -> None:
        self.graph = graph
        self.vertex_failures = vertex_failures

    @abstractmethod
    def schemas(self) -> dict[str, Schema]:
        """Return the types of the columns, in groups of one length, named as their files are."""

    @abstractmethod
    def measure(self, columns: Columns) -> Extent: ...

    @abstractmethod
    def bytes_needed(self, extent: Extent) -> int: ...

    @abstractmethod
    def allocate(self, extents: Sequence[Extent]) -> Tables: ...

    @abstractmethod
    def fill(self, tables: Tables, ordinal: int, columns: Columns) -> None:
        """Enter one source, or raise ValueError. Sources may be entered at once."""

    @abstractmethod
    def export(self, tables: Tables, ordinal: int) -> Columns: ...

    @abstractmethod
    def answer(self, tables: Tables, queries: Queries, out: Array) -> int:
        """Fill `out`. Return -1, or the first query whose pair is not an edge."""

    @abstractmethod
    def below(self, tables: Tables, ordinal: int, vertex: int) -> Array:
        """Return the only targets that a vertex, or the edge above it, can matter to."""

    @abstractmethod
    def intervals_of(self, tables: Tables, ordinal: int, source: int) -> tuple[SeparateTables, int]:
        """Return separate tables that hold a source, and its ordinal in them."""


class Builder(Protocol):
    """Makes the columns of one source at a time, on any thread or machine."""

    @property
    def layout(self) -> Layout: ...

    def columns(self, source: int) -> Columns: ...
