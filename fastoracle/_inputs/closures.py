"""A table of closures: its columns, its scenarios, and what each row closes, slows or adds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices

from .._base.errors import InputError, NotFoundError, show, warn
from .._graphs.inner import InnerGraph
from .._tabular import roles
from .._tabular.dialect import Match
from .._tabular.names import candidates, fold, pair_position, position
from .._tabular.opening import load_table
from .._tabular.table import Table
from .failures import FailureColumns, Failures, edge_columns, has_link_ids, link_role, own_names
from .parallel_links import links_between
from .vertices import empty_cells, find_all, label_cells

_EXPECTED = "link, or u and v, or vertex, and perhaps scenario"
_YES, _NO = ("true", "yes", "y", "1", "closed", "x"), ("false", "no", "n", "0", "open")


class NewLinks(NamedTuple):
    row: Array
    u: Array
    v: Array
    length: Array


def load_closures(graph: InnerGraph, given: Any, name: str, encoding: str | None) -> Table:
    def is_header(names: list[str]) -> Match:
        return Match.SURE if _names_something(graph, names) else Match.NO

    return load_table(given, name, encoding, header=is_header, shapes="Polygon")


def scenario_names(table: Table, at: int) -> list[Any]:
    if (missing := empty_cells(table.column(at))).any():
        raise InputError(f"{table.place(int(missing.argmax()))}: the scenario has no name")
    names = [str(name) if isinstance(name, list | dict) else name for name in table.values(at)]
    return names if len(set(map(type, names))) < 2 else list(map(str, names))


def _names_something(graph: InnerGraph, names: Sequence[Any]) -> bool:
    own, role = own_names(graph).link, (*link_role(graph), *roles.FAILED_VERTEX, *roles.SHAPE_NAME)
    is_named = candidates(names, role) or (own and position(names, own) is not None)
    return bool(is_named or next(edge_columns(names, graph), None) or _new_ends(names))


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
        self._new = _new_ends(names) or ()
        if "link" not in columns.at:
            columns.at |= self._vague_link()
        self._further = candidates(names, roles.FURTHER_LINK, columns.at.values())
        self._taken = {*columns.at.values(), *self._new, *self._further, *table.shape_columns}
        is_named = bool(columns.at or self._new or self._further)
        lacks_an_end = (
            not self._new
            and {"newu", "newv"} & set(map(fold, names))
            and candidates(names, roles.NEW_WEIGHT)
        )
        if lacks_an_end or not (table.geometry or (is_named and not columns.lacks_an_end)):
            found = show(names) if names else "no header"
            hint = "; this graph's links have row numbers, not ids (see link_id)" * bool(foreign)
            raise InputError(
                f"{table.where}: expected the columns {_EXPECTED}; found {found}{hint}"
            )
        if foreign and not columns.at.keys() & {"link", "u"}:
            name = show(names[foreign[0]])
            warn(f"{table.where}: {name} closes nothing, as this graph's links have row numbers")
        self.row, self.items = self._named() if is_named else self._touched()

    @staticmethod
    def knows(graph: InnerGraph, table: Table) -> bool:
        return bool(table.shape_columns) or _names_something(graph, table.names)

    def all_links(self) -> Array:
        """Return the links that the rows name, by id or by their ends."""
        u, v, vertex, link = self.items
        self._refuse(vertex != NONE, "expected a link, and not a vertex", self.row)
        edges = np.flatnonzero(u != NONE)
        at, between, _ = links_between(self.graph, u[edges], v[edges])
        if len(lost := np.setdiff1d(np.arange(len(edges)), at)):
            raise NotFoundError(
                f"{self.table.place(self.row[edges[lost[0]]])}: no link has these ends"
            )
        return np.append(link[link != NONE], between).astype(Index)

    def all_edges(self) -> tuple[Array, Array]:
        if "u" not in self._columns.at:
            found = show(self.table.names)
            raise InputError(f"{self.table.where}: expected the columns u and v; found {found}")
        found = self._columns.find(self.table)
        return found["u"][found["u"] != NONE], found["v"][found["u"] != NONE]

    def scenarios(self) -> list[Any] | None:
        """Return the name of each row's scenario, or None if all rows belong together."""
        table = self.table
        at = table.choose(roles.SCENARIO, "the scenario", self._taken)
        if at is None:
            self._question_groups()
            return None
        return scenario_names(table, at)

    def counted_rows(self) -> Array:
        """Tell which rows count. One with `closed` false does not, unless it changes a weight."""
        table, counted = self.table, np.ones(self.table.n_rows, bool)
        for at in self._unused(roles.MAYBE_IS_CLOSED):
            words, codes = table.words(at)
            is_flag = candidates([table.names[at]], roles.IS_CLOSED) and not self._is_own(at)
            if is_flag and set(words) <= {*_YES, *_NO}:
                counted &= np.isin(words, _YES)[codes]
            elif len(words) > 1 or (not self._is_own(at) and set(words) & set(_NO)):
                self._warn_unused(at, "every row counts", "keep only the rows that close something")
        return counted

    def weights(self) -> tuple[Array, Array]:
        """Return each row's factor and its new weight, or NaN. A row has at most one."""
        factor, weight = (
            self._lengths(roles.FACTOR, "factor"),
            self._lengths(roles.NEW_WEIGHT, "new weight"),
        )
        self._refuse(~np.isnan(factor + weight), "a row has a factor or a new weight, not both")
        changes, items = ~np.isnan(np.fmax(factor, weight)), self.items
        problem = "a vertex has no weight to change; name its links"
        self._refuse(changes[self.row] & (items.vertex != NONE), problem, self.row)
        if self._columns.at or self._further:
            changes[self.row[(items.link != NONE) | (items.u != NONE)]] = False
        if self._new:
            changes &= empty_cells(self.table.column(self._new[0])) | ~np.isnan(factor)
        if self._columns.at or self._further or self._new:
            self._refuse(changes, "the row names no link for its factor or new weight")
        if np.isnan(np.fmax(factor, weight)).all():
            for at in self._unused(roles.MAYBE_CHANGE)[:1]:
                if not self._is_own(at):
                    self._warn_unused(at, "the links are closed", "call it factor or new_weight")
        return factor, weight

    def new_links(self, weight: Array) -> NewLinks:
        table, labels = self.table, self.graph.labels
        is_named = np.zeros(table.n_rows, bool)
        is_named[self.row[np.min(self.items, axis=0) != NONE]] = True
        # A result that is exported beside the input's own u and v has these names too.
        if not self._new or (is_named.all() and not candidates(table.names, roles.NEW_WEIGHT)):
            return NewLinks(indices(0), indices(0), indices(0), np.empty(0))
        cells = [label_cells(table, at, labels) for at in self._new]
        gaps = empty_cells(cells[0]) & empty_cells(cells[1])
        u, v = (find_all(column, labels, table.place, gaps) for column in cells)
        self._refuse(~gaps & is_named, "a new link takes a row of its own")
        if self.graph.weighted:
            self._refuse(~gaps & np.isnan(weight), "the new link has no new_weight")
        rows = np.flatnonzero(~gaps)
        return NewLinks(rows, u[rows], v[rows], np.where(np.isnan(weight), 1, weight)[rows])

    def _vague_link(self) -> dict[str, int]:
        """The graph's name for its ids may be `id`, which a table also gives to its own rows."""
        table, own = self.table, own_names(self.graph).link
        at = position(table.names, own) if own else None
        if at is None or self._has_areas() or candidates(table.names, roles.FURTHER_LINK):
            return {}
        filled = ~empty_cells(table.column(at))
        for other in self._columns.at.get("vertex"), *self._new[:1]:
            if other is not None and (filled & ~empty_cells(table.column(other))).any():
                if table.values(at) not in ([*range(n, n + table.n_rows)] for n in (0, 1)):
                    self._warn_unused(at, "it closes nothing", "call it link if it should")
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
        for at in self._unused(roles.FURTHER_FAILURE)[:1]:
            self._warn_unused(at, "it closes nothing", "give each thing a row of its own")
        return np.tile(rows, len(parts)), Failures(*map(np.concatenate, zip(*parts, strict=True)))

    def _touched(self) -> tuple[Array, Failures]:
        from .._spatial.overlap import links_in

        assert self.table.geometry is not None
        rows, links = links_in(self.graph, self.table.geometry, self.table.where)
        nothing = indices(len(rows), NONE)
        return rows, Failures(nothing, nothing, nothing, links.astype(Index))

    def _lengths(self, role: roles.Role, noun: str) -> Array:
        if (at := self.table.choose(role, f"the {noun}")) is None:
            return np.full(self.table.n_rows, np.nan)
        numbers = self.table.numbers(at, noun)
        self._refuse(
            np.isnan(numbers) & ~empty_cells(self.table.column(at)), f"the {noun} is not a number"
        )
        if (numbers < 0).any():
            row = int((numbers < 0).argmax())
            raise self.table.complaint(noun)(row, f"is {numbers[row]:.10g}, which is negative")
        return numbers

    def _question_groups(self) -> None:
        """Tell of a column that may set scenarios apart: by its name, or by standing first."""
        table, names = self.table, self.table.names
        first = [0] if 0 not in self._taken and (self._columns.at or self._further) else []
        known = candidates(names, (" ".join(roles.COUNTER + roles.OF_A_ROW),))
        for at in *self._unused(roles.MAYBE_SCENARIO), *(at for at in first if at not in known):
            varies = len(table.words(at)[0]) > 1 or fold(names[at]).startswith("scen")
            if varies and not self._is_own(at):
                name = show(names[at])
                warn(
                    f"{table.where}: all rows are closed at once, as {name} is not named 'scenario'"
                )
                return

    def _unused(self, role: roles.Role) -> list[int]:
        return candidates(self.table.names, role, self._taken)

    def _is_own(self, at: int) -> bool:
        """Tell whether a column comes from the graph's own table, and so is only carried along."""
        columns = self.graph.links.columns
        return columns is not None and self.table.names[at] in columns.column_names

    def _warn_unused(self, at: int, effect: str, advice: str) -> None:
        warn(f"{self.table.where}: {show(self.table.names[at])} is ignored, so {effect} ({advice})")

    def _refuse(self, bad: Array, problem: str, rows: Array | None = None) -> None:
        if bad.any():
            at = int(bad.argmax())
            raise InputError(
                f"{self.table.place(at if rows is None else int(rows[at]))}: {problem}"
            )
