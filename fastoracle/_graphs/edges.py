"""The edge list that every reader and converter produces, and its way to links and CSR."""

from dataclasses import dataclass, replace
from enum import IntFlag
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index, frozen
from fastoracle_kernels.containers.sorting import Repeats

from .._base.errors import InputError, show, warn
from .._base.limits import check_size
from .._base.options import switch
from .._labels import Labels, Place
from .inner import InnerGraph
from .links import ColumnNames, Links, MirroredLinks
from .mirrors import has_mirror, is_mirrored
from .weights import checked_lengths

Parallel: TypeAlias = Literal["merge", "keep"]


class Way(IntFlag):
    """Where a row leads."""

    CLOSED = 0
    FORWARD = 1  # from its first end to its second
    BACKWARD = 2
    BOTH = 3


@dataclass(frozen=True)
class EdgeList:
    """An input's rows. Every array but `coordinates` and `zones` is by row."""

    labels: Labels
    tails: Array  # vertex numbers, each below len(labels)
    heads: Array
    place: Place  # where an edge came from
    weights: Any = None  # one number per edge, in any container; not yet checked
    # Whether the input says that its edges are one-way, for all or for each; None if it does not.
    arcs: bool | Array | None = None
    # The weights that the input has but nobody asked for, as a value for `weight=`.
    unused_weight: str | int | None = None
    coordinates: Array | None = None  # (n, 2), NaN where unknown
    zones: Array | None = None  # by vertex

    ways: Array | None = None  # a `Way` for each row; says more than `arcs`, and overrides it
    back_weights: Any = None  # from head to tail, if they differ from `weights`
    closed: Array | None = None  # out of service
    spare: Array | None = None  # stands for several circuits
    # Whether rows are each one way of a two-way street, all or each; None leaves it to a guess.
    halves: bool | Array | None = None
    ids: Labels | None = None
    columns: pa.Table | None = None
    names: ColumnNames = ColumnNames()  # noqa: RUF009 - it is immutable
    has_rows: bool = True  # False where edges come in no order that the user knows

    def bad_weight(self, row: int, problem: str) -> InputError:
        u, v = (show(self.labels.label(int(end[row]))) for end in (self.tails, self.heads))
        return InputError(f"{self.place(row)}: the weight of edge ({u}, {v}) {problem}")


def assemble(edges: EdgeList, directed: bool, parallel: Parallel) -> InnerGraph:
    """Check and sort the edges, and warn once about all that the options leave out."""
    if parallel not in ("merge", "keep"):
        raise InputError(f"parallel is 'merge' or 'keep', not {show(parallel)}")
    directed, merge = switch("directed", directed), parallel == "merge"
    n, weighted = len(edges.labels), edges.weights is not None
    edges = _with_ways(edges)
    links, n_uneven = _links(edges, directed)
    check_size(n, len(links) * (1 + (links.backward is not None)), "the graph")
    csr, repeats = links.to_csr(n, directed=directed, weighted=weighted, merge=merge)
    if not directed and repeats.mirrored:
        links = _with_mirrors(links, edges, repeats, merge)
        if isinstance(links, MirroredLinks) and not merge:
            csr, _ = links.to_csr(n, directed=False, weighted=weighted, merge=False)

    losses = [] if directed else _lost_directions(edges, repeats, n_uneven)
    if edges.unused_weight is not None:
        option = f"weight={show(edges.unused_weight)}"
        losses.insert(0, f"weights are ignored, so distances count edges ({option} uses them)")
    if merge and (repeats.repeated or _has_opposite_twins(links, repeats)):
        losses.append(
            "repeated edges are merged, so a failure takes out every copy unless it names a link "
            "(parallel='keep' makes them spare links)"
        )
    if losses:
        warn("; ".join(losses))
    zones = edges.zones if edges.zones is not None and edges.zones.any() else np.zeros(0, bool)
    given = links if edges.has_rows and not _are_the_edges(links, directed) else None
    return InnerGraph(
        edges.labels, csr, directed, edges.coordinates, frozen(zones), given, not merge
    )


def _with_ways(edges: EdgeList) -> EdgeList:
    """Say with `arcs` what all rows in service have in common, and with `ways` what differs."""
    ways, closed = edges.ways, edges.closed
    if ways is None and isinstance(edges.arcs, np.ndarray):
        ways = np.where(edges.arcs, Way.FORWARD, Way.BOTH).astype(np.uint8)
    if ways is not None:
        closed = (ways == Way.CLOSED) | (False if closed is None else closed)
        kinds = set(np.flatnonzero(np.bincount(ways[~closed])).tolist())
        ways = None if kinds in ({Way.FORWARD}, {Way.BOTH}, set()) else ways
        edges = replace(edges, ways=ways, arcs=bool(kinds) and Way.BOTH not in kinds)
    return replace(edges, closed=closed if closed is not None and closed.any() else None)


