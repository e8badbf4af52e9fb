"""The edge list that every reader and converter produces, and its checks on the way to CSR."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.containers.csr import Repeats, build_csr

from .._base.arrow import is_text, plain
from .._base.errors import InputError, show, warn
from .._base.limits import MAX_EXACT_LENGTH, check_size
from .._base.numbers import parse_numbers
from .._base.options import switch
from .._labels import Labels, Place
from .inner import InnerGraph

Parallel: TypeAlias = Literal["merge", "keep"]


@dataclass(frozen=True)
class EdgeList:
    labels: Labels
    tails: Array  # vertex numbers, each below len(labels)
    heads: Array
    place: Place  # where an edge came from
    weights: Any = None  # one number per edge, in any container; not yet checked
    # Whether the input says that its edges are one-way, for all or for each; None if it does not.
    arcs: bool | Array | None = None
    # The weights that the input has but nobody asked for, as a value for `weight=`.
    unused_weight: str | bool | None = None
    coordinates: Array | None = None  # (n, 2), NaN where unknown


def assemble(edges: EdgeList, directed: bool, parallel: Parallel) -> InnerGraph:
    """Check and sort the edges, and warn once about all that the options leave out."""
    if parallel not in ("merge", "keep"):
        raise InputError(f"parallel is 'merge' or 'keep', not {show(parallel)}")
    directed = switch("directed", directed)
    edges = _of_one_kind(replace(edges, weights=_checked_weights(edges)), directed)
    n, tails, heads, weights = len(edges.labels), edges.tails, edges.heads, edges.weights
    check_size(n, len(tails), "the graph")
    # Edges that the input calls undirected are arcs both ways in a directed graph.
    one_way = directed and edges.arcs is not False
    csr, repeats = build_csr(n, tails, heads, weights, directed=one_way, merge=parallel == "merge")
    if losses := _losses(edges, repeats, directed, parallel):
        warn("; ".join(losses))
    return InnerGraph(edges.labels, csr, directed, edges.coordinates)


def _of_one_kind(edges: EdgeList, directed: bool) -> EdgeList:
    """Resolve a mix of one-way and two-way edges."""
    if not isinstance(edges.arcs, np.ndarray):
        return edges
    if not directed or edges.arcs.all() or not edges.arcs.any():
        return replace(edges, arcs=bool(edges.arcs.any()))
    tails, heads, weights, two_way = edges.tails, edges.heads, edges.weights, ~edges.arcs
    return replace(
        edges,
        tails=np.append(tails, heads[two_way]),
        heads=np.append(heads, tails[two_way]),
        weights=None if weights is None else np.append(weights, weights[two_way]),
        arcs=True,
    )


def _losses(edges: EdgeList, repeats: Repeats, directed: bool, parallel: Parallel) -> list[str]:
    losses = []
    if edges.unused_weight is not None:
        option = f"weight={show(edges.unused_weight)}"
        losses.append(f"weights are ignored, so distances count edges ({option} uses them)")
    # A list that names every edge once each way is the usual way to write an undirected graph.
    lopsided = repeats.one_way + repeats.uneven
    mixed = edges.arcs is None and repeats.mirrored > 0 and lopsided > 0
    if not directed and ((edges.arcs and lopsided) or mixed):
        losses.append(f"the direction of {lopsided:,} edge(s) is ignored (directed=True keeps it)")
    repeated = repeats.repeated
    if edges.arcs is False or mixed:
        repeated = max(repeated, repeats.mirrored)
    if repeated and parallel == "merge":
        losses.append(
            "repeated edges are merged, so a failure takes out every copy "
            "(parallel='keep' makes them spare links)"
        )
    return losses


def _checked_weights(edges: EdgeList) -> Array | None:
    if edges.weights is None:
        return None
    given = _as_numbers(edges)
    if given.shape != edges.tails.shape:
        raise InputError(f"there are {len(edges.tails):,} edges but weights of shape {given.shape}")
    if given.dtype.kind not in "iufb":
        given = np.array([_number(edges, edge, value) for edge, value in enumerate(given.tolist())])
    weights = given.astype(np.float64)
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if bad.any():
        edge = int(bad.argmax())
        found = "is missing or NaN" if np.isnan(weights[edge]) else f"is {show(given[edge])}"
        raise _bad_weight(edges, edge, f"{found}; weights are finite and not negative")
    _check_total(edges, weights, integers=given.dtype.kind != "f")
    return frozen(weights + 0.0)  # turns -0.0 into 0.0


def _as_numbers(edges: EdgeList) -> Array:
    weights = edges.weights
    if isinstance(weights, pa.Array | pa.ChunkedArray):
        weights = plain(weights)
    if is_text(weights) and len(weights) == len(edges.tails):
        return parse_numbers(weights, partial(_bad_weight, edges))
    if isinstance(weights, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(weights), np.nan, weights.data.astype(object))
    if hasattr(weights, "__array__"):
        return np.asarray(weights)
    return np.fromiter(weights, object) if hasattr(weights, "__iter__") else np.array(weights)


def _number(edges: EdgeList, edge: int, value: Any) -> int | float:
    if value is None:
        return np.nan
    if not isinstance(value, Real | Decimal):
        raise _bad_weight(edges, edge, f"is {show(value)}, not a number")
    if not isinstance(value, int | np.integer):
        return float(value)
    if abs(int(value)) > MAX_EXACT_LENGTH:
        raise _bad_weight(edges, edge, f"is {show(value)}; integer weights go from 0 to 2**53")
    return int(value)


def _check_total(edges: EdgeList, weights: Array, *, integers: bool) -> None:
    """Refuse weights with which the length of some path could be rounded or overflow."""
    limit = MAX_EXACT_LENGTH if integers else np.finfo(np.float64).max / 4
    most_edges = len(edges.labels) - 1
    if float(weights.max(initial=0)) * most_edges < limit:
        return
    with np.errstate(over="ignore"):
        if np.sort(weights)[-most_edges:].sum() < limit:
            return
    cause = "2**53, where integers stop being exact; scale them or pass floats"
    raise _bad_weight(
        edges,
        int(weights.argmax()),
        f"is so large that a path could reach {cause if integers else 'infinity'}",
    )


def _bad_weight(edges: EdgeList, edge: int, problem: str) -> InputError:
    u, v = (show(edges.labels.label(int(end[edge]))) for end in (edges.tails, edges.heads))
    return InputError(f"{edges.place(edge)}: the weight of edge ({u}, {v}) {problem}")
