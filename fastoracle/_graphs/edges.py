"""The edge list that every reader and converter produces, and how it becomes links and CSR."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
from .weights import as_numbers, check_total, checked_lengths

Parallel: TypeAlias = Literal["merge", "keep"]


class Direction(IntFlag):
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
    crs: str | None = None  # of the coordinates, as pyproj reads it
    zones: Array | None = None  # by vertex

    directions: Array | None = (
        None  # a `Direction` for each row; says more than `arcs`, and overrides it
    )
    back_weights: Any = None  # from head to tail, if they differ from `weights`
    shares: Array | None = None  # of its weights, where a row is a piece of a longer line
    closed: Array | None = None  # out of service
    spare: Array | None = None  # stands for several circuits
    # Whether rows are each one arc of a two-way street, all or each; None leaves it to a guess.
    halves: bool | Array | None = None
    ids: Labels | None = None
    columns: pa.Table | None = None
    attributes: pa.Table | None = None
    names: ColumnNames = ColumnNames()  # noqa: RUF009 - it is immutable
    has_rows: bool = True  # False where edges come in no order that the user knows
    notes: Mapping[str, str] = field(default_factory=dict)  # see `InnerGraph.notes`

    def noting(self, **notes: str) -> "EdgeList":
        return replace(self, notes={**self.notes, **notes})

    def used(self, direction: Direction) -> Array | None:
        """Return which rows are in service and lead in a direction, or None if all do."""
        used = None if self.closed is None else ~self.closed
        if self.directions is None:
            return used
        return np.asarray(
            (self.directions & direction.value > 0) & (True if used is None else used)
        )

    def bad_weight(self, row: int, problem: str) -> InputError:
        u, v = (show(self.labels.label(int(end[row]))) for end in (self.tails, self.heads))
        return InputError(f"{self.place(row)}: the weight of edge ({u}, {v}) {problem}")


def assemble(edges: EdgeList, directed: bool, parallel: Parallel) -> InnerGraph:
    """Check and sort the edges, and warn once about all that the options leave out."""
    if parallel not in ("merge", "keep"):
        raise InputError(f"parallel is 'merge' or 'keep', not {show(parallel)}")
    directed, merge = switch("directed", directed), parallel == "merge"
    n, weighted = len(edges.labels), edges.weights is not None
    edges = _with_directions(edges)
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
    if merge and (repeats.repeated or _has_opposite_parallels(links, repeats)):
        losses.append(
            "repeated edges are merged, so a failure takes out every copy unless it names a link "
            "(parallel='keep' makes them spare links)"
        )
    if losses:
        warn("; ".join(losses))
        edges = edges.noting(left_out="; ".join(losses))
    zones = edges.zones if edges.zones is not None and edges.zones.any() else np.zeros(0, bool)
    given = links if edges.has_rows and not _are_the_edges(links, directed) else None
    graph = InnerGraph(
        edges.labels, csr, directed, edges.coordinates, frozen(zones), given, not merge, edges.crs
    )
    return replace(graph, notes=edges.notes, attributes=None if given else edges.attributes)


def _with_directions(edges: EdgeList) -> EdgeList:
    """Say with `arcs` what all rows in service share, and with `directions` what differs."""
    directions, closed = edges.directions, edges.closed
    if directions is None and isinstance(edges.arcs, np.ndarray):
        directions = np.where(edges.arcs, Direction.FORWARD, Direction.BOTH).astype(np.uint8)
    if directions is not None:
        closed = (directions == Direction.CLOSED) | (False if closed is None else closed)
        kinds = set(np.flatnonzero(np.bincount(directions[~closed])).tolist())
        directions = None if kinds in ({Direction.FORWARD}, {Direction.BOTH}, set()) else directions
        edges = replace(
            edges, directions=directions, arcs=bool(kinds) and Direction.BOTH not in kinds
        )
    return replace(edges, closed=closed if closed is not None and closed.any() else None)


def _links(edges: EdgeList, directed: bool) -> tuple[Links, int]:
    """Return the links, and how many lead both ways with different lengths."""
    two_way = edges.directions is not None or edges.arcs is False
    forward, is_exact = backward, is_exact_back = _lengths(edges, Direction.FORWARD)
    if edges.directions is not None or (two_way and edges.back_weights is not None):
        backward, is_exact_back = _lengths(edges, Direction.BACKWARD)
    if forward is not None and backward is not None and backward is not forward:
        # A route may take some links forward and others backward.
        lengths = np.nan_to_num(
            [forward, backward] if directed else [np.minimum(forward, backward)], posinf=0
        )
        check_total(
            lengths.max(axis=0),
            len(edges.labels),
            edges.bad_weight,
            integers=is_exact and is_exact_back,
        )
    n_uneven = 0
    if forward is not None and backward is not None and backward is not forward and not directed:
        n_uneven = int(np.sum((forward != backward) & (forward + backward < np.inf)))
        forward = frozen(np.minimum(forward, backward))
    if not (directed and two_way):
        backward = None
    elif backward is None:
        backward = frozen(np.ones(len(edges.tails)))
    spare = edges.spare if edges.spare is not None and edges.spare.any() else None
    tails, heads = frozen(edges.tails, Index), frozen(edges.heads, Index)
    links = Links(tails, heads, forward, backward, spare)
    links = replace(links, ids=edges.ids, columns=edges.columns, names=edges.names)
    return replace(links, attributes=edges.attributes), n_uneven


def _lengths(edges: EdgeList, direction: Direction) -> tuple[Array | None, bool]:
    """Return the rows' lengths in one direction, and whether they were given as integers."""
    weights, size, used = edges.weights, len(edges.tails), edges.used(direction)
    if direction == Direction.BACKWARD and edges.back_weights is not None:
        weights = edges.back_weights
    if weights is None:
        return None if used is None else frozen(np.where(used, 1.0, np.inf)), False
    numbers = as_numbers(weights, size, edges.bad_weight, used)
    lengths = checked_lengths(numbers, size, used, len(edges.labels), edges.bad_weight)
    if edges.shares is not None:
        return frozen(lengths * np.where(lengths < np.inf, edges.shares, 1)), False
    return lengths, numbers.dtype.kind != "f"


def _with_mirrors(links: Links, edges: EdgeList, repeats: Repeats, merge: bool) -> Links:
    """Decide whether rows with opposite ends are one street, or parallel links."""
    in_service = None if edges.closed is None else ~edges.closed
    if edges.halves is None and edges.directions is not None:
        # GMNS writes a road as two arcs, but a pavement as one two-way row.
        arcs = (edges.directions == Direction.FORWARD) & (links.tail != links.head)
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


def _has_opposite_parallels(links: Links, repeats: Repeats) -> bool:
    if not isinstance(links, MirroredLinks):
        return repeats.mirrored > 0
    if links.halves is None:
        return False
    return repeats.mirrored > int(np.sum(links.owner != np.arange(len(links))))


def _lost_directions(edges: EdgeList, repeats: Repeats, n_uneven: int) -> list[str]:
    """Say what reading as undirected leaves out."""
    if (
        isinstance(edges.halves, np.ndarray)
        or edges.directions is not None
        or edges.halves is False
    ):
        directions = Direction.FORWARD if edges.arcs else Direction.BOTH
        one_way = (
            np.full(len(edges.tails), directions) if edges.directions is None else edges.directions
        )
        one_way = (one_way == Direction.FORWARD) | (one_way == Direction.BACKWARD)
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
