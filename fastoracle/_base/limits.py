"""The largest inputs that are accepted."""

from .errors import InputError

# Vertices and arcs are numbered in 32 bits.
MAX_VERTICES = 500_000_000
MAX_EDGES = 2_000_000_000
# Beyond two per edge. Without this, one line could claim gigabytes.
MAX_UNLINKED_VERTICES = 10_000_000
# float64, the type of every answer, holds each integer up to here.
MAX_EXACT_LENGTH = 2**53
MAX_NESTING = 100  # of XML elements, GML lists and tuple labels
MAX_LINE_BYTES = 2**28
# Real graphs shrink to between a half and a twentieth of their size.
MAX_UNPACKED_BYTES = 2**37
MAX_EXPANSION = 500
FREELY_UNPACKED_BYTES = 2**26  # up to here, any expansion is accepted


def check_size(n_vertices: int, n_edges: int, place: str) -> None:
    """Refuse a graph that is too large, before anything is allocated for it."""
    for count, limit, noun in (n_vertices, MAX_VERTICES, "vertices"), (n_edges, MAX_EDGES, "edges"):
        if count > limit:
            raise InputError(f"{place}: {count:,} {noun} are more than the limit of {limit:,}")


def check_unlinked(n_vertices: int, n_edges: int, place: str) -> None:
    """Refuse a file that declares far more vertices than its edges could reach."""
    if n_vertices - 2 * n_edges > MAX_UNLINKED_VERTICES:
        raise InputError(
            f"{place}: {n_vertices:,} vertices are declared for {n_edges:,} edge(s), so those "
            f"without an edge are more than the limit of {MAX_UNLINKED_VERTICES:,}"
        )
