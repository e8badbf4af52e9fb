"""From the arguments of `plot` to something to draw. All checks and long work happen here."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array

from ..._analyses.impact.scenarios import scenario_impact
from ..._analyses.run import Run
from ..._analyses.trips import Trips
from ..._base.arrow import to_arrow
from ..._base.errors import InputError, show
from ..._graphs.inner import InnerGraph
from ..._inputs.lists import distinct_vertices, listed
from ..._oracle import inner_solver
from ..._querying.validation import chosen_sources, one_ordinal, one_target
from ..._scenarios.changes import Changes
from ..._scenarios.view import Scenario
from ..._spatial.points import Points
from ..._tabular.geometry import find_geometry
from ..elements import Changed
from ..matching import NO_LINKS, Matched, as_table, is_of_places, links_taken, match, numbers_in
from ..network import Network
from .basemap import Basemap
from .canvas import Canvas
from .captions import counted, extent, short
from .changes import draw_changes
from .measures import measures_of, numbers
from .route_map import OF_SCENARIOS, Route, draw_trip
from .subjects import OfEdges, OfLinks, OfPlaces, OfScenarios, OfVertices, Subjects
from .value_map import ValueMap

Drawing: TypeAlias = Callable[[Canvas], None]


class Options(NamedTuple):
    column: str | None
    sources: Any
    nearest: Any
    top: int
    unit: str
    encoding: str | None
    threads: int
    progress: bool | None


def of_trip(network: Network, s: Any, t: Any, top: int) -> Drawing:
    if (oracle := network.oracle) is None:
        raise InputError("a route is drawn from an oracle, and this is a graph")
    if s is None or t is None:
        raise InputError("a route needs both s and t")
    solver, graph, cases = inner_solver(oracle), network.intact, _cases(network)
    ends = np.array([solver.sources[one_ordinal(solver, s)], one_target(solver, t)], np.int64)

    def ask(question: str, changed: Changed | None) -> Any:
        if changed is None or network.avoided:
            return getattr(oracle, question)(s, t, **(network.avoided if changed else {}))
        return getattr(Scenario(solver, changed.changes), question)(s, t)

    def route(name: object, changed: Changed | None) -> Route:
        labels, shown = ask("path", changed), changed or _nothing(graph)
        vertices = listed(labels or [], graph.labels, "the route")
        after = shown.changes.applied(graph) if changed else graph
        links = links_taken(after, vertices[:-1], vertices[1:])[0]
        is_new = links >= len(graph.links)
        links[is_new] = shown.new[links[is_new] - len(graph.links)]
        return Route(name, shown, links, float(ask("distance", changed)))

    worst = sorted(cases, key=lambda name: -ask("distance", cases[name]))
    afters = [route(name, cases[name]) for name in worst[: min(max(top, 1), len(OF_SCENARIOS))]]
    title = f"From {_quoted(graph, ends[0])} to {_quoted(graph, ends[1])}"
    if len(cases) == 1:
        title += f" {_under(graph, *next(iter(cases.items())))}"
    before = route("", None)
    return partial(
        draw_trip, ends=ends, before=before, afters=afters, count=len(cases), top=top, title=title
    )


def of_result(
    network: Network, basemap: Basemap, result: Any, options: Options
) -> tuple[InnerGraph, Drawing]:
    """Return the graph with any new links, and a map of a result, an oracle's impact or changes."""
    graph, cases, whom = network.graph, _cases(network), ""
    sources = NO_LINKS
    if options.sources is not None:
        sources = distinct_vertices(graph, options.sources, encoding=options.encoding)
    if result is not None:
        table = as_table(result, options.encoding)
    elif options.column is not None:
        table = _input_column(network.intact, options.column)
    elif network.oracle is not None and len(cases) != 1:
        table, sources = _impact(network, None if options.sources is None else sources, options)
        whom = f" {counted(len(sources), 'source')}"
        if len(sources) == graph.n_vertices:
            whom, sources = " all pairs", NO_LINKS
    else:
        title = "What each scenario changes" * bool(cases)
        if len(cases) == 1:
            title = f"The network {_under(graph, *next(iter(cases.items())))}"
        shown = cases or {"": _nothing(graph)}
        return graph, partial(
            draw_changes, scenarios=shown, sources=sources, top=options.top, title=title
        )
    matched = match(graph, table, len(network.intact.links))
    if matched.links is not None and not (known := matched.links != NONE).all():
        table, matched = table.filter(to_arrow(known)), matched._replace(links=matched.links[known])
    subjects = _subjects(network, basemap, matched, table)
    title, measures = measures_of(matched.graph, table, subjects, options.column, options.unit)
    always = next(iter(cases.values())) if len(cases) == 1 else network.always
    scenarios = {str(name): changed for name, changed in cases.items()}
    facilities = _facilities(graph, table, options)
    drawn = ValueMap(
        title + whom, table, subjects, measures, always, scenarios, sources, facilities, options.top
    )
    return matched.graph, drawn.draw


