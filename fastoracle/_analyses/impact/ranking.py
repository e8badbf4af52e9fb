"""What the failure of each link, vertex or edge does to many pairs together."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.analysis.totals import TOTALS
from fastoracle_kernels.base.arrays import Array, Index

from ..._base.arrow import to_arrow, with_nulls
from ..._base.errors import InputError, show
from ..._graphs.graph import Graph, inner_graph
from ..._graphs.inner import InnerGraph
from ..._inputs.lists import links_of
from ..._querying.results import labelled_table
from ..._readers.objects import as_graph
from ..._scenarios.changes import Changes
from ..._scenarios.files import read_scenarios
from ..by_link import link_table
from ..groups import Groups
from ..run import Run
from ..trips import Trips
from .scenarios import scenario_impact, scenario_totals
from .sweeps import Sweeps
from .totals import columns_of, finished, totals_of


def impact(
    graph: Graph | Any,
    *,
    demand: Any = None,
    sources: Any = None,
    nearest: Any = None,
    outward: bool = False,
    of: Any = "links",
    closures: Any = None,
    among: Any = None,
    group: Any = None,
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
        Or an oracle, or anything that `as_graph` takes.
    demand : path, table or matrix, optional
        TNTP trips, rows of origin, destination and volume, or a matrix with a row for each origin.
        A matrix without labels is over the zones, or all vertices, in the order of `graph.labels`.
        Repeated pairs add up. With `nearest`, it is vertices or points, each with its population.
    sources : labels or points, optional
        Count each pair of a source and a vertex once. Without `demand`, `sources` and `nearest`,
        every vertex is a source.
    nearest : labels or points, optional
        Facilities. Count each vertex's trip to its nearest one, which a failure may change.
    outward : bool, default False
        With `nearest`, measure from the facility, as for fire engines, and not to it.
    of : {"links", "vertices"}, default "links"
        What fails, one at a time. A path or a table stands for `closures`.
    closures : path, table or polygons, optional
        Scenarios: the column `scenario`, with `link`, `u` and `v`, `vertex` or shapes. All rows of
        a scenario hold together. A row with a `factor` or a `new_weight` changes its link instead
        of closing it, and one with `new_u`, `new_v` and `new_weight` adds a link.
    among : links, optional
        The links that may fail: ids, a table, or a mask over `graph.links`. The others get nulls.
    group : str or array, optional
        A column of the input, or a value for each link. Links with one value fail together, and
        each row gives its `group` and the impact of that. A link without a value fails alone.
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
        that start or end at a failed vertex are in none of these. Where a scenario closes a vertex,
        `stranded` counts them. Where one can shorten trips, the trips that are `shortened` and
        their `total_decrease` follow.

    Warns
    -----
    FastOracleWarning
        If some volume has no route to begin with. It does not count.

    See Also
    --------
    access : Who loses access to a facility, place by place.
    detours : The way round each link, whoever uses it.

    Examples
    --------
    >>> roads = as_graph([("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("c", "d", 1)], weight=True)
    >>> found = impact(roads, demand=[("a", "b", 10), ("a", "d", 5)])
    >>> found["total_increase"].to_pylist(), found["disconnected"].to_pylist()
    ([55.0, 5.0, 0.0, 0.0], [0.0, 0.0, 0.0, 5.0])
    >>> impact(roads, nearest=["d"], of="vertices")["disconnected"].to_pylist()
    [0, 0, 2, 3]
    """
    inner = inner_graph(as_graph(graph))
    run = Run.checked(threads, progress, client)
    if not (isinstance(of, str) and of in ("links", "vertices")):
        if closures is not None:
            raise InputError("pass closures= or of=, not both")
        closures, of = _as_closures(of), "links"
    if closures is not None and of == "vertices":
        raise InputError("pass closures= or of=, not both")
    for name, given in ("among", among), ("group", group):
        if given is not None and (closures is not None or of == "vertices"):
            other = "of='vertices'" if closures is None else "closures="
            raise InputError(f"{name}= is for links that fail in turn, and not for {other}")
    options = {"nodes": nodes, "encoding": encoding, "outward": outward}
    trips = Trips.of(inner, demand, sources, nearest, **options)
    if closures is not None:
        return scenario_impact(
            inner, read_scenarios(inner, closures, encoding=encoding), trips, run
        )
    if of == "vertices":
        return _of_vertices(inner, trips, run)
    may_fail = np.full(len(inner.links), among is None)
    if among is not None:
        may_fail[links_of(inner, among, "among", encoding)] = True
    return _of_links(
        inner, trips, may_fail, None if group is None else Groups.of(inner, group), run
    )


def _as_closures(of: Any) -> Any:
    if of is None or (isinstance(of, str) and of.isalpha() and not Path(of).exists()):
        kinds = "'links', 'vertices', or a file or table of closures"
        raise InputError(f"of is {kinds}, not {show(of)}")
    return of


def _of_vertices(graph: InnerGraph, trips: Trips, run: Run) -> pa.Table:
    totals, unrouted = totals_of(run, Sweeps.of(graph, trips, of_vertices=True), graph.n_vertices)
    vertices = {"vertex": np.arange(graph.n_vertices, dtype=Index)}
    return labelled_table(graph, vertices, finished(trips, columns_of(totals), unrouted))


def _of_links(
    graph: InnerGraph, trips: Trips, may_fail: Array, groups: Groups | None, run: Run
) -> pa.Table:
    """One sweep from each origin covers the links that fail alone. A group is a scenario."""
    members = [] if groups is None else [links[may_fail[links]] for links in groups.members()]
    members = [links for links in members if len(links) > 1]
    totals, unrouted = np.zeros(len(graph.links), TOTALS), 0.0
    if not members or sum(map(len, members)) < may_fail.sum():
        totals, unrouted = totals_of(run, Sweeps.of(graph, trips, of_vertices=False), len(totals))
        totals = totals if graph.links.owner is None else totals[graph.links.owner]
    if members:
        scenarios = [Changes.of(graph, links=links) for links in members]
        by_group, unrouted = scenario_totals(graph, scenarios, trips, run)
        for name, column in by_group.items():
            totals[name][np.concatenate(members)] = column.repeat(list(map(len, members)))
    table = link_table(graph, {})
    table = table if groups is None else table.append_column("group", groups.names)
    for name, column in finished(trips, columns_of(totals), unrouted).items():
        table = table.append_column(name, with_nulls(to_arrow(column), ~may_fail))
    return table
