"""Tables whose columns have types: Parquet files, Arrow tables and data frames."""

from collections.abc import Callable, Sequence
from typing import Any

from .._base.arrow import is_text, plain
from .._files.parquet import ParquetSheet
from .._files.unpack import Input
from .._graphs.edges import EdgeList
from .._labels import Place, encode, flat_column
from .columns import choose_ends, choose_weight, direction_position, directions
from .options import Options


def read_parquet(source: Input, options: Options) -> EdgeList:
    sheet = ParquetSheet(source)
    return from_columns(sheet.names, sheet.column, options, sheet.name, sheet.place)


def from_columns(
    names: Sequence[Any],
    column: Callable[[int], Any],
    options: Options,
    name: str,
    place: Place,
    width: int = 0,
) -> EdgeList:
    """Read the edges of a table that hands out its columns by position: `width`, if unnamed."""
    positions = range(width or len(names))
    ends = choose_ends(names, positions, options, name)
    labels, (tails, heads) = encode(*(flat_column(column(at), place) for at in ends))
    kind = direction_position(names)
    kinds = None if kind is None else column(kind)
    arcs = directions(plain(kinds)) if is_text(kinds) else None
    edges = EdgeList(labels, tails, heads, place, arcs=arcs)
    weight = choose_weight(names, [at for at in positions if at not in ends], options, name)
    if weight is None:
        return edges
    return options.attach(edges, column(weight), str(names[weight]) if names else True)
