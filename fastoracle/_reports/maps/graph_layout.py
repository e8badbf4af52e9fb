"""Places for the vertices of a graph that has no coordinates.

Pivot MDS (Brandes and Pich, 2006) gives a first drawing, and sparse stress (Ortmann, Klimenta
and Brandes, 2016) refines it. Both need distances from only a few vertices. Points are complex.
"""

import numpy as np

from fastoracle_kernels.base.arrays import Array, frozen
from fastoracle_kernels.containers.csr import Csr, arc_tails
from fastoracle_kernels.containers.sorting import build_csr
from fastoracle_kernels.replacement.search import search

from ..._base.errors import InputError
from ..._graphs.inner import InnerGraph
from ..._labels import RangeLabels
from ..._writers.runs import components

_MOST_VERTICES = 200_000
_PIVOTS, _ALL_ARE_PIVOTS = 60, 250
_WORK = 100_000_000  # terms of stress, over all rounds
_ROUND_COST, _MOST_ROUNDS = 5_000, 300  # a round's overhead, in terms
_SETTLED = 1e-3  # of an edge's length


def arrange(graph: InnerGraph) -> Array:
    """Return (n, 2) points, about 1 apart along each edge. They are the same every time."""
    if graph.n_vertices > _MOST_VERTICES:
        raise InputError(
            f"the graph has no coordinates, and a layout is computed only up to "
            f"{_MOST_VERTICES:,} vertices; pass coordinates="
        )
    n, tails, heads = graph.n_vertices, graph.links.tail, graph.links.head
    piece = np.unique(components(n, tails, heads), return_inverse=True)[1]
    order, sizes = np.argsort(piece, kind="stable"), np.bincount(piece)
    number = np.argsort(order)
    whole, _ = build_csr(n, number[tails], number[heads], None, directed=False, merge=True)
    rounds = min(_WORK // (n * _PIVOTS + _ROUND_COST * int((sizes > 2).sum())), _MOST_ROUNDS)
    pieces = [
        _draw(_part(whole, stop - size, stop), rounds) if size > 2 else np.arange(size) + 0j
        for stop, size in zip(sizes.cumsum().tolist(), sizes.tolist(), strict=True)
    ]
    points = np.concatenate(_shelve(pieces))[number]
    return np.column_stack([points.real, points.imag])


def _part(whole: Csr, start: int, stop: int) -> Csr:
    first = whole.first[start : stop + 1]
    head = whole.head[first[0] : first[-1]] - start
    return Csr(frozen(first - first[0]), frozen(head), whole.weight)


def _draw(csr: Csr, rounds: int) -> Array:
    """Draw a connected graph, with its longer side level."""
    pivots, distances = _pivots(csr)
    squares = distances.astype(np.float64) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, axes = np.linalg.eigh(squares @ squares.T)
    x, y = (squares.T @ axes[:, [-1, -2]] / np.maximum(values[[-1, -2]], 1e-9) ** 0.25).T
    points = x + 1j * y
    apart = abs(points - points[pivots, None])
    points *= (apart * distances).sum() / (apart**2).sum()
    # Vertices that every pivot sees alike would never part.
    points += np.random.default_rng(0).normal(0, 0.1, (len(points), 2)) @ [1, 1j]
    points = _relax(points.astype(np.complex64), csr, pivots, distances, rounds)
    points = points.astype(complex) - points.mean()
    return np.asarray(points * np.exp(-0.5j * np.angle((points**2).sum())))


def _pivots(csr: Csr) -> tuple[Array, Array]:
    """Return vertices that are each the farthest from those before, and the distances from them."""
    n = len(csr.first) - 1
    network = InnerGraph(RangeLabels(range(n)), csr, False).network
    pivots = np.zeros(n if n <= _ALL_ARE_PIVOTS else _PIVOTS, int)
    distances, nearest = np.empty((len(pivots), n), np.float32), np.full(n, np.inf)
    for at in range(len(pivots)):
        pivots[at] = nearest.argmax()
        found, _ = search(network, int(pivots[at]))
        distances[at, found.vertex] = found.distance
        nearest = np.minimum(nearest, distances[at])
    return pivots, distances


def _relax(points: Array, csr: Csr, pivots: Array, distances: Array, rounds: int) -> Array:
    """Move each vertex to the mean of where its neighbours and the pivots would have it."""
    n, region = len(points), distances.argmin(axis=0)
    pulls = np.zeros_like(distances)
    for at, row in enumerate(
        distances
    ):  # a pivot stands for the part of its region that is near it
        stands_for = np.searchsorted(np.sort(row[region == at]), row / 2, side="right")
        np.divide(stands_for, row**2, out=pulls[at], where=row > 1)
    u, v = arc_tails(csr).astype(np.int64), csr.head.astype(np.int64)
    lengths, weights = np.ones((2, len(u)))
    if len(pivots) < n:  # keep the neighbours of a vertex apart, which no pivot does
        left, right = v[:-1][u[:-1] == u[1:]], v[1:][u[:-1] == u[1:]]
        u, v = np.concatenate([u, left, right]), np.concatenate([v, right, left])
        lengths = np.append(lengths, np.full(2 * len(left), 2.0))
        weights = lengths**-2
    total, pushes = pulls.sum(axis=0) + np.bincount(u, weights, n), pulls * distances
    for _ in range(rounds):
        away = points - points[pivots, None]
        wanted = points[pivots] @ pulls + (away * (pushes / (abs(away) + 1e-6))).sum(axis=0)
        away = points[u] - points[v]
        beside = points[v] + lengths * away / (abs(away) + 1e-6)
        np.add.at(wanted, u, (weights * beside).astype(wanted.dtype))
        step = (wanted / total - points).astype(np.complex64)
        points = points + 0.9 * step  # a whole step can swing to and fro for ever
        if abs(step).max() < _SETTLED:
            break
    return points


def _shelve(pieces: list[Array]) -> list[Array]:
    """Set the pieces side by side in rows, the tallest first."""
    pieces = [piece - complex(piece.real.min(), piece.imag.max()) for piece in pieces]
    sizes = np.array([(piece.real.max(), -piece.imag.min()) for piece in pieces]) + 1
    width = max(sizes[:, 0].max(), 1.2 * sizes.prod(axis=1).sum() ** 0.5)
    x = top = bottom = 0.0
    for at in np.argsort(-sizes[:, 1], kind="stable"):
        if x + sizes[at, 0] > width:
            x, top = 0.0, bottom
        pieces[at] = pieces[at] + complex(x, top)
        x, bottom = x + sizes[at, 0], min(bottom, top - sizes[at, 1])
    return pieces
