"""The public call for maps."""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from .._base.errors import InputError, require
from .._base.options import switch, whole_number
from .._base.threads import thread_count
from .._graphs.graph import Graph
from .._oracle import Oracle
from .._scenarios.view import Scenario
from .._writers.pictures import FIT_TO_MAP
from .network import Network

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    network: Graph | Oracle | Scenario,
    result: pa.Table | None = None,
    *,
    column: str | None = None,
    s: Any = None,
    t: Any = None,
    avoid_edge: Any = None,
    avoid_vertex: Any = None,
    avoid_link: Any = None,
    closures: Any = None,
    sources: Any = None,
    nearest: Any = None,
    coordinates: Any = None,
    crs: str | None = None,
    top: int = 10,
    unit: str | None = None,
    ax: "Axes | None" = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> "Axes":
    """Draw a map of a result, of a scenario, or of a route before and after a change.

    Parameters
    ----------
    network : Graph, Oracle or Scenario
        Alone, an oracle shows its `edge_impact`, a scenario what it changes, and a graph its links.
    result : table or path, optional
        Any rows of a table from `impact`, `detours`, `flows`, `access`, `affected`, `routes` or
        `edge_impact`. Or a table of your own, with the column `link`, `u` and `v`, or `vertex`.
    column : str, optional
        The numbers to draw: a column of `result`, or without one, of the graph's input.
    s, t : label, optional
        Show an oracle's route from `s` to `t`, before and after the change.
    avoid_edge, avoid_vertex, avoid_link : optional
        One failure, as for `Oracle.path`. To close several, pass `oracle.without(...)`.
    closures : path or table, optional
        Scenarios, as for `impact`. With `s` and `t`, each has its route. Otherwise they go with
        `result`, or are ranked by what they cost the sources of an oracle.
    sources : label or array_like of labels, optional
        Count only these of an oracle's sources. With a graph or a result, they are only marked.
    nearest : labels or points, optional
        The facilities to mark. For a table from `access`, by default those that it names.
    coordinates : path, table, mapping or array_like, optional
        Rows of id, x and y; a mapping from vertex to (x, y); or a row for each of `graph.labels`.
        By default the graph's own geometry, or else a computed layout.
    crs : str, optional
        The coordinate system of the input, such as "EPSG:4326", where it names none.
    top : int, default 10
        How many of the worst are numbered and listed.
    unit : str, optional
        What the legend calls a distance, such as "km" or "minutes".
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure that fits the map. The legend stands to their right.
    encoding : str, optional
        The code page of text files that are not UTF-8.
    threads : int, optional
        For an oracle's impact; by default one for each core.
    progress : bool, optional
        Whether that shows its progress. By default it does so when it takes long.

    Returns
    -------
    matplotlib.axes.Axes
        In the coordinates of the input, so that other layers can be drawn on them. Of
        several panels, that holds for the first.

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
    from .maps import contents
    from .maps.basemap import Basemap
    from .maps.canvas import Canvas
    from .maps.captions import short

    top, threads = whole_number("top", top, least=0), thread_count(threads)
    progress = None if progress is None else switch("progress", progress)
    unit, is_trip = short(unit or ""), s is not None or t is not None
    if is_trip and any(given is not None for given in (result, column, sources, nearest)):
        raise InputError("s and t show one route, so they take neither a result nor sources")
    avoided = {"avoid_edge": avoid_edge, "avoid_vertex": avoid_vertex, "avoid_link": avoid_link}
    given = Network.of(network, avoided, closures, encoding)
    basemap = Basemap.of(given.intact, coordinates, crs, encoding)  # it may refuse, so before work
    if is_trip:
        graph, draw = given.graph, contents.of_trip(given, s, t, top)
    else:
        options = contents.Options(column, sources, nearest, top, unit, encoding, threads, progress)
        graph, draw = contents.of_result(given, basemap, result, options)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(gid=FIT_TO_MAP).add_subplot()
    draw(Canvas(basemap.with_links_of(graph), ax, unit))
    return ax
