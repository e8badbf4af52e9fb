"""What the failure of each link, vertex or edge does to many pairs together."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array, Index

from ..._base.errors import InputError, MissingFileError, show
from ..._graphs.graph import Graph, inner_graph
from ..._graphs.inner import InnerGraph
from ..._querying.results import labelled_table
from ..._readers.objects import as_graph
from ..._scenarios.changes import Changes
from ..._scenarios.files import read_scenarios
from ..by_link import link_table
from ..run import Run, Searches
from ..trips import Trips
from .repairs import Repairs
from .sweeps import Sweeps
from .totals import Harm, columns_of, totals_of


def impact(
    graph: Graph | Any,
    *,
    demand: Any = None,
    sources: Any = None,
    nearest: Any = None,
    of: Any = "links",
    nodes: Any = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Any = None,
) -> pa.Table:
    """Return what the failure of each link, vertex or scenario costs some trips.

    It needs no oracle. One sweep from each origin covers all links or vertices at once.

    Parameters
    ----------
    graph : Graph
        Or anything that `as_graph` takes.
    demand : path, table or matrix, optional
        TNTP trips, rows of origin, destination and volume, or a matrix with a row for each origin.
        A matrix without labels is over the zones, or all vertices, in the order of `graph.labels`.
        Repeated pairs add up. With `nearest`, it is rows of vertex and volume, such as population.
    sources : label or collection of labels, optional
        Count each pair of a source and a vertex once. Without `demand`, `sources` and `nearest`,
        every vertex is a source.
    nearest : label or collection of labels, optional
        Facilities. Count each vertex's way to its nearest one, which a failure may change.
    of : {"links", "vertices"}, path or table, default "links"
        What fails, one at a time. A table of closures has the column `scenario`, with `link`,
        `u` and `v`, or `vertex`; all rows of a scenario are closed together.
    nodes : path or table, optional
        A GMNS node table, whose `node_id` and `zone_id` place the zones of `demand`. For a GMNS
        demand file, the default is the `node.csv` beside it.
    encoding : str, optional
        The code page of text files that are not UTF-8.
    threads : int, optional
        By default, one for each core.
    progress : bool, optional
        By default a terminal shows a bar with the time left, and a long run writes to a log.
    client : dask.distributed.Client, optional
        Spread the origins over a cluster.

    Returns
    -------
    pyarrow.Table
        A row for each of `graph.links` (`link`, `u`, `v`), for each of `graph.labels` (`vertex`)
        or for each `scenario`, in their order. Then come the trips that are `detoured`, those that
        are `disconnected`, the `total_increase` in the length of the detoured ones, and the
        `max_increase` of any one. With `demand`, all but the last are weighted by volume. Trips
        that start or end at a failed vertex do not count.

    Warns
    -----
    FastOracleWarning
        If some volume has no route to begin with. It does not count.

    See Also
    --------
    detours : The way round each link, whoever uses it.

    Examples
    --------
    >>> roads = as_graph([("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("c", "d", 1)], weight=True)
    >>> harm = impact(roads, demand=[("a", "b", 10), ("a", "d", 5)])
    >>> harm["total_increase"].to_pylist(), harm["disconnected"].to_pylist()
    ([55.0, 5.0, 0.0, 0.0], [0.0, 0.0, 0.0, 5.0])
    >>> impact(roads, nearest=["d"], of="vertices")["disconnected"].to_pylist()
    [0, 0, 2, 3]
    """
    inner = inner_graph(as_graph(graph))
    run = Run.checked(threads, progress, client)
    trips = Trips.of(inner, demand, sources, nearest, nodes=nodes, encoding=encoding)
    if not isinstance(of, str) or of not in ("links", "vertices"):
        return scenario_impact(inner, _scenarios(inner, of, encoding), trips, run)
    return (_of_links if of == "links" else _of_vertices)(inner, trips, run)


def _of_links(graph: InnerGraph, trips: Trips, run: Run) -> pa.Table:
    columns = _columns(run, Sweeps.of(graph, trips, of_vertices=False), trips, len(graph.links))
    if (owner := graph.links.owner) is not None:
        columns = {name: column[owner] for name, column in columns.items()}
    return link_table(graph, columns)


def _of_vertices(graph: InnerGraph, trips: Trips, run: Run) -> pa.Table:
    columns = _columns(run, Sweeps.of(graph, trips, of_vertices=True), trips, graph.n_vertices)
    return labelled_table(graph, {"vertex": np.arange(graph.n_vertices, dtype=Index)}, columns)


def _scenarios(graph: InnerGraph, of: Any, encoding: str | None) -> dict[Any, Changes]:
    try:
        return read_scenarios(graph, of, encoding=encoding)
    except MissingFileError:
        if isinstance(of, str) and of.isalpha():
            kinds = "'links', 'vertices', or a file or table of closures"
            raise InputError(f"of is {kinds}, not {show(of)}") from None
        raise


def scenario_impact(
    graph: InnerGraph, scenarios: Mapping[Any, Changes], trips: Trips, run: Run
) -> pa.Table:
    """Return a row for each closure, by its name."""
    columns = _columns(run, Repairs(graph, list(scenarios.values()), trips), trips, len(scenarios))
    names = pa.array(list(scenarios), None if scenarios else pa.string())
    return labelled_table(graph, {}, columns).add_column(0, "scenario", names)


def _columns(run: Run, searches: Searches[Harm], trips: Trips, n_failures: int) -> dict[str, Array]:
    totals, stranded = totals_of(run, searches, n_failures)
    trips.warn_of_unrouted(stranded)
    return columns_of(totals, counted=not trips.weighed)
