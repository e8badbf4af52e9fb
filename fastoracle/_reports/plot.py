"""Maps for a report: what failures cost, or a route before and after one."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

import pyarrow as pa
from numpy.typing import ArrayLike

from .._analyses.impact.totals import Run
from .._base.errors import InputError, require
from .._base.options import switch, whole_number
from .._base.threads import thread_count
from .._graphs.graph import Graph, inner_graph
from .._querying.paged import AnySolver
from .._readers.objects import as_graph
from .._writers.pictures import FIT_TO_MAP

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class AnyOracle(Protocol):
    """An `Oracle`, which lies a stage above this one, or a view from its `without`."""

    _solver: AnySolver


def plot(
    network: Graph | AnyOracle,
    result: pa.Table | None = None,
    *,
    s: Any = None,
    t: Any = None,
    avoid_edge: Any = None,
    avoid_vertex: Any = None,
    avoid_link: Any = None,
    closures: Any = None,
    sources: Any = None,
    coordinates: str | os.PathLike[str] | Mapping[Any, Any] | ArrayLike | None = None,
    top: int = 10,
    unit: str | None = None,
    ax: "Axes | None" = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> "Axes":
    """Draw a map of what failures cost, or of a route before and after one.

    Parameters
    ----------
    network : Graph, Oracle, or a view from `Oracle.without`
        Alone, an oracle shows its `edge_impact`, a view what it closes, and a graph its links.
    result : table, optional
        Any rows of a table from `impact`, `detours` or `Oracle.edge_impact`.
    s, t : label, optional
        Show an oracle's route from `s` to `t`, before and after the failure.
    avoid_edge, avoid_vertex, avoid_link : optional
        One failure, as for `Oracle.path`. To close several, pass `oracle.without(...)`.
    closures : path or table, optional
        Scenarios, as for `impact(of=...)`. With `s` and `t`, each has its route. Otherwise they
        are coloured by `result`, or by what they cost the sources of an oracle.
    sources : label or array_like of labels, optional
        Count only these of an oracle's sources. With a graph or a result, they are only marked.
    coordinates : path, mapping or array_like, optional
        A file of id, x and y; a mapping from vertex to (x, y); or a row for each of
        `graph.labels`. By default the graph's own geometry, or else a computed layout.
    top : int, default 10
        How many of the worst are numbered and listed.
    unit : str, optional
        What the legend calls a distance, such as "km" or "minutes".
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure that fits the map. The legend stands to their right.
    threads : int, optional
        For an oracle's impact; by default one for each core.
    progress : bool, optional
        Whether that shows its progress. By default it does so when it takes long.

    Returns
    -------
    matplotlib.axes.Axes
        In the coordinates of the input, so that other layers can be drawn on them.

    Examples
    --------
    >>> from fastoracle import build
    >>> oracle = build([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4)], sources=[0])
    >>> ax = plot(oracle, s=0, t=1, avoid_edge=(0, 1))
    >>> ax.get_title()
    'From 0 to 1 without (0, 1)'
    >>> ax.figure.savefig("detour.png")
    """
    require("matplotlib", "a map")
    from .maps import contents as questions
    from .maps.basemap import Basemap
    from .maps.canvas import Canvas
    from .maps.captions import short

    top, threads = whole_number("top", top, least=0), thread_count(threads)
    progress = None if progress is None else switch("progress", progress)
    solver, closure = getattr(network, "_solver", None), getattr(network, "_closure", None)
    graph = inner_graph(as_graph(network)) if solver is None else solver.graph
    avoided = avoid_edge, avoid_vertex, avoid_link
    closed = questions.what_is_closed(graph, solver, closure, avoided, closures)
    is_trip = s is not None or t is not None
    if is_trip and (result is not None or sources is not None):
        raise InputError("s and t show one route, so they take neither a result nor sources")

    basemap = Basemap.of(graph, coordinates)  # before long work, as it may be refused
    if is_trip:
        draw = questions.of_trip(solver, s, t, closed, top)
    else:
        run = Run(threads, progress)
        draw = questions.of_network(graph, solver, result, closed, sources, top, run)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(gid=FIT_TO_MAP).add_subplot()
    draw(Canvas(graph, basemap, ax, short(unit or "")))
    return ax
