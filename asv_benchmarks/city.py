"""A directed, weighted network with trips: Berlin-Center, or a small grid in a quick run."""

import os
from pathlib import Path

import numpy as np

import fastoracle as fo

from .common import QUICK
from .shapes import grid


def city_files(scratch: Path) -> list[Path]:
    """Return the links and the trips."""
    return _small_city(scratch) if QUICK else _berlin()


def read_city(links: Path) -> fo.Graph:
    return fo.read_graph(links, weight=True, directed=True, parallel="keep")


def _berlin() -> list[Path]:
    folder = Path(os.environ.get("FASTORACLE_GRAPHS", "")).parent / "networks"
    files = [folder / f"berlin-center_{part}.tntp.xz" for part in ("net", "trips")]
    if not all(map(Path.exists, files)):
        raise NotImplementedError  # which is how asv is told to skip
    return files


def _small_city(folder: Path) -> list[Path]:
    edges, files = grid(100), [folder / "links.csv", folder / "trips.csv"]
    links = [(u, v, 1 + u % 7) for u, v in np.vstack([edges, edges[:, ::-1]])]
    tables = {"from,to,weight": links, "origin,destination,volume": [(0, 99, 2), (9, 90, 3)]}
    for file, (header, rows) in zip(files, tables.items(), strict=True):
        np.savetxt(file, rows, "%d", ",", header=header, comments="")
    return files
