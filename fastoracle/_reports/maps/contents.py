"""From the arguments of `plot` to something to draw. All checks and long work happen here."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE, NOTHING, VERTEX

from ..._analyses.impact.edges import edge_impact
from ..._analyses.impact.ranking import scenario_impact
from ..._analyses.impact.totals import Run
from ..._analyses.trips import Trips
from ..._base.errors import InputError, show
from ..._graphs.inner import InnerGraph
from ..._layouts.solver import Failure
from ..._querying import link_failures as links
from ..._querying import link_routes
from ..._querying.paged import AnySolver, in_memory
from ..._querying.validation import Operand, distinct_vertices, one_failure, one_ordinal, one_target
from ..._scenarios.changes import Changes
from ..._scenarios.files import read_scenarios
from ..._scenarios.view import Scenario
from ..matching import NO_LINKS, as_table, links_between, links_of_edges, numbers_of
from .canvas import Canvas
from .captions import counted, short
from .route_map import Route, draw_closed, draw_trip
from .subjects import DrawnScenario
from .value_map import Harm, draw_harm

Drawing: TypeAlias = Callable[[Canvas], None]
# One failure or none, one closure, or scenarios by name.
Closed: TypeAlias = Failure | Changes | Mapping[Any, Changes]


def what_is_closed(
    graph: InnerGraph,
    solver: AnySolver | None,
    closure: Changes | None,
    avoided: tuple[Any, Any, Any],
    closures: Any,
) -> Closed:
    """What the view and the failure close is closed in every scenario too."""
    always: list[Failure | Changes] = [] if closure is None else [closure]
    if any(value is not None for value in avoided):
        if solver is None:
            raise InputError("a failure is drawn from an oracle, and this is a graph")
        always.append(one_failure(solver, *avoided))

    def joined(*cases: Failure | Changes) -> Changes:
        return Changes.of(graph, *map(np.concatenate, zip(*map(_parts, cases), strict=True)))

    if closures is None:
        return joined(*always) if len(always) > 1 else always[0] if always else Failure()
    scenarios = read_scenarios(graph, closures)
    return {name: joined(one, *always) if always else one for name, one in scenarios.items()}


def of_trip(solver: AnySolver | None, s: Any, t: Any, closed: Closed, top: int) -> Drawing:
    if solver is None:
        raise InputError("a route is drawn from an oracle, and this is a graph")
    if s is None or t is None:
        raise InputError("a route needs both s and t")
    graph, ordinal, target = solver.graph, one_ordinal(solver, s), one_target(solver, t)
    source = int(solver.sources[ordinal])

    def route(name: object, case: Failure | Changes) -> Route:
        if isinstance(case, Changes):
            view = Scenario(solver, case)
            vertices = numbers_of(graph.labels, view.path(s, t) or [], "the route")
            length = view.distance(s, t)
        else:
            tables = in_memory(solver, ordinal)
            vertices = link_routes.route(*tables, target, case)
            [length] = links.distances(*tables, np.array([target]), case)
        scenario = _scenario(graph, name, case)
        taken, _ = links_between(graph, vertices[:-1], vertices[1:], scenario.links)
        return Route(taken, float(length), scenario)

    cases = _by_name(closed)
    before, afters = route("", Failure()), [route(*case) for case in cases.items()]
    title = f"From {_quoted(graph, source)} to {_quoted(graph, target)}"
    if len(afters) == 1:
        title += f" {_without(graph, *next(iter(cases.items())))}"
    return partial(
        draw_trip, s=source, t=target, before=before, afters=afters, top=top, title=title
    )


def of_network(
    graph: InnerGraph,
    solver: AnySolver | None,
    result: Any,
    closed: Closed,
    sources: Any,
    top: int,
    run: Run,
) -> Drawing:
    """Return a map of a result, of an oracle's impact, of what is closed, or of nothing more."""
    chosen = NO_LINKS if sources is None else distinct_vertices(graph, sources)
    cases = _by_name(closed)
    if result is None and len(cases) == 1:
        [(name, case)] = cases.items()
        title, scenario = f"The network {_without(graph, name, case)}", _scenario(graph, name, case)
        return partial(draw_closed, closed=scenario, sources=chosen, top=top, title=title)
    if cases and not isinstance(closed, Mapping):
        raise InputError("a map shows a result or a failure, not both")
    scenarios = closed if isinstance(closed, Mapping) else {}
    whom = ""
    if result is None and solver is not None:
        if sources is None:
            chosen = solver.sources
        else:
            Operand.of(graph, "sources", graph.labels.take(chosen)).ordinals(solver)
        if isinstance(closed, Mapping):
            result = scenario_impact(graph, closed, Trips(chosen), run)
        else:
            result = edge_impact(solver, chosen, run)
        whom = f" {counted(len(chosen), 'source')}"
        if len(chosen) == graph.n_vertices:
            whom, chosen = " all pairs", NO_LINKS
    if result is None:
        if scenarios:
            raise InputError("closures are ranked by a result of impact, or by an oracle")
        return partial(draw_closed, closed=DrawnScenario(), sources=chosen, top=top, title="")
    harm = Harm.of(graph, as_table(result), [_scenario(graph, *one) for one in scenarios.items()])
    return partial(draw_harm, harm=harm, sources=chosen, top=top, title=harm.title + whom)


def _by_name(closed: Closed) -> Mapping[Any, Failure | Changes]:
    if isinstance(closed, Mapping):
        return closed
    return {} if isinstance(closed, Failure) and closed.kind == NOTHING else {"": closed}


def _parts(case: Failure | Changes) -> tuple[Array, ...]:
    """Return the two ends of the edges, the vertices and the links that are closed."""
    if isinstance(case, Changes):
        return case.u, case.v, case.vertices, case.links
    places = (EDGE, case.u), (EDGE, case.v), (VERTEX, case.u), (links.LINK, case.u)
    return tuple(np.array([number]) if case.kind == kind else NO_LINKS for kind, number in places)


def _scenario(graph: InnerGraph, name: object, case: Failure | Changes) -> DrawnScenario:
    u, v, vertices, named = _parts(case)
    closed = np.append(named.astype(np.int64), links_of_edges(graph, u, v))
    return DrawnScenario(name, np.unique(closed), np.unique(vertices).astype(np.int64))


def _without(graph: InnerGraph, name: object, case: Failure | Changes) -> str:
    u, v, vertices, named = _parts(case)
    if name not in ("", None):
        return f"in scenario {short(name)}"
    words = [
        f"({_quoted(graph, x)}, {_quoted(graph, y)})" for x, y in zip(u[:2], v[:2], strict=True)
    ]
    words += [_quoted(graph, vertex) for vertex in vertices[:2]]
    words += [f"link {short(graph.links.labels.label(int(link)))}" for link in named[:2]]
    return f"without {words[0] if len(words) == 1 else _scenario(graph, name, case).extent()}"


def _quoted(graph: InnerGraph, vertex: int) -> str:
    return short(show(graph.labels.label(int(vertex))))
