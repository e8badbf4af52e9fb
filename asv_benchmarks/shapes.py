"""Generated graphs of about n vertices, as rows of edges. Vertex 0 is the source to try."""

from collections.abc import Callable
from math import isqrt
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Edges: TypeAlias = NDArray[Any]


def _pairs(u: Any, v: Any) -> Edges:
    return np.column_stack([end.ravel() for end in np.broadcast_arrays(u, v)])


def _path(*stretches: Any) -> Edges:
    vertices = np.hstack(stretches)
    return _pairs(vertices[:-1], vertices[1:])


def _lattice(rows: int, columns: int) -> Edges:
    at = np.arange(rows * columns).reshape(rows, columns)
    return np.vstack([_pairs(at[:, :-1], at[:, 1:]), _pairs(at[:-1], at[1:])])


def grid(n: int) -> Edges:
    return _lattice(isqrt(n), isqrt(n))


def triangle_mesh(n: int) -> Edges:
    at = np.arange(isqrt(n) ** 2).reshape(isqrt(n), -1)
    return np.vstack([grid(n), _pairs(at[:-1, :-1], at[1:, 1:])])


def social(n: int) -> Edges:
    """Every vertex links to three earlier ones, and the earliest become hubs."""
    later = np.arange(1, n).repeat(3)
    earlier = (later * np.random.default_rng(0).random(len(later)) ** 3).astype(np.int64)
    return np.unique(_pairs(earlier, later), axis=0)


def path(n: int) -> Edges:
    return _path(np.arange(n))


def cycle(n: int) -> Edges:
    return _path(np.arange(n), 0)


def ladder(n: int) -> Edges:
    return _lattice(n // 2, 2)


def strip(n: int) -> Edges:
    return _lattice(n // 10, 10)


def closed_ladder(n: int) -> Edges:
    """The source is joined to both ends of one rail."""
    return np.vstack([ladder(n) + 1, [[0, 1], [0, n // 2 * 2 - 1]]])


def ring_mesh(n: int) -> Edges:
    """A long strip, five wide, with its ends joined."""
    return np.vstack([_lattice(n // 5, 5), _pairs(np.arange(5), np.arange(5) + n // 5 * 5 - 5)])


def _with_triangles(edges: Edges) -> Edges:
    at = np.arange(edges.max() + 1)
    one, other = at + len(at), at + 2 * len(at)
    return np.vstack([edges, _pairs(at, one), _pairs(at, other), _pairs(one, other)])


def ring_with_triangles(n: int) -> Edges:
    return _with_triangles(cycle(n // 3))


def ladder_with_triangles(n: int) -> Edges:
    return _with_triangles(closed_ladder(n // 3))


def necklace(n: int) -> Edges:
    """A ring of triangles that are joined by single edges."""
    corners = np.arange(0, n - 2, 3)
    return np.vstack([cycle(n // 3 * 3), _pairs(corners, corners + 2)])


def thin_road(n: int) -> Edges:
    """A ring-shaped strip with a fifth of its rungs left."""
    edges = ring_mesh(n)
    rung = edges[:, 1] - edges[:, 0] == 1
    return edges[~rung | (np.random.default_rng(0).random(len(edges)) < 0.2)]


LONG_SHAPES: dict[str, Callable[[int], Edges]] = {
    shape.__name__: shape
    for shape in (
        grid,
        path,
        cycle,
        ladder,
        closed_ladder,
        ring_mesh,
        ring_with_triangles,
        ladder_with_triangles,
        necklace,
        thin_road,
    )
}


def _comb(k: int) -> tuple[Edges, list[int], int]:
    """Return a comb, the two vertices that targets hang from, and its number of vertices.

    Side roads lead from a trunk to a bypass, and the later one leaves, the shorter it is. So each
    of the first k edges of the trunk has a detour of its own length.
    """
    trunk, bypass = np.arange(2 * k + 1), np.arange(2 * k + 1, 3 * k + 2)
    edges, size = [_path(trunk), _path(bypass)], 3 * k + 2
    for i in range(k):
        inner = size + np.arange(2 * (k - i) - 1)
        edges.append(_path(i, inner, bypass[0]))
        size += len(inner)
    return np.vstack(edges), [trunk[-1], bypass[-1]], size


def one_comb(n: int, n_sources: int) -> tuple[Edges, Edges]:
    """Family A: all sources hang from one comb, so they share every hard detour."""
    edges, ends, size = _comb(isqrt(n // 2))
    sources, targets = size + np.arange(n_sources), np.arange(size + n_sources, n)
    return np.vstack([edges, _pairs(0, sources), _pairs(ends, targets[:, None])]), sources


def many_combs(n: int, n_sources: int) -> tuple[Edges, Edges]:
    """Family B: each source has its own comb, so they share nothing and the bound is reached."""
    edges, ends, size = _comb(isqrt(n // (2 * n_sources)))
    sources, targets = size * np.arange(n_sources), np.arange(size * n_sources, n)
    all_ends = np.add.outer(sources, ends).ravel()
    return np.vstack([*(edges + s for s in sources), _pairs(all_ends, targets[:, None])]), sources
