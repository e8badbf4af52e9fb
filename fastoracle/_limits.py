"""The largest inputs that are accepted."""

from ._errors import InputError

# Vertices and arcs are numbered in 32 bits.
MAX_VERTICES = 500_000_000
MAX_EDGES = 2_000_000_000
# float64, the type of every answer, holds each integer up to here.
MAX_EXACT_LENGTH = 2**53


def check_size(n_vertices: int, n_edges: int, place: str) -> None:
    """Refuse a graph that is too large, before anything is allocated for it."""
    for count, limit, noun in (n_vertices, MAX_VERTICES, "vertices"), (n_edges, MAX_EDGES, "edges"):
        if count > limit:
            raise InputError(f"{place}: {count:,} {noun} are more than the limit of {limit:,}")
