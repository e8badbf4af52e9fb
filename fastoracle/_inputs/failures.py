"""The columns that name what fails, in queries and closures alike, and the numbers in them."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.errors import show, warn
from .._graphs.inner import InnerGraph
from .._graphs.links import ColumnNames
from .._labels import Labels
from .._tabular import roles
from .._tabular.names import (
    bare,
    candidates,
    core,
    fold,
    pair_position,
    position,
    refuse_repeated_names,
)
from .._tabular.table import Table
from .parallel_links import ParallelLinks
from .vertices import empty_cells, find_all, label_cells, label_column

_PREFIX = re.compile(f"^({roles.FAILED})?(edge)?")


class Failures(NamedTuple):
    """By row, with NONE for nothing. A row has a link or the ends of an edge, but not both."""

    u: Array
    v: Array
    vertex: Array
    link: Array


def own_names(graph: InnerGraph) -> ColumnNames:
    return ColumnNames() if graph.given_links is None else graph.given_links.names


def has_link_ids(graph: InnerGraph) -> bool:
    return graph.given_links is not None and graph.given_links.ids is not None


def has_vague_ids(graph: InnerGraph) -> bool:
    """Tell whether the graph's name for its link ids is one that any table may have."""
    own = own_names(graph).link
    return bool(own and candidates([own], (*roles.COUNTER, *roles.TITLE)))


def link_role(graph: InnerGraph) -> roles.Role:
    own = bare(own_names(graph).link)
    mine = f"({roles.FAILED}){'' if has_vague_ids(graph) else '?'}{own}" if own else ""
    return f"{mine} {roles.LINK[0]}", *roles.LINK_ID


def edge_columns(names: Sequence[str], graph: InnerGraph) -> Iterator[tuple[int, int, bool]]:
    """Yield the columns that may hold an edge, and whether their names say so and mean no trip."""
    own = own_names(graph)
    mine = [(fold(own.u), fold(own.v))] if own.u and own.v and fold(own.u) != fold(own.v) else []
    folded, rests = [*map(fold, names)], [_PREFIX.sub("", bare(name)) for name in names]
    marked = [rest if rest != bare(name) else "" for rest, name in zip(rests, names, strict=True)]
    cores = [[core(word) for word in words] for words in (rests, marked)]
    for words, pairs, is_sure in (
        (cores[0], roles.EDGE_ENDS[:1], True),
        (marked, mine, True),
        (cores[1], roles.EDGE_ENDS, True),
        (folded, mine, mine != [roles.QUERY_ENDS[0]]),
        (cores[0], roles.EDGE_ENDS, False),
    ):
        if found := pair_position(words, pairs):
            yield *found, is_sure


class FailureColumns:
    """`at` has the position of any of u, v, key, link and vertex. None of them is among `taken`."""

    def __init__(
        self, graph: InnerGraph, table: Table, edge: Sequence[int], taken: Collection[int] = ()
    ) -> None:
        self._graph, self._has_warned = graph, False
        self.at = dict(zip("uv", edge, strict=False))
        names, taken = table.names, {*taken, *edge}
        refuse_repeated_names([fold(name) for name in names], edge, table.where)
        if edge and (key := position(names, own_names(graph).key or roles.KEY)) is not None:
            self.at["key"] = key
        for noun, role in ("link", link_role(graph)), ("vertex", roles.FAILED_VERTEX):
            if candidates(names, role, taken):
                at = label_column(table, role, self.labels(noun), noun, taken)
                self.at |= {} if at is None else {noun: at}
        self.lacks_an_end = not edge and any(
            _PREFIX.sub("", fold(name)) in ("u", "v") for name in names
        )

    def labels(self, role: str) -> Labels:
        return self._graph.links.labels if role == "link" else self._graph.labels

    def find(self, table: Table) -> dict[str, Array]:
        """Return the numbers in each column but the key, with NONE where a cell is empty."""
        named = (role for role in self.at if role != "key")
        cells = {role: label_cells(table, self.at[role], self.labels(role)) for role in named}
        gaps = {role: empty_cells(column) for role, column in cells.items()}
        if "u" in cells:
            gaps["u"] = gaps["v"] = gaps["u"] & gaps["v"]
            if "link" in cells:  # `resolve` tells of an unknown link beside an edge
                gaps["link"] = gaps["link"] | ~gaps["u"]
        nouns = dict.fromkeys(cells, "vertex") | {"link": "link"}
        return {
            role: find_all(column, self.labels(role), table.place, gaps[role], nouns[role])
            for role, column in cells.items()
        }

    def resolve(self, table: Table, found: dict[str, Array]) -> Failures:
        """Let an id or a key beside two ends say which of their links is meant."""
        nothing = indices(table.n_rows, NONE)
        u, v, vertex, link = (found.get(role, nothing) for role in Failures._fields)
        if "u" not in found or not self.at.keys() & {"link", "key"}:
            return Failures(u, v, vertex, link)
        if "link" in found:
            link = self._agreeing(table, link, u, v)
        if "key" in self.at:
            is_open = (link == NONE) & (u != NONE)
            tail, head = np.where(is_open, [u, v], 0)  # equal ends are passed over
            keyed = self._parallel.find(tail, head, table.column(self.at["key"]), table.place)
            link = np.where(is_open, keyed, link)
        u, v = np.where(link == NONE, [u, v], NONE)
        return Failures(u, v, vertex, link)

    @cached_property
    def _parallel(self) -> ParallelLinks:
        return ParallelLinks(self._graph)

    def _agreeing(self, table: Table, link: Array, u: Array, v: Array) -> Array:
        """Leave out the links that lie elsewhere than their rows say: their ids are not ours."""
        links, cells = self._graph.links, table.column(self.at["link"])
        is_stray = (u != NONE) & ~empty_cells(cells)
        rows = np.flatnonzero(is_stray & (link != NONE))
        tail, head, u, v = links.tail[link[rows]], links.head[link[rows]], u[rows], v[rows]
        is_stray[rows] = ((tail != u) | (head != v)) & ((tail != v) | (head != u))
        if is_stray.any() and not self._has_warned:
            self._has_warned, name = True, show(table.names[self.at["link"]])
            warn(
                f"{table.place(int(is_stray.argmax()))}: the link has other ends, so only u,v "
                f"fails (remove the column that is wrong: {name} or the ends)"
            )
        return np.where(is_stray, NONE, link)
