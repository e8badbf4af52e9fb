"""A table of closures: its columns, its scenarios, and the things that each row names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices

from .._base.errors import show
from .._graphs.inner import InnerGraph
from .._tabular import roles
from .._tabular.headers import Match
from .._tabular.names import bare, candidates, fold, pair_position, position
from .._tabular.opening import load_table
from .._tabular.table import Table
from .failures import FailureColumns, Failures, edge_columns, has_link_ids, link_role, own_names
from .vertices import empty_cells, find_all, label_cells

_EXPECTED = "the columns link, or u and v, or vertex, and perhaps scenario"
_YES, _NO = ("true", "yes", "y", "1", "closed", "x"), ("false", "no", "n", "0", "open")


def load_closures(graph: InnerGraph, given: Any, name: str, encoding: str | None) -> Table:
    def is_header(names: list[str]) -> Match:
        role = (
            *link_role(graph),
            bare(own_names(graph).link),
            *roles.FAILED_VERTEX,
            *roles.SHAPE_NAME,
        )
        is_known = candidates(names, role) or any(edge_columns(names, graph)) or _new_ends(names)
        return Match.SURE if is_known else Match.NO

    return load_table(given, name, encoding, header=is_header, shapes="Polygon")


def scenario_names(table: Table, at: int) -> list[Any]:
    table.refuse(empty_cells(table.column(at)), "the scenario has no name")
    names = [str(name) if isinstance(name, list | dict) else name for name in table.values(at)]
    return names if len(set(map(type, names))) < 2 else list(map(str, names))


def _new_ends(names: Sequence[Any]) -> tuple[int, int] | None:
    return pair_position([fold(name) for name in names], roles.NEW_ENDS)


class Closures:
    """`items` are the things that rows name, and `row` has the row of each. A shape names many."""

    def __init__(self, graph: InnerGraph, table: Table) -> None:
        self.graph, self.table, names = graph, table, table.names
        # Without ids in the graph, a column of them belongs to some other table.
        foreign = [] if has_link_ids(graph) else candidates(names, roles.LINK_ID)
        edge = next(edge_columns(names, graph), ())[:2]
        self._columns = columns = FailureColumns(graph, table, edge, foreign)
        self.new_ends = _new_ends(names) or ()
        if "link" not in columns.at:
            columns.at |= self._vague_link()
        self._further = candidates(names, roles.FURTHER_LINK, columns.at.values())
        self._taken = {*columns.at.values(), *self.new_ends, *self._further, *table.shape_columns}
        is_named = bool(columns.at or self.new_ends or self._further)
        if not (table.geometry or (is_named and not columns.lacks_an_end)):
            hint = "; this graph's links have row numbers, not ids (see link_id)"
            raise table.lacks(_EXPECTED, hint * bool(foreign))
        if foreign and not columns.at.keys() & {"link", "u"}:
            name = show(names[foreign[0]])
            table.warn(f"{name} closes nothing, as this graph's links have row numbers")
        self.by_shape = not is_named
        self.row, self.items = self._named() if is_named else self._touched()

    def scenarios(self) -> list[Any] | None:
        """Return the name of each row's scenario, or None if all rows belong together."""
        table = self.table
        at = table.choose(roles.SCENARIO, "the scenario", self._taken)
        if at is None:
            self._warn_of_unnamed_scenarios()
        return None if at is None else scenario_names(table, at)

    def counted_rows(self) -> Array:
        """Tell which rows count. One with `closed` false does not, unless it changes a weight."""
        table, counted = self.table, np.ones(self.table.n_rows, bool)
        for at in self.unused(roles.MAYBE_IS_CLOSED):
            words, codes = table.words(at)
            is_flag = candidates([table.names[at]], roles.IS_CLOSED) and not self.is_own(at)
            if is_flag and set(words) <= {*_YES, *_NO}:
                counted &= np.isin(words, _YES)[codes]
            elif len(words) > 1 or (not self.is_own(at) and set(words) & set(_NO)):
                self.warn_unused(at, "every row counts", "keep only the rows that close something")
        return counted

    def _vague_link(self) -> dict[str, int]:
        """The graph's name for its ids may be `id`, which a table also gives to its own rows."""
        table, own = self.table, own_names(self.graph).link
        at = position(table.names, own) if own else None
        if at is None or self._has_areas() or candidates(table.names, roles.FURTHER_LINK):
            return {}
        filled = ~empty_cells(table.column(at))
        for other in self._columns.at.get("vertex"), *self.new_ends[:1]:
            if other is not None and (filled & ~empty_cells(table.column(other))).any():
                if not table.counts_rows(at):
                    self.warn_unused(at, "it closes nothing", "call it link if it should")
                return {}
        return {"link": at}

    def _has_areas(self) -> bool:
        if self.table.geometry is None or self._columns.at:
            return False
        shapes = self.table.geometry.shapes
        import shapely

        return bool((shapely.get_dimensions(shapes) == 2).any())

    def _named(self) -> tuple[Array, Failures]:
        table, columns, rows = self.table, self._columns, np.arange(self.table.n_rows)
        parts, nothing = [columns.resolve(table, columns.find(table))], indices(len(rows), NONE)
        for at in self._further:
            cells = label_cells(table, at, ids := columns.labels("link"))
            links = find_all(cells, ids, table.place, empty_cells(cells), "link")
            parts.append(Failures(nothing, nothing, nothing, links))
        for at in self.unused(roles.FURTHER_FAILURE)[:1]:
            self.warn_unused(at, "it closes nothing", "give each thing a row of its own")
        return np.tile(rows, len(parts)), Failures(*map(np.concatenate, zip(*parts, strict=True)))

    def _touched(self) -> tuple[Array, Failures]:
        from .._spatial.overlap import links_in

        assert self.table.geometry is not None
        rows, links = links_in(self.graph, self.table.geometry, self.table.where)
        nothing = indices(len(rows), NONE)
        return rows, Failures(nothing, nothing, nothing, links.astype(Index))

    def _warn_of_unnamed_scenarios(self) -> None:
        """Tell of a column that may set scenarios apart: by its name, or by standing first."""
        table, names = self.table, self.table.names
        first = [0] if 0 not in self._taken and (self._columns.at or self._further) else []
        known = candidates(names, roles.NOT_SCENARIO)
        for at in *self.unused(roles.MAYBE_SCENARIO), *(at for at in first if at not in known):
            varies = len(table.words(at)[0]) > 1 or fold(names[at]).startswith("scen")
            if varies and not self.is_own(at):
                name = show(names[at])
                table.warn(f"all rows are closed at once, as {name} is not named 'scenario'")
                return

    def unused(self, role: roles.Role) -> list[int]:
        return candidates(self.table.names, role, self._taken)

    def is_own(self, at: int) -> bool:
        """Tell whether a column comes from the graph's own table, and so is only carried along."""
        columns = self.graph.links.named_columns
        return columns is not None and self.table.names[at] in columns.column_names

    def warn_unused(self, at: int, effect: str, advice: str) -> None:
        self.table.warn(f"{show(self.table.names[at])} is ignored, so {effect} ({advice})")