def _cases(network: Network) -> Mapping[Any, Changed]:
    if network.scenarios is not None:
        return network.scenarios
    return {} if network.always is None else {"": network.always}


def _nothing(graph: InnerGraph) -> Changed:
    return Changed(Changes.of(graph), NO_LINKS, {})


def _input_column(graph: InnerGraph, name: str) -> pa.Table:
    if (columns := graph.links.named_columns) is None:
        raise InputError("the graph has no columns of its own; pass a table with link and column=")
    links = graph.links.labels.take_arrow(np.arange(len(columns)))
    return pa.Table.from_arrays([links, to_arrow(numbers(columns, name))], ["link", name])


def _impact(network: Network, sources: Array | None, options: Options) -> tuple[pa.Table, Array]:
    """Return what each edge or scenario costs some of an oracle's sources, and those."""
    oracle, graph = network.oracle, network.intact
    assert oracle is not None
    labels = oracle.sources if sources is None else graph.labels.take(sources)
    sources = chosen_sources(inner_solver(oracle), labels)
    if network.scenarios is None:
        table = oracle.edge_impact(labels, threads=options.threads, progress=options.progress)
        return table, sources
    changes = {name: changed.changes for name, changed in network.scenarios.items()}
    run = Run(options.threads, options.progress)
    return scenario_impact(graph, changes, Trips(sources), run), sources


def _subjects(network: Network, basemap: Basemap, matched: Matched, table: pa.Table) -> Subjects:
    (graph, links, vertices), names = matched, table.column_names
    if links is not None:
        if "link" in names or not {"u", "v"} <= set(names):
            return OfLinks(links)
        return OfEdges(links, *(numbers_in(table, end, graph.labels) for end in "uv"))
    if vertices is not None and is_of_places(table):
        volumes = np.nan_to_num(numbers(table, "volume")) if "volume" in names else None
        return OfPlaces(vertices, volumes, _points(basemap, table, vertices), table)
    if vertices is not None:
        return OfVertices(vertices)
    if "scenario" in names:
        scenarios = table["scenario"].to_pylist()
        return OfScenarios(scenarios, network.named(scenarios))
    raise InputError(
        "a map shows a table with the column link, u and v, vertex or scenario; "
        f"this one has the columns {show(names)}"
    )


def _facilities(graph: InnerGraph, table: pa.Table, options: Options) -> Array:
    if options.nearest is not None:
        return distinct_vertices(graph, options.nearest, "nearest", encoding=options.encoding)
    found = [NO_LINKS]
    if "facility_after" in table.column_names:
        for name in {"facility", "facility_after"} & set(table.column_names):
            found.append(numbers_in(table, name, graph.labels))
    return np.setdiff1d(np.concatenate(found), NONE)


def _points(basemap: Basemap, table: pa.Table, vertices: Array) -> Array:
    """Return the rows' own points if they can be laid over the map, and else their vertices'."""
    positions, geometry = basemap.positions, find_geometry(table)
    snapped: Array = positions.points[vertices]
    if geometry is None or basemap.origin != "graph":
        return snapped
    is_bare = geometry.crs is None or positions.crs is None  # pandas, for one, drops the system
    own = Points.of(geometry, "the result")._replace(is_bare=is_bare).on(positions)
    size = np.nanmax(positions.points, axis=0) - np.nanmin(positions.points, axis=0)
    is_near = np.hypot(*(own - snapped).T) <= size.max()
    return np.where(is_near[:, None], own, snapped)


def _under(graph: InnerGraph, name: object, changed: Changed) -> str:
    """Return the end of a title."""
    if name not in ("", None):
        return f"in scenario {short(name)}"
    if changed.kinds.keys() != {"closed"} or len(changed.new):
        return f"with {extent(changed.elements)} changed"
    u, v, vertices, links = (getattr(changed.changes, x) for x in ("u", "v", "vertices", "links"))
    words = [f"({_quoted(graph, x)}, {_quoted(graph, y)})" for x, y in zip(u[:2], v, strict=False)]
    words += [_quoted(graph, vertex) for vertex in vertices[:2]]
    words += [f"link {short(graph.links.labels.label(int(link)))}" for link in links[:2]]
    return f"without {words[0] if len(words) == 1 else extent(changed.elements)}"


def _quoted(graph: InnerGraph, vertex: int) -> str:
    return short(show(graph.labels.label(int(vertex))))
