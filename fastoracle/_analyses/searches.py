"""What the analyses share that search a changed network afresh."""

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._graphs.inner import InnerGraph
from .._scenarios.changes import Changes


def open_starts(starts: Array, changes: Changes) -> Array:
    return starts[~np.isin(starts, changes.vertices)]


def differs(graph: InnerGraph, changed: InnerGraph, before: Array, after: Array) -> Array:
    """Tell which distances have changed by more than rounding: 0.1 + 0.2 ties with 0.3."""
    margin = 1 + max(graph.network.rounding, changed.network.rounding)
    return np.asarray((after > before * margin) | (before > after * margin))
