"""Bit packing, for tables whose costs overflow 16 bits while their ranks need far fewer.

That is the usual case for roads with integer weights. A cell shrinks from 6 bytes to 4, as the
excess borrows the low bits of the rank, and a vertex's record shrinks from 16 bytes to 12:

    cell       first_rank << 4 | excess >> 16     excess & 0xFFFF
    record     stage << 20 | position             rank << 20 | size     profile

Whether everything fits is known only once the tables are full, so they are packed then, in place.
Queries read either form through the steps here, which tell them apart at compile time.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Index, Records, Scalar, record
from ..base.jit import by_type, kernel, step
from ..base.machine import choose, prefetch
from ..tables.extent import WIDTHS, Extent, Width
from ..tables.pages import release_beyond
from .index import SeparateTables, Traits, allocate

_SPARE_BITS, _LONG_BITS = 4, 20
_SHORT_MASK, _LONG_MASK = 0xFFFF >> _SPARE_BITS, (1 << _LONG_BITS) - 1
_CELL = record(first_rank=np.uint16, excess=np.uint16)
_VERTEX = record(stage_and_position=Index, rank_and_size=Index, profile=Index)


class PackedTables(SeparateTables):
    """`vertices` and `profiles` are packed."""


class Vertex(NamedTuple):
    position: Scalar
    size: Scalar
    profile: Scalar
    rank: Scalar
    stage: Scalar


def packed(tables: SeparateTables) -> SeparateTables:
    """Return the tables packed, or as they are if they do not fit. The given ones are used up."""
    if tables.profiles.dtype["excess"] != Index:
        return tables
    vertices, cells = (
        np.ndarray(len(wide), dtype, wide.view(np.uint8).data)
        for wide, dtype in [(tables.vertices, _VERTEX), (tables.profiles, _CELL)]
    )
    if not _pack(tables.vertices, tables.profiles, vertices, cells):
        return tables
    release_beyond(tables.vertices, vertices.nbytes)
    release_beyond(tables.profiles, cells.nbytes)
    return PackedTables(*tables._replace(vertices=vertices, profiles=cells))


@kernel
def _pack(wide_vertices: Records, wide_cells: Records, vertices: Records, cells: Records) -> bool:
    """The packed arrays start where the wide ones do, so each item is read before it is written."""
    short: Scalar = 0
    long: Scalar = 0
    for wide in wide_vertices:
        short, long = short | wide.rank | wide.stage, long | wide.size
    for cell in wide_cells:
        short, long = short | cell.first_rank, long | Index(cell.excess + 1)  # infinity wraps to 0
    if short > _SHORT_MASK or long > _LONG_MASK:
        return False
    for i in range(len(vertices)):
        wide, entry = wide_vertices[i], vertices[i]
        one, other = wide.stage << _LONG_BITS | wide.position, wide.rank << _LONG_BITS | wide.size
        entry.stage_and_position, entry.rank_and_size, entry.profile = one, other, wide.profile
    for i in range(len(cells)):
        rank, excess = wide_cells[i].first_rank, wide_cells[i].excess & _LONG_MASK
        cells[i].first_rank, cells[i].excess = rank << _SPARE_BITS | excess >> 16, excess
    return True


def unpacked(tables: SeparateTables, source: int) -> SeparateTables:
    """Return plain tables that hold just one source of packed ones."""
    starts = tables.first_vertex, tables.first_cell, tables.first_terminal
    vertices, cells, terminals = (
        array[first[source] : first[source + 1]]
        for array, first in zip(
            (tables.vertices, tables.profiles, tables.terminals), starts, strict=True
        )
    )
    extent = Extent(len(cells), len(terminals), WIDTHS.index(Width(np.uint16, Index)))
    traits = Traits(tables.symmetric, bool(tables.per_vertex), tables.stage_is_distance, False)
    plain = allocate([extent], [len(vertices)], traits)
    for high, low in ("stage", "position"), ("rank", "size"):
        both = vertices[f"{high}_and_{low}"]
        plain.vertices[high], plain.vertices[low] = both >> _LONG_BITS, both & _LONG_MASK
    plain.vertices["profile"], plain.terminals[:] = vertices["profile"], terminals
    excess = (cells["first_rank"].astype(Index) << 16 | cells["excess"]) & _LONG_MASK
    plain.profiles["excess"][:-1] = np.where(excess == _LONG_MASK, plain.infinite, excess)
    plain.profiles["first_rank"][:-1] = cells["first_rank"] >> _SPARE_BITS
    return plain


def _packed_vertex(tables: SeparateTables, at: Scalar) -> Vertex:
    entry = tables.vertices[at]
    one, other = entry.stage_and_position, entry.rank_and_size
    position, size = Index(one & _LONG_MASK), Index(other & _LONG_MASK)
    return Vertex(position, size, entry.profile, other >> _LONG_BITS, one >> _LONG_BITS)


def _prefetch_plain(tables: SeparateTables, at: Scalar) -> None:
    prefetch(tables.vertices, at)


def _prefetch_packed(tables: SeparateTables, at: Scalar) -> None:
    """A packed record may straddle two cache lines."""
    prefetch(tables.vertices, at)
    prefetch(tables.vertices, at + np.uint64(1))


def _plain_interval(tables: SeparateTables, at: Scalar) -> tuple[Scalar, Scalar]:
    rank, excess = tables.profiles[at].first_rank, tables.profiles[at].excess
    return Index(rank), choose(excess != tables.infinite, np.float64(excess), np.inf)


def _packed_interval(tables: SeparateTables, at: Scalar) -> tuple[Scalar, Scalar]:
    cell = tables.profiles[at]
    rank, excess = (
        cell.first_rank >> _SPARE_BITS,
        (cell.first_rank << 16 | cell.excess) & _LONG_MASK,
    )
    return Index(rank), choose(excess != _LONG_MASK, np.float64(excess), np.inf)


# Each takes the tables and a place in them. An interval is its first rank and its excess.
read_vertex = by_type(
    {SeparateTables: lambda tables, at: tables.vertices[at], PackedTables: _packed_vertex}
)
prefetch_vertex = by_type({SeparateTables: _prefetch_plain, PackedTables: _prefetch_packed})
read_interval = by_type({SeparateTables: _plain_interval, PackedTables: _packed_interval})
# The low bits of `first_rank` that belong to the excess.
spare_bits = by_type({SeparateTables: lambda _: 0, PackedTables: lambda _: _SPARE_BITS})


@step
def rank_key(tables: SeparateTables, rank: Scalar) -> Scalar:
    """Return what stands for a rank in comparisons with the `first_rank` of cells."""
    return Index((rank + 1 << spare_bits(tables)) - 1)
