"""How far each place is from its nearest facility, before and after a failure."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.nearest import distances, search_nearest
from fastoracle_kernels.analysis.worst_link import worst_links
from fastoracle_kernels.base.arrays import NONE, Array, Index

from .._base import memory
from .._base.arrow import to_arrow
from .._base.errors import InputError, TooLargeError
from .._base.options import switch
from .._base.threads import in_order, progress_bar
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._inputs.lists import distinct_vertices
from .._readers.objects import as_graph
from .._scenarios.changes import Changes
from .._scenarios.files import read_scenarios
from .by_link import labels_or_null, reversed_multigraph, scenario_names
from .residents import Residents
from .run import Run
from .searches import differs, open_starts

_ROW_BYTES = 100  # of a result, while it is put together


def access(
    graph: Graph | Any,
    nearest: Any = None,
    *,
    demand: Any = None,
    closures: Any = None,
    outward: bool = False,
    nodes: Any = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pa.Table:
    """Return how far each place is from its nearest facility, before and after a failure.

    Parameters
    ----------
    graph : Graph
        Or an oracle, or anything that `as_graph` takes.
    nearest : labels, points, path or table
        The facilities. Points go to their nearest vertices, as in `Graph.snap`.
    demand : points, path or table, optional
        Where people are: rows of a vertex or a point, with a volume such as population.
        By default, every vertex.
    closures : path, table or polygons, optional
        Scenarios, as for `impact`. Without them, each place loses its own worst link.
    outward : bool, default False
        Measure from the facility, as for fire engines, and not to it.
    nodes, encoding, threads, progress : optional
        As for `impact`.

    Returns
    -------
    pyarrow.Table
        A row for each of `graph.labels`, or for each row of `demand` in its order: `vertex`, any
        `volume`, the nearest `facility`, the distances `before` and `after`, and `facility_after`.
        Without a route the distance is `inf` and the facility null. With `closures`, there is such
        a row for each `scenario`. Without, `link` is the worst link, or null if none matters.
        Where `demand` is points, the `gap` to the vertex and the points' own columns and geometry
        follow, so that `export` and `plot` put the rows back on them.

    See Also
    --------
    impact : The same trips, summed for each link or scenario.

    Examples
    --------
    >>> roads = as_graph([("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("c", "d", 1)], weight=True)
    >>> access(roads, nearest=["a"]).select(["before", "after", "link"]).to_pydict()
    {'before': [0.0, 1.0, 3.0, 4.0], 'after': [0.0, 6.0, 4.0, inf], 'link': [None, 0, 0, 3]}
    >>> access(roads, nearest=["a"], demand={"d": 30}, closures={"link": [1]})["after"].to_pylist()
    [5.0]
    """
    inner, run = inner_graph(as_graph(graph)), Run.checked(threads, progress)
    if nearest is None:
        raise InputError("access needs the facilities, as nearest=")
    trips = _Trips(
        distinct_vertices(inner, nearest, "nearest", encoding), switch("outward", outward)
    )
    residents = Residents.of(inner, demand, nodes, encoding)
    if closures is None:
        return _under_worst_links(inner, trips, residents)
    scenarios = read_scenarios(inner, closures, encoding=encoding)
    return _under_scenarios(inner, trips, residents, scenarios, run)


class _Trips(NamedTuple):
    facilities: Array
    outward: bool


class _Reach(NamedTuple):
    """By row of the result."""

    facility: Array
    distance: Array


def _under_worst_links(graph: InnerGraph, trips: _Trips, residents: Residents) -> pa.Table:
    arcs = graph.multigraph if trips.outward else reversed_multigraph(graph)
    network, rows = graph.network_of(arcs.csr), residents.vertices
    found, facility = search_nearest(network, trips.facilities)
    worst = worst_links(network, found, facility)
    before = _Reach(facility.take(rows), distances(found, graph.n_vertices).take(rows))
    distance = before.distance + worst.excess.take(rows)
    matters = distance > before.distance  # rounding can swallow an excess
    after = _Reach(np.where(matters, worst.facility.take(rows), before.facility), distance)
    link = np.full(len(rows), NONE)
    link[matters] = arcs.link.take(worst.arc.take(rows[matters]))
    columns = _columns(graph, before, after) | {"link": labels_or_null(graph.links.labels, link)}
    return residents.beside(graph, columns)


def _under_scenarios(
    graph: InnerGraph,
    trips: _Trips,
    residents: Residents,
    scenarios: Mapping[Any, Changes],
    run: Run,
) -> pa.Table:
    rows, count = residents.vertices, len(scenarios)
    if (n_bytes := _ROW_BYTES * len(rows) * count) > memory.available():
        raise TooLargeError(
            f"{len(rows):,} places under {count:,} scenarios take {memory.size_text(n_bytes)}, "
            "more than is free; pass fewer of either, or take each scenario's totals from impact"
        )

    def reach(changed: InnerGraph, facilities: Array) -> _Reach:
        network = changed.network if trips.outward else changed.reversed_network
        found, facility = search_nearest(network, facilities)
        return _Reach(facility.take(rows), distances(found, graph.n_vertices).take(rows))

    def reach_under(changes: Changes) -> _Reach:
        changed = changes.applied(graph)
        facility, distance = reach(changed, open_starts(trips.facilities, changes))
        moved = differs(graph, changed, before.distance, distance)
        return _Reach(facility, np.where(moved, distance, before.distance))

    before = reach(graph, trips.facilities)
    after = _Reach(np.empty((count, len(rows)), Index), np.empty((count, len(rows))))
    with progress_bar("access", count, run.progress, "scenarios") as tell:
        for at, found in enumerate(in_order(reach_under, scenarios.values(), run.threads)):
            after.facility[at], after.distance[at] = found
            tell(1)
    before = _Reach(*(np.tile(column, count) for column in before))
    columns = _columns(graph, before, _Reach(*map(np.ravel, after)))
    return residents.beside(graph, columns, scenario_names(scenarios))


def _columns(graph: InnerGraph, before: _Reach, after: _Reach) -> dict[str, pa.Array]:
    return {
        "facility": labels_or_null(graph.labels, before.facility),
        "before": to_arrow(before.distance),
        "after": to_arrow(after.distance),
        "facility_after": labels_or_null(graph.labels, after.facility),
    }