def _links(edges: EdgeList, directed: bool) -> tuple[Links, int]:
    """Return the links, and how many lead both ways with different lengths."""
    size, ways = len(edges.tails), edges.ways
    two_way = ways is not None or edges.arcs is False
    in_service = None if edges.closed is None else ~edges.closed

    def lengths(weights: Any, way: Way) -> Array | None:
        used = in_service
        if ways is not None:
            used = (ways & way.value > 0) & (True if used is None else used)
        if weights is not None:
            return checked_lengths(weights, size, used, len(edges.labels), edges.bad_weight)
        return None if used is None else frozen(np.where(used, 1.0, np.inf))

    forward = backward = lengths(edges.weights, Way.FORWARD)
    n_uneven = 0
    if ways is not None or (two_way and edges.back_weights is not None):
        back_weights = edges.weights if edges.back_weights is None else edges.back_weights
        backward = lengths(back_weights, Way.BACKWARD)
    if forward is not None and backward is not None and backward is not forward and not directed:
        n_uneven = int(np.sum((forward != backward) & (forward + backward < np.inf)))
        forward = frozen(np.minimum(forward, backward))
    if not (directed and two_way):
        backward = None
    elif backward is None:
        backward = frozen(np.ones(size))
    spare = edges.spare if edges.spare is not None and edges.spare.any() else None
    tails, heads = frozen(edges.tails, Index), frozen(edges.heads, Index)
    links = Links(tails, heads, forward, backward, spare)
    return replace(links, ids=edges.ids, columns=edges.columns, names=edges.names), n_uneven


def _with_mirrors(links: Links, edges: EdgeList, repeats: Repeats, merge: bool) -> Links:
    """Decide whether rows with opposite ends are one street, or twins."""
    in_service = None if edges.closed is None else ~edges.closed
    if edges.halves is None and edges.ways is not None:
        # GMNS writes a road as two arcs, but a pavement as one two-way row.
        arcs = (edges.ways == Way.FORWARD) & (links.tail != links.head)
        arcs &= True if in_service is None else in_service
        paired = MirroredLinks(**vars(links), halves=arcs)
        owner, lengths = paired.owner, links.forward
        are_even = lengths is None or np.array_equal(lengths, lengths[owner])
        are_paired = np.sum(arcs) > 4 and np.array_equal(has_mirror(owner), arcs)
        return paired if are_even and are_paired else links
    if edges.halves is not None:
        mirrored = bool(np.any(edges.halves))
    elif edges.arcs is not None:
        mirrored = bool(edges.arcs)
    elif repeats.mirrored == 1 and (repeats.repeated or not merge):  # too little to go by
        mirrored = False
    else:
        mirrored = is_mirrored(repeats.mirrored - repeats.uneven, repeats.one_way + repeats.uneven)
    halves = in_service
    if isinstance(edges.halves, np.ndarray):
        halves = edges.halves if in_service is None else edges.halves & in_service
    return MirroredLinks(**vars(links), halves=halves) if mirrored else links


def _has_opposite_twins(links: Links, repeats: Repeats) -> bool:
    if not isinstance(links, MirroredLinks):
        return repeats.mirrored > 0
    if links.halves is None:
        return False
    return repeats.mirrored > int(np.sum(links.owner != np.arange(len(links))))


def _lost_directions(edges: EdgeList, repeats: Repeats, n_uneven: int) -> list[str]:
    """Say what reading as undirected leaves out."""
    if isinstance(edges.halves, np.ndarray) or edges.ways is not None or edges.halves is False:
        ways = Way.FORWARD if edges.arcs else Way.BOTH
        one_way = np.full(len(edges.tails), ways) if edges.ways is None else edges.ways
        one_way = (one_way == Way.FORWARD) | (one_way == Way.BACKWARD)
        for others in edges.closed, edges.halves:
            one_way &= True if others is None else np.logical_not(others)
        count = int(np.count_nonzero(one_way))
    elif edges.arcs or (edges.arcs is None and repeats.mirrored):
        count = repeats.one_way + repeats.uneven
    else:
        count = 0
    losses = [f"the direction of {count:,} edge(s) is ignored"] * (count > 0)
    losses += [f"{n_uneven:,} edge(s) take the shorter of their two lengths"] * (n_uneven > 0)
    advice = f"directed=True keeps {'them' if n_uneven else 'it'}"
    return [f"{', and '.join(losses)} ({advice})"] if losses else []


def _are_the_edges(links: Links, directed: bool) -> bool:
    """Tell whether the rows are just `InnerGraph.edges()`, so that they need not be kept."""
    extras = links.backward, links.spare, links.ids, links.columns
    if any(extra is not None for extra in extras) or any(links.names):
        return False
    if isinstance(links, MirroredLinks):
        return False
    for stop in 100, len(links):  # most inputs give themselves away at once
        tails, heads = links.tail[:stop], links.head[:stop]
        rising = (tails[1:] > tails[:-1]) | ((tails[1:] == tails[:-1]) & (heads[1:] > heads[:-1]))
        if not rising.all() or np.any(tails == heads if directed else tails >= heads):
            return False
    return links.forward is None or links.forward.max(initial=0) < np.inf
