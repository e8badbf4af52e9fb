"""Streets as they come: OpenStreetMap against OSMnx, and splitting as the layer grows."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import fastoracle as fo

from .common import QUICK, peak_bytes, seconds, unit

SMALL, LARGE = (200, 2_000) if QUICK else (100_000, 1_000_000)
_BLOCK = 100  # metres


def write_xml(pbf: Path, path: Path) -> Path:
    """Write the ways that OSMnx would download as its "drive" network, with their nodes."""
    import osmium
    from osmnx._overpass import _get_network_filter

    barred = re.findall(r'\["(\w+)"!~"([^"]*)"\]', _get_network_filter("drive"))
    ways = osmium.FileProcessor(pbf, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    with osmium.BackReferenceWriter(path, pbf, overwrite=True) as writer:
        for way in ways:
            if not any(re.search(values, way.tags.get(key, "")) for key, values in barred):
                writer.add_way(way)
    return path


def osmnx_drive(xml: Path, *, simplify: bool = True) -> Any:
    import osmnx

    return osmnx.graph_from_xml(xml, simplify=simplify, retain_all=True)


class ReadingOpenStreetMap:
    """OSMnx reads only XML, so it gets the same roads in that form, already filtered."""

    timeout = 600

    def setup(self) -> None:
        name = "its-example.osm.pbf" if QUICK else "rnv.osm.pbf"
        self.pbf = Path(os.environ.get("FASTORACLE_GRAPHS", "."), "..", "studies", name).resolve()
        if not self.pbf.exists():
            raise NotImplementedError(f"no {name} in a folder 'studies' beside FASTORACLE_GRAPHS")
        self.xml = write_xml(self.pbf, Path("drive.osm").resolve())

    @unit("times as fast")
    def track_speedup_over_osmnx(self) -> float:
        metres = {}

        def ours() -> None:
            graph = fo.read_graph(self.pbf, weight=True, directed=True, parallel="keep")
            metres["ours"] = float(np.sum(graph.weights))

        def theirs() -> None:
            arcs = osmnx_drive(self.xml).edges(data="length")
            metres["theirs"] = sum(length for u, v, length in arcs if u != v)

        ours()
        our_time, their_time = seconds(ours, theirs, rounds=1)
        if not np.isclose(metres["ours"], metres["theirs"], rtol=0.05):
            raise AssertionError(f"the networks differ in length: {metres}")
        return their_time / our_time


def write_grid(n_lines: int) -> tuple[Path, int]:
    """Write a grid's streets, shuffled, as lines of two blocks and five points each.

    Return the file and the number of blocks. Lines cross in their middles, so all must be split.
    """
    import shapely

    half = int((n_lines / 4) ** 0.5)
    across, along = np.divmod(np.arange((2 * half + 1) * half), half)
    x = 2 * along[:, None] + np.linspace(0, 2, 5)
    points = np.stack([x, np.broadcast_to(across[:, None], x.shape)], axis=2) * _BLOCK
    points = np.random.default_rng(0).permutation(np.vstack([points, points[..., ::-1]]))
    lines = shapely.set_srid(shapely.linestrings(points + np.array([450_000, 5_000_000])), 32632)
    path = Path(f"lines-{n_lines}.parquet").resolve()
    pq.write_table(pa.table({"geometry": shapely.to_wkb(lines, include_srid=True)}), path)
    return path, 2 * len(lines)


class Splitting:
    """Time is per line, so linear growth keeps it level."""

    params = ([SMALL, LARGE],)
    param_names = ("lines",)
    timeout = 600

    def setup_cache(self) -> dict[int, tuple[Path, int]]:
        return {n_lines: write_grid(n_lines) for n_lines in (SMALL, LARGE)}

    @unit("µs per line")
    def track_time(self, grids: dict[int, tuple[Path, int]], n_lines: int) -> float:
        def split(path: Path, n_blocks: int) -> None:
            graph = fo.read_graph(path, weight=True, split=True, tolerance=0.5)
            if graph.n_edges != n_blocks or not np.allclose(np.asarray(graph.weights), _BLOCK):
                raise AssertionError(f"{graph!r} is not the grid of {n_blocks} blocks")

        split(*grids[SMALL])
        [best] = seconds(lambda: split(*grids[n_lines]), rounds=2)
        return 1e6 * best / (grids[n_lines][1] / 2)

    @unit("MB")
    def track_peak_memory(self, grids: dict[int, tuple[Path, int]], n_lines: int) -> float:
        program = (
            "import sys, fastoracle\nfastoracle.read_graph(sys.argv[1], weight=True, split=True)"
        )
        return peak_bytes(program, grids[n_lines][0]) / 1e6
