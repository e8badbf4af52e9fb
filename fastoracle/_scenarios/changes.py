"""Changes to a network, in the graph's own numbers: closures, new weights and new links."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, Records
from fastoracle_kernels.closures.edits import ADD, CLOSE_EDGE, CLOSE_VERTEX, REWEIGH
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from .._graphs.inner import InnerGraph
from .._graphs.links import Links
from .._layouts.answerer import LINK, Failure
from .._searching.edit_log import NO_EDITS, Log, edits_of, link_edits, link_ends, link_failures
from .._searching.weights import Weights, pairs_that_differ
from .applied import applied_graph, applied_links

_EMPTY, _NO_LENGTHS = np.empty(0, Index), np.empty(0)


class NewLinks(NamedTuple):
    """They take the numbers after the graph's own links. The lengths are the first ones."""

    u: Array = _EMPTY
    v: Array = _EMPTY
    forward: Array = _NO_LENGTHS
    backward: Array = _NO_LENGTHS


class Changes(NamedTuple):
    """What was asked for, repeats included, and what that does to the graph.

    Every number must be in range. A pair that is no edge changes nothing.
    """

    log: Log
    u: Array = _EMPTY  # with `v`, the ends of the closed edges
    v: Array = _EMPTY
    vertices: Array = _EMPTY  # closed
    links: Array = _EMPTY  # closed
    reweighed: Array = _EMPTY  # the links that have a new weight, with that in `lengths`
    lengths: Array = _NO_LENGTHS
    new: NewLinks = NewLinks()

    @classmethod
    def of(
        cls,
        graph: InnerGraph,
        u: Array = _EMPTY,
        v: Array = _EMPTY,
        vertices: Array = _EMPTY,
        links: Array = _EMPTY,
        new: NewLinks = NewLinks(),  # noqa: B008 - it is immutable
    ) -> "Changes":
        """Close some things at once. `links` may name the `new` ones of earlier changes."""
        parts = []
        if len(links):
            links = np.array(links, Index)
            parts += link_failures(graph, *link_ends(graph, new.u, new.v, links))
        if len(u):
            u, v = np.array(u, Index), np.array(v, Index)
            parts.append(edits_of(graph, CLOSE_EDGE, u, v))
        if len(vertices):
            vertices = np.array(vertices, Index)
            parts.append(edits_of(graph, CLOSE_VERTEX, vertices, vertices))
        return cls(Log.of(graph, parts, len(links) > 0), u, v, vertices, links)

    def without(
        self, graph: InnerGraph, u: Array, v: Array, vertices: Array, links: Array
    ) -> "Changes":
        return self._followed_by(Changes.of(graph, u, v, vertices, links, self.new))

    def then_failing(
        self, graph: InnerGraph, failure: Failure, *, at_once: bool = False
    ) -> "Changes":
        """Close one more thing. `at_once`, an edge counts once if the last call closed it too."""
        if failure.kind == NOTHING:
            return self
        u, v = np.array([[failure.u], [failure.v]])
        parts = {EDGE: {"u": u, "v": v}, VERTEX: {"vertices": u}, LINK: {"links": u}}[failure.kind]
        return self._followed_by(Changes.of(graph, **parts, new=self.new), at_once)

    def with_weights(
        self, graph: InnerGraph, links: Array, forward: Array, backward: Array | None = None
    ) -> "Changes":
        """Give some links new lengths, in the directions in which they lead. NaN keeps one."""
        links, forward = np.array(links, Index), np.array(forward, float)
        lengths = forward, forward if backward is None else backward
        parts = link_edits(
            graph, REWEIGH, *link_ends(graph, self.new.u, self.new.v, links), lengths
        )
        if graph.links.owner is not None:  # of two mirrored rows, the shorter has the last word
            last = len(links) - 1 - np.unique(links[::-1], return_index=True)[1]
            parts = [parts[0][last[np.argsort(-forward[last])]]]
        parts = [edits[~np.isnan(edits["length"])] for edits in parts]
        forward = np.where(np.isnan(forward), lengths[1], forward)
        later = Changes(Log.of(graph, parts, True), reweighed=links, lengths=forward)
        return self._followed_by(later)

    def with_all_weights(
        self, graph: InnerGraph, forward: Array, backward: Array | None = None
    ) -> "Changes":
        """Give a length to each of the graph's links, and perhaps to each new one too.

        That is the last word on them all, so of the earlier edits only few remain.
        """
        n, edits = len(graph.links), self.log.edits
        weights = Weights(graph, forward[:n], None if backward is None else backward[:n])
        added = edits[edits["action"] == ADD]
        kept = edits[edits["action"] == CLOSE_VERTEX]
        if len(added):
            arcs = self.log.arcs()  # in the same order: by pair, and then as they were added
            added["length"] = arcs["length"][arcs["link"] >= n]
        log = Log.of(graph, [added, kept] if len(edits) else [], True, weights)
        changes = Changes(log, vertices=self.vertices, new=self.new)
        if len(forward) == n:
            return changes
        rest = np.arange(n, len(forward))
        return changes.with_weights(
            graph, rest, forward[n:], None if backward is None else backward[n:]
        )

    def with_links(
        self, graph: InnerGraph, u: Array, v: Array, forward: Array, backward: Array | None = None
    ) -> "Changes":
        """Add links. In a directed graph they are one-way, but for a finite `backward`."""
        u, v, forward = np.array(u, Index), np.array(v, Index), np.array(forward, float)
        backward = np.full(len(u), np.inf) if backward is None else np.array(backward, float)
        numbers = np.arange(len(u), dtype=Index) + Index(len(graph.links))
        there, *back = link_edits(graph, ADD, u, v, numbers, (forward, backward))
        parts = [there[u != v], *(edits[(u != v) & (backward < np.inf)] for edits in back)]
        later = Changes(Log.of(graph, parts, True), new=NewLinks(u, v, forward, backward))
        return self.then(graph, later)

    def then(self, graph: InnerGraph, later: "Changes", *, at_once: bool = False) -> "Changes":
        """Join changes that were made apart. `at_once`, an edge that both close counts once.

        Only the earlier ones may have new weights for all links.
        """
        if len(later.new.u) and (shift := Index(len(self.new.u))):
            n, edits = len(graph.links), later.log.edits.copy()
            edits["link"] += shift * ((edits["link"] >= n) & (edits["link"] != NONE))
            closed, reweighed = (x + shift * (x >= n) for x in (later.links, later.reweighed))
            log = replace(later.log, edits=edits)
            later = later._replace(log=log, links=closed, reweighed=reweighed)
        return self._followed_by(later, at_once)

    @property
    def pairs(self) -> Records:
        """The pairs of vertices whose shortest arc is not what it is in the graph, in order."""
        log = self.log
        return (
            log.pairs
            if log.weights is None
            else pairs_that_differ(log.graph, log.weights, log.pairs)
        )

    @property
    def shortens(self) -> bool:
        """Whether some trip could get shorter."""
        return bool(np.any(self.pairs["after"] < self.pairs["before"]))

    def applied_links(self, graph: InnerGraph) -> Links:
        """Return the links as the changes leave them: closed ones infinite, and new ones last."""
        return applied_links(self.log, self.new.u, self.new.v, self.vertices)

    def applied(self, graph: InnerGraph) -> InnerGraph:
        """Return the changed network as a graph of its own. That takes time for all of it."""
        return applied_graph(graph, self.applied_links(graph))

    def _followed_by(self, later: "Changes", at_once: bool = False) -> "Changes":
        if self.log.edits is NO_EDITS and self.log.weights is None and not len(self.new.u):
            return later
        stays_closed = ~np.isin(self.links, later.reweighed)
        stays_reweighed = ~np.isin(self.reweighed, np.append(later.links, later.reweighed))
        return Changes(
            self.log.then(later.log, at_once),
            np.append(self.u, later.u),
            np.append(self.v, later.v),
            np.append(self.vertices, later.vertices),
            np.append(self.links[stays_closed], later.links),
            np.append(self.reweighed[stays_reweighed], later.reweighed),
            np.append(self.lengths[stays_reweighed], later.lengths),
            NewLinks(*map(np.append, self.new, later.new)),
        )
