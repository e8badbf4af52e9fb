"""A log of edits to a graph, and the pairs of vertices whose lengths it changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, Records, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.closures import edits as kernels
from fastoracle_kernels.closures.changed_pairs import CHANGED_PAIR
from fastoracle_kernels.closures.edits import ARC, CLOSE_LINK, EDIT, FULL, LinkArcs

from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .weights import Weights

NO_EDITS, NO_PAIRS = np.empty(0, EDIT), np.empty(0, CHANGED_PAIR)
_FEW = 32  # edits, which the kernel sorts sooner than numpy does
_NO_LINKS = frozen(np.empty(0, Index))
_EXAMPLE = NO_EDITS, np.empty(0, ARC), NO_PAIRS


@dataclass(eq=False, slots=True)
class Log:
    """It never changes. If there are `weights`, the edits and `pairs` start from those."""

    graph: InnerGraph
    edits: Records  # sorted by pair, and then in order
    names_links: bool  # if not, the graph's multigraph need not be made
    weights: Weights | None
    pairs: Records

    @classmethod
    def of(
        cls,
        graph: InnerGraph,
        parts: Sequence[Records] = (),
        names_links: bool = False,
        weights: Weights | None = None,
    ) -> "Log":
        """Take the edits in the order in which they happen."""
        if not parts:
            return cls(graph, NO_EDITS, False, weights, NO_PAIRS)
        edits = parts[0] if len(parts) == 1 else _joined(parts)
        if len(edits) > _FEW:
            edits = edits.take(edits["key"].argsort(kind="stable"))
        replay: Callable[..., tuple[int, int]]
        if weights is not None:
            replay = partial(kernels.replay, _link_arcs(graph, True, weights))
        else:
            replay = (_replay_on_links if names_links else _replay_on_edges)(graph)
        return cls(graph, edits, names_links, weights, _replayed(replay, edits)[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.graph, self.edits.tolist(), self.names_links, self.weights)

    def then(self, later: "Log", at_once: bool = False) -> "Log":
        """Append a log. `at_once`, its first call is part of this one's last."""
        added = later.edits.copy()
        added["call"] += self._next_call() - at_once
        edits = _joined([self.edits, added])
        edits = edits.take(np.lexsort([edits["action"], edits["call"]]))
        return Log.of(self.graph, [edits], self.names_links or later.names_links, self.weights)

    def arcs(self) -> Records:
        """Return all arcs of the pairs that were edited, with their links."""
        return _replayed(
            partial(kernels.replay, _link_arcs(self.graph, True, self.weights)), self.edits
        )[0]

    def after_each(self, further: Sequence[Records]) -> Records:
        """Return the pairs of some more edits, each as long as that edit alone leaves it.

        The result has a column for each array of edits.
        """
        edits = _joined(further).reshape(len(further), -1).T.ravel()
        edits["call"] = self._next_call()
        names_links = self.names_links or bool(np.any(edits["link"] != NONE))
        graph = _link_arcs(self.graph, names_links, self.weights)
        log, pairs = np.empty(len(self.edits) + 1, EDIT), np.empty(len(edits), CHANGED_PAIR)
        arcs = np.empty(16, ARC)
        while kernels.replay_each(graph, self.edits, edits, log, arcs, pairs) == FULL:
            arcs = np.empty(8 * len(arcs), ARC)
        return pairs.reshape(-1, len(further))

    def _next_call(self) -> int:
        return int(self.edits["call"].max(initial=0)) + 1


def edits_of(graph: InnerGraph, action: int, u: Array, v: Array) -> Records:
    """Return an edit for each pair. The columns must be contiguous arrays of `Index`."""
    edits = np.empty(len(u), EDIT)
    _lister()(graph.directed, action, u, v, edits)
    return edits


@cache
def _lister() -> Callable[..., None]:
    return bound(kernels.list_edits, example=(False, 0, _NO_LINKS, _NO_LINKS, NO_EDITS))


def link_edits(
    graph: InnerGraph, action: int, u: Array, v: Array, links: Array, lengths: Sequence[Any]
) -> list[Records]:
    """Return the edits of some links from u to v and, in a directed graph, those from v to u."""
    directions = [edits_of(graph, action, *ends) for ends in [(u, v), (v, u)][: 1 + graph.directed]]
    for edits, length in zip(directions, lengths, strict=False):
        edits["link"], edits["length"] = links, length
    return directions


def link_ends(
    graph: InnerGraph, new_u: Array, new_v: Array, links: Array
) -> tuple[Array, Array, Array]:
    """Return the tails and heads of some links, old or new, and the links that their arcs name."""
    rows, n = graph.links, len(graph.links)
    if not len(new_u):
        return (
            rows.tail[links],
            rows.head[links],
            links if rows.owner is None else rows.owner[links],
        )
    found, is_new = np.stack([links] * 3), links >= n
    found[:, ~is_new] = link_ends(graph, new_u[:0], new_v[:0], links[~is_new])
    found[:2, is_new] = new_u[links[is_new] - n], new_v[links[is_new] - n]
    return found[0], found[1], found[2]


def link_failures(graph: InnerGraph, u: Array, v: Array, links: Array) -> list[Records]:
    return link_edits(graph, CLOSE_LINK, u, v, links, (np.inf, np.inf))


def _restore(graph: InnerGraph, edits: list[Any], *others: Any) -> Log:
    """An unpickled array of records may be read-only or unaligned, and so compile again."""
    return Log.of(graph, [np.array(edits, EDIT)] if edits else [], *others)


def _joined(parts: Sequence[Records]) -> Records:
    """As bytes, since numpy takes long to compare the types of records."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(EDIT)


def _replayed(replay: Callable[..., tuple[int, int]], edits: Records) -> tuple[Records, Records]:
    pairs, n_arcs, size = np.empty(len(edits), CHANGED_PAIR), FULL, len(edits) + 8
    while n_arcs == FULL:
        arcs, size = np.empty(size, ARC), 4 * size
        n_arcs, n_pairs = replay(edits, arcs, pairs)
    return arcs[:n_arcs], pairs[:n_pairs]


def _link_arcs(graph: InnerGraph, names_links: bool, weights: Weights | None = None) -> LinkArcs:
    rules = graph.directed, not (graph.keeps_parallel or graph.has_parallel_arcs)
    if not names_links and weights is None:
        return LinkArcs(graph.csr, _NO_LINKS, _NO_LINKS, *rules)
    arcs = graph.multigraph
    return LinkArcs(
        arcs.csr if weights is None else weights.multigraph, arcs.link, arcs.row, *rules
    )


def _bound_replay(names_links: bool, graph: InnerGraph) -> Callable[..., tuple[int, int]]:
    return bound(kernels.replay, _link_arcs(graph, names_links), example=_EXAMPLE)


_replay_on_edges = per_object(partial(_bound_replay, False))
_replay_on_links = per_object(partial(_bound_replay, True))
