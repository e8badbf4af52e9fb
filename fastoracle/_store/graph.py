"""The files of a store that hold its graph."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Index
from fastoracle_kernels.containers.csr import build_csr

from .._base.arrow import plain, to_numpy
from .._graphs.inner import InnerGraph
from .._labels import labels_from_arrow
from .manifest import Manifest

# Opens a file by name. A ValueError within the block is reported as damage to that file.
Opener: TypeAlias = Callable[[str], AbstractContextManager[pa.Table]]


def graph_files(graph: InnerGraph) -> dict[str, dict[str, Any]]:
    """Return the columns of each file, by the stem of its name."""
    labels = {"vertex": np.arange(graph.n_vertices, dtype=Index), "label": graph.labels.to_arrow()}
    if graph.coordinates is not None:
        labels["x"], labels["y"] = np.asarray(graph.coordinates, np.float64).T
    u, v, weight = graph.edges()
    edges = {"u": u, "v": v} | ({} if weight is None else {"weight": weight})
    return {"labels": labels, "edges": edges}


def read_graph(about: Manifest, opened: Opener) -> InnerGraph:
    coordinates = None
    with opened("labels.parquet") as table:
        column = plain(table["label"])
        labels = labels_from_arrow(about.labels, column)
        if len(labels) != about.vertices or column.null_count:
            raise ValueError("labels are missing")
        if "x" in table.column_names:
            coordinates = np.column_stack([to_numpy(table[axis], np.float64) for axis in "xy"])
    with opened("edges.parquet") as table:
        u, v = to_numpy(table["u"], Index), to_numpy(table["v"], Index)
        weight = to_numpy(table["weight"], np.float64) if about.weighted else None
        if len(u) != about.edges or max(u.max(initial=0), v.max(initial=0)) >= len(labels):
            raise ValueError("edges are missing, or end at no vertex")
        if weight is not None and not np.all(np.isfinite(weight) & (weight >= 0)):
            raise ValueError("a weight is negative or not finite")
    csr, _ = build_csr(len(labels), u, v, weight, directed=about.directed, merge=False)
    return InnerGraph(labels, csr, about.directed, coordinates)
