"""The queries of a walk, in any layout, and the loads that can start before each of them.

On hub labels, most probes scan only a *window* of layers. Take the layers whose hubs lie on
shortest routes to some vertex of the walk. Until the walk comes back as far as one of those hubs,
every shortest route to it still passes one of them, so no other layer can show an arc to be tight.
"""

import numpy as np

from ..base.arrays import Array, Index, Scalar
from ..base.jit import by_type, step
from ..base.machine import prefetch
from ..hubs.index import HubTables
from ..queries.single import Tables, distance
from ..separate.index import SeparateTables
from ..shared.index import SharedTables
from ..tables.queries import NOTHING
from .labels import (
    ALL,
    MARGIN,
    Layers,
    Merged,
    best_layers,
    intact_distance,
    merge_label,
    prefetch_label,
)

# The fields of a walker that its probes read.
PROBE = {
    "distance": np.float64,  # of the vertex that the walk has reached, or NaN
    "allowed": np.float64,  # that, with the tolerance; infinite if that vertex itself is probed
    "length": np.float64,  # of the arc to it from the probed vertex
    "horizon": np.float64,  # the window serves while the walk is farther than this
    "probe": Index,  # the vertex; NONE once the walk is over
    "ordinal": Index,
    "failure": np.int64,
    "u": Index,
    "v": Index,
    "deepest": Index,
    "window_start": np.int64,
    "window_stop": np.int64,
}


@step
def _prepare_labels(tables: HubTables, walker: Scalar, label: Array) -> None:
    walker.deepest, walker.horizon = merge_label(tables, walker.ordinal, label), np.inf


@step
def _probe_labels(tables: HubTables, walker: Scalar, label: Array) -> Scalar:
    """Return the distance of the probed vertex. Unless its arc is tight, it may be wrong."""
    merged = Merged(walker.ordinal, walker.deepest, label)
    found = intact_distance(tables, merged, walker.probe, _window(walker))
    is_due = not walker.distance > walker.horizon
    if is_due and found + walker.length <= walker.allowed:
        if walker.failure != NOTHING:
            return _probe(tables, walker, label)
        window, farthest = best_layers(tables, merged, walker.probe, found * MARGIN)
        walker.window_start, walker.window_stop = window
        walker.horizon = farthest + found * (MARGIN - 1)
    return found


@step
def _window(walker: Scalar) -> Layers:
    return (walker.window_start, walker.window_stop) if walker.distance > walker.horizon else ALL


@step
def _prefetch_labels(tables: HubTables, walker: Scalar, stage: int) -> None:
    prefetch_label(tables, walker.probe, _window(walker), stage)


@step
def _prepare(_tables: Tables, _walker: Scalar, _label: Array) -> None:
    pass


@step
def _probe(tables: Tables, walker: Scalar, _label: Array) -> Scalar:
    return distance(tables, walker.ordinal, walker.probe, walker.failure, walker.u, walker.v)


@step
def _prefetch_separate(tables: SeparateTables, walker: Scalar, stage: int) -> None:
    if stage == 0:
        prefetch(tables.vertices, tables.first_vertex[walker.ordinal] + walker.probe)


@step
def _prefetch_shared(tables: SharedTables, walker: Scalar, stage: int) -> None:
    if stage == 0:
        prefetch(tables.vertices[walker.ordinal], walker.probe)


prepare = by_type({HubTables: _prepare_labels, SeparateTables: _prepare, SharedTables: _prepare})
probe = by_type({HubTables: _probe_labels, SeparateTables: _probe, SharedTables: _probe})
prefetch_probe = by_type(
    {
        HubTables: _prefetch_labels,
        SeparateTables: _prefetch_separate,
        SharedTables: _prefetch_shared,
    }
)
