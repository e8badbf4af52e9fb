"""The public `flows`: trips assigned to their shortest routes."""

from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import to_arrow
from ..._base.errors import InputError, show, warn
from ..._base.options import switch
from ..._graphs.graph import Graph, inner_graph
from ..._graphs.inner import InnerGraph
from ..._readers.objects import as_graph
from ..._scenarios.files import read_scenarios
from ..groups import Groups
from ..run import Run
from ..trips import Trips
from . import tables
from .arcs import direction_lengths
from .loading import Loading
from .rerouting import Failures, rerouted
from .routing import Routing, Rules, is_exact
from .scenarios import scenario_shifts


def flows(
    graph: Graph | Any,
    *,
    demand: Any = None,
    sources: Any = None,
    nearest: Any = None,
    ties: str = "routes",
    worst: bool = False,
    closures: Any = None,
    group: Any = None,
    capacity: Any = None,
    nodes: Any = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Any = None,
) -> pa.Table:
    """Return the volume that each link carries, and its worst under any failure.

    Trips take shortest routes whatever the load. It needs no oracle.

    Parameters
    ----------
    graph : Graph
        Or anything that `as_graph` takes.
    demand, sources, nearest, nodes, encoding : optional
        Which trips count, as for `impact`. Without any, each ordered pair of vertices counts once,
        which gives edge betweenness.
    ties : {"routes", "ecmp"}, default "routes"
        Share a trip evenly among its shortest routes, or at each vertex among the links that lead
        on, as IP routers do. Parallel links count apart.
    worst : bool, default False
        Also find each link's greatest flow under any one failed link, group or scenario.
    closures : path or table, optional
        Scenarios that close links, change their weights or add new ones, as for `impact`.
    group : str or array, optional
        With `worst`, a column whose links of one value fail together, or a value for each link.
    capacity : str or array, optional
        A column with each link's capacity in one direction, or a number for each link.
    threads, progress, client : optional
        As for `impact`. The number of threads changes no digit.

    Returns
    -------
    pyarrow.Table
        A row for each of `graph.links`: `link`, `u`, `v`, the flow `forward` from `u` to `v`, and
        the flow `backward`. `worst` adds the greatest flow in either one direction, as `worst`,
        and the first failure that gives it, as `cause`; that is null if none raises the flow.
        `capacity` adds `utilisation`, for the busier direction, and `worst_utilisation`.

        With `closures` and without `worst`, there is a row for each `scenario` and link whose flow
        changes, with `forward_after`, `backward_after` and any `utilisation_after` as well. The
        `link` of a new one is null.

    Warns
    -----
    FastOracleWarning
        If some volume has no route to begin with. It does not count.

    See Also
    --------
    impact : What each failure costs the trips.

    Examples
    --------
    >>> roads = as_graph([("a", "b", 1), ("b", "c", 2), ("a", "c", 4), ("c", "d", 1)], weight=True)
    >>> loads = flows(roads, demand=[("a", "b", 10), ("a", "d", 5)], worst=True)
    >>> loads.select(["forward", "worst", "cause"]).to_pydict()  # doctest: +NORMALIZE_WHITESPACE
    {'forward': [15.0, 5.0, 0.0, 5.0], 'worst': [15.0, 10.0, 15.0, 5.0],
     'cause': [None, 0, 0, None]}
    """
    inner, worst = inner_graph(as_graph(graph)), switch("worst", worst)
    if not isinstance(ties, str) or ties not in ("routes", "ecmp"):
        raise InputError(f"ties is 'routes' or 'ecmp', not {show(ties)}")
    if group is not None and closures is not None:
        raise InputError("pass group= or closures=, not both")
    if group is not None and not worst:
        raise InputError("group= says which links fail together, so it needs worst=True")
    run = Run.checked(threads, progress, client)
    trips = Trips.of(inner, demand, sources, nearest, nodes=nodes, encoding=encoding)
    limits = None if capacity is None else tables.capacities(inner, capacity)
    groups = None if group is None else Groups.of(inner, group)
    scenarios = None if closures is None else read_scenarios(inner, closures, encoding=encoding)

    rules = Rules.of(inner, trips, ecmp=ties == "ecmp")
    exact = is_exact(inner, direction_lengths(inner.links, inner.directed))
    routing = Routing.of(rules, inner.links, exact)
    if not routing.lists_all:
        warn(
            "links of zero length form too many routes to list, so trips across them take only "
            "some of their shortest routes; a small length for those links shares them evenly"
        )
    before, unrouted = Loading(routing).total(run)
    trips.warn_of_unrouted(unrouted)

    table = tables.by_link(inner, before, limits)
    if scenarios is not None:
        changes = list(scenarios.values())
        names = pa.array(list(scenarios), None if scenarios else pa.string())
        shifts = scenario_shifts(inner, rules, changes, before, worst, run)
        if not worst:
            return tables.by_scenario(inner, changes, names, before, shifts, limits)
    elif worst:
        causes, names = _causes(inner, groups)
        shifts = rerouted(routing, before, Failures.closing(inner.links, causes), True, run)
    else:
        return table
    return tables.with_worst(table, before, shifts, names, limits)


def _causes(graph: InnerGraph, groups: Groups | None) -> tuple[Array, pa.Array]:
    """Return the number of each link's failure, and the name of each failure."""
    ids = graph.links.labels.to_arrow()
    if groups is None:
        return np.arange(len(ids)), ids
    names = groups.names
    if names.null_count:  # a link that fails alone goes by its id
        names = names.cast(pa.large_string()).fill_null(ids.cast(pa.large_string()))
    return groups.number, names.take(to_arrow(np.unique(groups.number, return_index=True)[1]))
