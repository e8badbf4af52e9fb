"""Small random graphs of many shapes."""

import random
import zlib
from itertools import combinations, pairwise

from tests.brute import Case
from tests.depth import seeds

WEIGHTS = {
    "unit": None,
    "ties": [1, 1, 2, 3],
    "zeros": [0, 0, 1, 2],
    "wide": [1, 7, 100, 70_000, 2**40],
    "floats": [0.1, 0.2, 0.3, 0.7, 0.0],
    "scales": [0.1, 0.25, 1200.5, 3e7, 1e15, 1e20, 1e30, 1e99],
}


def sparse(rng, n):
    return [tuple(rng.sample(range(n), 2)) for _ in range(rng.randint(0, 2 * n))]


def dense(rng, n):
    return [pair for pair in combinations(range(n // 2 + 1), 2) if rng.random() < 0.5]


def tree_with_extra_edges(rng, n):
    return [(rng.randrange(max(0, v - 3), v), v) for v in range(1, n)] + sparse(rng, n)[:4]


def cycle_with_extra_edges(rng, n):
    return [*pairwise(range(n)), (n - 1, 0), *sparse(rng, n)[: rng.randint(0, 3)]]


def holed_grid(rng, n):
    width = rng.randint(2, 6)
    edges = [(v, v + width) for v in range(n - width)]
    edges += [(v, v + 1) for v in range(n - 1) if (v + 1) % width]
    return [edge for edge in edges if rng.random() < 0.8]


def closed_ladder(rng, n):
    k = max(n // 2, 2)
    rungs = [(v, v + k) for v in range(1, k) if rng.random() < 0.8]
    return [*pairwise(range(k)), *pairwise(range(k + 1, 2 * k)), (k - 1, 0), *rungs]


def ring_of_triangles(_, n):
    k = max(n // 3, 3)
    hanging = [[(v, v + k), (v, v + 2 * k), (v + k, v + 2 * k)] for v in range(k)]
    return [*pairwise(range(k)), (k - 1, 0), *(edge for three in hanging for edge in three)]


def subdivided(rng, n):
    edges, fresh = [], max(n // 4, 2)
    for u, v in sparse(rng, fresh):
        inner = list(range(fresh, fresh + rng.randint(0, 4)))
        edges += pairwise([u, *inner, v])
        fresh += len(inner)
    return edges


def comb(rng, n):
    """A trunk with ever shorter side roads to a bypass; both lead to the same targets."""
    k = max(int(n**0.5) - 1, 1)
    trunk, bypass = range(2 * k + 1), range(2 * k + 1, 3 * k + 2)
    edges, fresh = [*pairwise(trunk), *pairwise(bypass)], 3 * k + 2
    for i in range(k):
        inner = range(fresh, fresh + 2 * (k - i) - 1)
        edges += pairwise([i, *inner, bypass[0]])
        fresh += len(inner)
    for extra in range(fresh, fresh + 6):
        is_target = rng.random() < 0.5
        edges += [(trunk[-1], extra), (bypass[-1], extra)] if is_target else [(0, extra)]
    return edges


def shared_trunk(rng, n):
    """Branches that merge on their way to the far end, with side roads of various lengths."""
    k = max(n // 2, 4)
    edges, fresh = [(rng.randrange(max(0, v - 2), v), v) for v in range(1, k)], k + 1
    edges.append((0, k))
    for _ in range(k // 3):
        start = rng.randrange(1, k)
        inner = range(fresh, fresh + 2 * start // 3 + rng.randint(0, 3))
        edges += pairwise([start, *inner, k])
        fresh += len(inner)
    return edges


SHAPES = [
    sparse,
    dense,
    tree_with_extra_edges,
    cycle_with_extra_edges,
    holed_grid,
    closed_ladder,
    ring_of_triangles,
    subdivided,
    comb,
    shared_trunk,
]


def random_case(seed, *, size=24, weights="unit", directed=False, parallel=False):
    """Return a case and some sources: one, a few or all."""
    rng = random.Random(seed)
    pairs = SHAPES[seed % len(SHAPES)](rng, rng.randint(2, size))
    n = max((max(pair) for pair in pairs), default=0) + rng.choice([1, 1, 2])
    name = rng.sample(range(n), n)
    pairs = {(name[min(pair)], name[max(pair)]) for pair in pairs}
    if directed:
        opposite = [[(u, v), (v, u)] for u, v in sorted(pairs)]
        pairs = {arc for both in opposite for arc in rng.sample(both, rng.choice([1, 2, 2, 2]))}
    pairs = sorted(pairs)
    if parallel:
        pairs += rng.choices(pairs, k=len(pairs) // 3)
    edges = [(u, v, rng.choice(WEIGHTS[weights] or [1])) for u, v in pairs]
    sources = [name[0], *rng.sample(range(n), min(rng.choice([0, 1, 2, 4, n]), n))]
    return Case(n, edges, directed, weights != "unit"), list(dict.fromkeys(sources))


def random_cases(count, **options):
    """Each choice of options has seeds of its own, so that the modes do not repeat the shapes."""
    first = zlib.crc32(repr(sorted(options.items())).encode())
    return (random_case(first + i, **options) for i in seeds(count))
