"""Connected components, of a graph or of rows that are not sorted into one yet."""

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.containers.sorting import build_csr


def components(n_vertices: int, tails: Array, heads: Array, *, directed: bool = False) -> Array:
    """Return each vertex's component; if `directed`, its strong component."""
    from fastoracle_kernels.components.strong import strong_components

    csr, _ = build_csr(n_vertices, tails, heads, None, directed=directed, merge=True)
    return strong_components(csr)


def component_sizes(
    n_vertices: int, tails: Array, heads: Array, *, directed: bool = False
) -> Array:
    return np.bincount(components(n_vertices, tails, heads, directed=directed))
