"""Links from a table whose columns have types: Parquet, Feather, a GIS layer or a data frame."""

import re
from collections.abc import Mapping
from typing import Any

from .._base.errors import InputError
from .._graphs.edges import EdgeList
from .._tabular.ends import named_ends
from .._tabular.frames import from_object, is_table
from .._tabular.headers import Match
from .._tabular.names import fold, position
from .._tabular.opening import Sought
from .._tabular.roles import LINK_LAYERS, SHAPE
from .._tabular.table import Table
from .link_table.assembly import read_table
from .link_table.ends import possible_ends
from .options import Options

LINKS = Sought(
    lambda cells: Match(named_ends(cells) is not None),
    "Line|Curve",
    LINK_LAYERS,
    "layer= chooses one",
)


def read_links(table: Table, options: Options) -> EdgeList:
    asked = options.roles.get("link_id")
    if (
        table.row_ids
        and position(table.names, asked) is None
        and fold(asked) in (table.row_ids.name, "fid")
    ):
        table = table.with_row_ids()
        table.names[-1], table.n_index = asked, 0
    return read_table(_with_index_placed(table, options), options)


def table_of(obj: Any, options: Options) -> Table | None:
    """Wrap a table of links, or return None if this is not a table."""
    is_dict = isinstance(obj, Mapping)
    if not (is_dict or is_table(obj)):
        return None
    has_shapes = is_dict and any(re.fullmatch(SHAPE, str(key)) for key in obj)
    if is_dict and not (options.columns or has_shapes or named_ends(list(obj))):
        # It may as well give the neighbours of each vertex.
        raise InputError(
            "a dict of edges has the keys 'source' and 'target'; columns= names others"
        )
    table = from_object(obj, "the table")
    table.place = "row {}".format
    if table.n_index > 1 and hasattr(obj, "reset_index"):
        return table.with_index_first()
    is_bare = table.names[: table.width - table.n_index] == [0, 1, 2]
    return Table([], table.cells, table.where, table.place, width=3) if is_bare else table


def _with_index_placed(table: Table, options: Options) -> Table:
    """Put an index first if it holds ends, and else last, where it shifts no position."""
    names = table.names[: table.width - table.n_index]
    if not table.n_index or options.columns is not None or named_ends(names):
        return table
    weight = position(names, options.weight) if isinstance(options.weight, str) else None
    usable = [at for at in range(len(names)) if at != weight]
    needed = table.n_index > 1 or len(possible_ends(names, usable, lambda _: [])) < 2
    return table.with_index_first() if needed else table
