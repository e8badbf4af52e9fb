"""From an edge list on disk to CSR: against other readers, and as the file grows."""

import subprocess
import sys
from pathlib import Path
from timeit import repeat

import numpy as np
import pyarrow as pa
from pyarrow import csv

import fastoracle as fo

from .common import QUICK, unit

SMALL, LARGE = (2_000, 20_000) if QUICK else (2_000_000, 20_000_000)
TINY = 400
EDGES_PER_VERTEX = 4

_PEAK_MEMORY = """
import sys, tracemalloc, pyarrow, fastoracle
fastoracle.read_graph(sys.argv[1])
tracemalloc.start()
fastoracle.read_graph(sys.argv[2])
print(tracemalloc.get_traced_memory()[1] + pyarrow.default_memory_pool().max_memory())
"""


def write_edge_list(n_edges: int) -> Path:
    """Write distinct edges between vertices numbered at random, in random order."""
    random, n = np.random.default_rng(0), n_edges // EDGES_PER_VERTEX
    tails = np.repeat(np.arange(n), EDGES_PER_VERTEX)
    # Each edge of a vertex takes its step from another band, all short of halfway round.
    band = n // (2 * EDGES_PER_VERTEX) - 1
    steps = 1 + band * (np.arange(n_edges) % EDGES_PER_VERTEX) + random.integers(0, band, n_edges)
    names, order = random.permutation(n), random.permutation(n_edges)
    table = pa.table({"u": names[tails[order]], "v": names[(tails + steps)[order] % n]})
    path = Path(f"edges-{n_edges}.txt").resolve()
    csv.write_csv(table, path, csv.WriteOptions(include_header=False, delimiter=" "))
    return path


def read_with(reader: str, path: Path) -> tuple[int, int]:
    """Return the numbers of vertices and edges."""
    if reader == "networkit":
        import networkit

        graph = networkit.graphio.EdgeListReader(" ", 0).read(str(path))
        return graph.numberOfNodes(), graph.numberOfEdges()
    if reader == "igraph":
        import igraph

        graph = igraph.Graph.Read_Edgelist(str(path), directed=False)
        return graph.vcount(), graph.ecount()
    ours = fo.read_graph(path)
    return ours.n_vertices, ours.n_edges


def seconds_to_read(reader: str, path: Path, n_edges: int) -> float:
    """Return the best of three runs, after one that warms up and checks the result."""
    found = read_with(reader, path)
    if found != (n_edges // EDGES_PER_VERTEX, n_edges):
        raise AssertionError(f"{reader} read {found} vertices and edges")
    return min(repeat(lambda: read_with(reader, path), number=1, repeat=3))


class ReadingAgainstPeers:
    params = (["networkit", "igraph"],)
    param_names = ("peer",)
    timeout = 300

    def setup_cache(self) -> Path:
        return write_edge_list(SMALL)

    @unit("times as fast")
    def track_speedup(self, path: Path, peer: str) -> float:
        return seconds_to_read(peer, path, SMALL) / seconds_to_read("fastoracle", path, SMALL)


class ReadingGrowth:
    """Both figures are per edge, so linear growth keeps them level."""

    params = ([SMALL, LARGE],)
    param_names = ("edges",)
    timeout = 600

    def setup_cache(self) -> dict[int, Path]:
        return {n_edges: write_edge_list(n_edges) for n_edges in (TINY, SMALL, LARGE)}

    @unit("ns per edge")
    def track_time(self, paths: dict[int, Path], n_edges: int) -> float:
        return 1e9 * seconds_to_read("fastoracle", paths[n_edges], n_edges) / n_edges

    @unit("bytes per edge")
    def track_peak_memory(self, paths: dict[int, Path], n_edges: int) -> float:
        """Count what numpy and Arrow allocate, in a process that has read only a tiny file."""
        command = [sys.executable, "-c", _PEAK_MEMORY, str(paths[TINY]), str(paths[n_edges])]
        return int(subprocess.check_output(command)) / n_edges
